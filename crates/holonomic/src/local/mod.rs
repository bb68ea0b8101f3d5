//! Solutions near one point: exponents, the local basis, and its values a step away.

mod assembly;
mod atlas;
mod basis;
mod branch;
mod exponents;
mod form;
mod frobenius;
mod irregular;
mod jets;
mod logs;
mod lowering;
mod neighbourhood;
mod operator;
mod parts;
mod points;
mod reduction;
mod site;
mod source;
mod split;
mod terms;
mod theta;
mod triangular;
mod weight;

pub(crate) use atlas::{Atlas, Chart};
pub(crate) use basis::Marked;
pub(crate) use branch::{Branch, direction};
pub(crate) use exponents::gap;
pub(crate) use form::{Form, Row, SIZE_LIMIT};
pub(crate) use frobenius::Marking;
pub(crate) use irregular::{Exponential, Irregular, Packet, Place, Plan, Sector, Sums};
pub(crate) use jets::Request;
pub(crate) use neighbourhood::neighbourhood;
pub(crate) use operator::Operator;
pub(crate) use points::{accurate, describe};
pub(crate) use site::Site;
pub(crate) use terms::{Slot, Wanted, lowest_power_of};

//! Solutions near one point: exponents, the local basis, and its values a step away.

mod algebra;
mod balance;
mod branch;
mod conditions;
mod exponents;
mod fields;
mod jets;
mod logs;
mod lowering;
mod neighbourhood;
mod operator;
mod site;
mod source;
mod terms;
mod theta;
mod weight;

pub(crate) use branch::{Branch, direction};
pub(crate) use conditions::coordinates_from_conditions;
pub(crate) use exponents::Exponent as LocalExponent;
pub(crate) use jets::Request;
pub(crate) use neighbourhood::neighbourhood;
pub(crate) use operator::{Operator, accurate, describe};
pub(crate) use site::Site;

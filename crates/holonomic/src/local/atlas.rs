//! An operator with the sites of its singular points, each worked out when it is first needed.

use std::ops::Deref;
use std::sync::OnceLock;

use midrad::Mag;

use super::form::Form;
use super::frobenius::Marking;
use super::irregular::Irregular;
use super::operator::Operator;
use super::points::describe;
use super::relief::Relief;
use super::site::Site;
use crate::context::Context;
use crate::{Error, ErrorKind, Number, Result};

pub(crate) struct Atlas {
    operator: Operator,
    marking: Marking,
    /// By singular point; `None` at an irregular one.
    sites: Vec<OnceLock<Result<Option<Site>>>>,
    /// By singular point, and last at infinity; `None` unless that is irregular.
    irregular: Vec<OnceLock<Result<Option<Box<Irregular>>>>>,
    /// The operator in 1/z, if this is not one itself.
    at_infinity: OnceLock<Result<Box<Atlas>>>,
    reliefs: OnceLock<Result<Vec<Relief>>>,
    /// For an operator in 1/z, a lower bound on its singular points other than 0.
    reach: Option<Mag>,
}

impl Deref for Atlas {
    type Target = Operator;

    fn deref(&self) -> &Operator {
        &self.operator
    }
}

/// Not `get_or_init`: a thread that waits inside may take up work that asks again.
fn cached<T>(cell: &OnceLock<Result<T>>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    let result = match cell.get() {
        Some(known) => known,
        None => {
            let computed = compute();
            cell.get_or_init(|| computed)
        }
    };
    result.as_ref().map_err(Error::clone)
}

impl Atlas {
    /// Each root of a leading coefficient counts as singular.
    pub fn new(form: &Form, marking: Marking, ctx: &Context) -> Result<Self> {
        Ok(Self::of(Operator::new(form, ctx)?, marking, None))
    }

    fn of(operator: Operator, marking: Marking, reach: Option<Mag>) -> Self {
        let sites = operator
            .singularities
            .iter()
            .map(|_| OnceLock::new())
            .collect();
        Self {
            irregular: (0..=operator.singularities.len())
                .map(|_| OnceLock::new())
                .collect(),
            operator,
            marking,
            sites,
            at_infinity: OnceLock::new(),
            reliefs: OnceLock::new(),
            reach,
        }
    }

    pub fn marking(&self) -> Marking {
        self.marking
    }

    /// Keeps so many powers of ε from now on.
    pub fn set_orders(&mut self, orders: usize) -> Result<()> {
        if let Some(Ok(inverted)) = self.at_infinity.get_mut() {
            inverted.set_orders(orders)?;
        }
        self.operator.set_orders(orders)
    }

    /// The atlas in t = 1/z, which serves only at t = 0.
    pub fn at_infinity(&self, ctx: &Context) -> Result<&Self> {
        let inverted = || {
            let reach = Mag::ONE.div_down(self.extent());
            Ok(Box::new(Self::of(
                self.operator.inverted(ctx)?,
                self.marking,
                Some(reach),
            )))
        };
        cached(&self.at_infinity, inverted).map(Box::as_ref)
    }

    /// For a system without a parameter, one for each high pole that is proved to be regular.
    pub fn reliefs(&self, ctx: &Context) -> Result<&[Relief]> {
        let compute = || {
            let is_high = |&at: &usize| self.singularities[at].multiplicity > 1;
            let poles = (0..self.sites.len())
                .filter(is_high)
                .map(Some)
                .chain([None]);
            let reliefs = poles.filter_map(|pole| Relief::new(self, pole, ctx).ok().flatten());
            let reliefs = reliefs.collect();
            ctx.monitor().check()?;
            Ok(reliefs)
        };
        cached(&self.reliefs, compute).map(Vec::as_slice)
    }

    /// A close lower bound on the distance from an exact point to the other singular points.
    pub fn radius(&self, point: &Number, own: Option<usize>, ctx: &Context) -> Result<Mag> {
        self.reach
            .map_or_else(|| self.operator.radius(point, own, ctx), Ok)
    }

    fn new_site(&self, index: usize, strided: bool, ctx: &Context) -> Result<Option<Site>> {
        let singularity = &self.singularities[index];
        let radius = self.radius(&singularity.point, Some(index), ctx)?;
        let mut known = self
            .sites
            .iter()
            .filter_map(|site| site.get()?.as_ref().ok()?.as_ref())
            // Conjugate points are alike only if the operator is its own conjugate.
            .filter(|_| self.parts.constants.len() == 1);
        match known.find_map(|site| site.conjugate(singularity, radius)) {
            Some(site) => Ok(Some(site)),
            None => Site::singular(
                &self.operator,
                singularity,
                radius,
                (self.marking, strided),
                ctx,
            ),
        }
    }

    /// The site of a singular point, or `None` if it is irregular.
    pub fn regular_site(&self, index: usize, ctx: &Context) -> Result<Option<&Site>> {
        cached(&self.sites[index], || self.new_site(index, true, ctx)).map(Option::as_ref)
    }

    /// The site of a singular point that a path may touch.
    pub fn vertex_site(&self, index: usize, ctx: &Context) -> Result<&Site> {
        self.regular_site(index, ctx)?.ok_or_else(|| {
            let point = match self.reach {
                Some(_) => "infinity".into(),
                None => describe(&self.singularities[index].point),
            };
            let message = format!(
                "{point} is an irregular singular point, which can only be the first or the last vertex of an open path, and only of an equation without a parameter whose solution is given by --init or --like; stay a little away from it"
            );
            Error::new(ErrorKind::IrregularPoint, message)
        })
    }

    /// Whether paths may use the formal solutions at irregular points.
    pub fn has_formal_sums(&self) -> bool {
        !self.is_system() && !self.has_parameter && self.orders() == 1
    }

    /// The formal solutions at a singular point, or else at infinity, if that is irregular and paths
    /// may use them.
    pub fn irregular(&self, index: Option<usize>, ctx: &Context) -> Result<Option<&Irregular>> {
        if !self.has_formal_sums() {
            return Ok(None);
        }
        let compute = || {
            let (site, reach) = match index {
                Some(at) => (
                    self.regular_site(at, ctx)?,
                    self.radius(&self.singularities[at].point, index, ctx)?,
                ),
                None => (None, Mag::ONE.div_down(self.extent())),
            };
            match site {
                Some(_) => Ok(None),
                None => Ok(Irregular::new(self, index, reach, ctx)?.map(Box::new)),
            }
        };
        cached(&self.irregular[index.unwrap_or(self.sites.len())], compute).map(Option::as_deref)
    }

    /// The same at any point.
    pub fn irregular_at(&self, point: &Number, ctx: &Context) -> Result<Option<&Irregular>> {
        if point.direction_to_infinity().is_some() {
            return self.irregular(None, ctx);
        }
        self.locate(point, ctx)?
            .map_or(Ok(None), |index| self.irregular(Some(index), ctx))
    }

    /// The site of any point but an irregular one, infinity included, with every power in its series.
    pub fn chart(&self, point: &Number, ctx: &Context) -> Result<Chart<'_>> {
        if point.direction_to_infinity().is_some() {
            return self.at_infinity(ctx)?.chart(&0.into(), ctx);
        }
        let own = match self.locate(point, ctx)? {
            None => Some(Site::ordinary(
                self,
                point.clone(),
                Mag::INFINITY,
                false,
                ctx,
            )?),
            Some(index) => match self.vertex_site(index, ctx)? {
                site if site.stride == 1 => {
                    return Ok(Chart {
                        operator: self,
                        site: Held::Shared(site),
                    });
                }
                _ => self.new_site(index, false, ctx)?,
            },
        };
        let site =
            own.ok_or_else(|| Error::new(ErrorKind::IrregularPoint, "the point is irregular"))?;
        Ok(Chart {
            operator: self,
            site: Held::Own(Box::new(site)),
        })
    }
}

/// A site, with the operator in the variable that it belongs to.
pub(crate) struct Chart<'a> {
    pub operator: &'a Operator,
    site: Held<'a>,
}

enum Held<'a> {
    Shared(&'a Site),
    Own(Box<Site>),
}

impl<'a> Chart<'a> {
    pub fn of(operator: &'a Operator, site: &'a Site) -> Self {
        Self {
            operator,
            site: Held::Shared(site),
        }
    }
}

impl Deref for Chart<'_> {
    type Target = Site;

    fn deref(&self) -> &Site {
        match &self.site {
            Held::Shared(site) => site,
            Held::Own(site) => site,
        }
    }
}

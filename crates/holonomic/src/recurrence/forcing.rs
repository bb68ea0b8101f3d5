//! Removes hypergeometric terms from the right side, at the price of a higher order.
//!
//! If L·a = f + Σ p_j h_j, and M kills every p_j h_j, then M·L·a = M·f. That holds at an index if
//! the first relation holds as far back as M reaches, and no hyperterm has a break on the way.

use super::rule::{Rule, before, general_roots_from, roots_from};
use super::{Hyperterm, MAX_INDEX, Recurrence};
use crate::Result;
use crate::context::Context;

use crate::field::{Element, Polynomial};

/// So many indices may be passed one at a time, to spare the relation a term or a far root.
const NEAR: i64 = 2000;
/// A polynomial up to this degree is removed by differences, which bring no new denominators.
const LOW_DEGREE: usize = 4;

/// A relation whose right side is a polynomial, and where it does not follow from the recurrence.
pub(super) struct Unforced {
    pub rule: Rule<Polynomial>,
    /// The order of M.
    pub reach: i64,
    /// The indices at which the recurrence itself must be used.
    pub exceptions: Vec<i64>,
}

/// A rational function times a hyperterm, of which only the ratio of neighbours matters.
struct Remaining {
    factor: [Polynomial; 2],
    ratio: [Polynomial; 2],
}

fn lowest_terms(above: Polynomial, below: Polynomial) -> Result<[Polynomial; 2]> {
    let common = above.gcd(&below)?;
    Ok([above.exact_div(&common)?, below.exact_div(&common)?])
}

/// A short multiple.
fn normalized(poly: Polynomial) -> Result<Polynomial> {
    poly.as_rational()
        .map_or_else(|| poly.monic(), |poly| Ok(poly.primitive().into()))
}

impl Remaining {
    /// The numerator and the denominator of t(n) / t(n − 1).
    fn whole_ratio(&self) -> Result<[Polynomial; 2]> {
        let ([p, q], [u, v]) = (&self.factor, &self.ratio);
        lowest_terms(&(p * &before(q)) * u, &(&before(p) * q) * v)
    }

    /// Replaces t(n) by now(n)·t(n) − earlier(n)·t(n − 1).
    fn combine(&mut self, now: &Polynomial, earlier: &Polynomial) -> Result<()> {
        let ([p, q], [u, v]) = (&self.factor, &self.ratio);
        let below = &before(q) * u;
        let above = &(&(now * p) * &below) - &(&(earlier * &before(p)) * &(q * v));
        // A constant factor does not matter, and would be squared each time.
        let [above, below] = lowest_terms(above, q * &below)?;
        self.factor = [normalized(above)?, normalized(below)?];
        Ok(())
    }
}

impl Recurrence {
    /// For the indices from `start` on. A sum gains from a low order, and a term from a simple
    /// leading coefficient.
    pub(super) fn unforced(&self, start: i64, for_sum: bool, ctx: &Context) -> Result<Unforced> {
        let (parts, top) = (&self.parts, self.top_shift());
        let first = start - top;
        let (mut exceptions, mut breaks, mut remaining) = (Vec::new(), Vec::new(), Vec::new());
        // An irrational polynomial is removed too, so that it does not make the rule irrational.
        let (right_side, irrational) = match parts.right_side.as_rational() {
            Some(_) => (parts.right_side.clone(), None),
            None => (
                Polynomial::zero(),
                Some((
                    parts.right_side.clone(),
                    Hyperterm::geometric(Element::one()),
                )),
            ),
        };
        let mut terms: Vec<&(Polynomial, Hyperterm)> =
            parts.forcing.iter().chain(&irrational).collect();
        terms.sort_by_key(|(_, hyperterm)| hyperterm.is_geometric());
        for (factor, hyperterm) in terms {
            breaks.extend(hyperterm.breaks());
            let last = hyperterm.breaks().fold(first, i64::max);
            if for_sum && last - first < NEAR && hyperterm.vanishes(last) {
                // It ends, and its continuation is not to decide on convergence.
                breaks.extend(first..last);
            } else {
                remaining.extend(factor.parts().into_iter().map(|(_, part)| Remaining {
                    factor: [part.into(), Polynomial::one()],
                    ratio: hyperterm.ratio(),
                }));
            }
        }
        let is_constant = parts.coefficients.iter().all(Polynomial::is_constant);
        let mut raw = Rule {
            coefficients: parts.coefficients.clone(),
            right_side,
        };
        while let Some(term) = remaining.last() {
            ctx.monitor().check()?;
            let p = &term.factor[0];
            let by_differences = term.ratio.iter().all(Polynomial::is_constant)
                && term.factor[1].is_constant()
                && (!for_sum && (is_constant || p.len() <= LOW_DEGREE + 1)
                    || p.as_rational()
                        .is_none_or(|p| roots_from(p, first + NEAR).next().is_some()));
            let [earlier, now] = if by_differences {
                term.ratio.clone()
            } else {
                term.whole_ratio()?
            };
            raw = raw.combined(&now, &earlier);
            remaining
                .iter_mut()
                .try_for_each(|term| term.combine(&now, &earlier))?;
            remaining.retain(|term| !term.factor[0].is_zero());
        }
        let (mut polys, mut right_side) = (raw.coefficients, raw.right_side);
        let reach = (polys.len() - parts.coefficients.len()) as i64;
        if reach > 0 {
            exceptions.extend(general_roots_from(&polys[polys.len() - 1], first, ctx)?);
            // Without constants, the divisor is cheap to find.
            let common = Polynomial::rational_factor(polys.iter().chain([&right_side])).into();
            for poly in polys.iter_mut().chain([&mut right_side]) {
                *poly = poly.exact_div(&common)?;
            }
        }
        if polys.len() == 1 {
            polys.insert(0, Polynomial::zero());
        }
        exceptions.extend(breaks.into_iter().flat_map(|n| n..=n + reach));
        let exceptions = exceptions.into_iter().filter(|&n| n >= first);
        Ok(Unforced {
            rule: Rule {
                coefficients: polys,
                right_side,
            }
            .shifted(-top),
            reach,
            exceptions: exceptions.map(|n| (n + top).min(MAX_INDEX)).collect(),
        })
    }
}

//! The leading terms of a site's basis solutions, and the formal monodromy that they give.

use midrad::rings::Balls;
use midrad::{Complex, Matrix};
use ring_traits::Units;

use super::fields::Numbers;
use super::operator::Operator;
use super::site::Site;
use super::source::Expansion;
use super::theta::{Ansatz, leading_part, relation};
use crate::context::Context;
use crate::exact::Scalar;
use crate::series::{Layout, Source, first_terms};
use crate::{Error, ErrorKind, Number, Result};

/// A coefficient of a basis solution, on t^(exponent + shift)·log(t)^power/power!.
pub(crate) struct Coefficient<T> {
    /// The first exponent of its class.
    pub exponent: usize,
    pub shift: u64,
    pub power: usize,
    pub component: usize,
    pub value: T,
}

impl<T> Coefficient<T> {
    /// Another value on the same monomial.
    pub fn with<U>(&self, value: U) -> Coefficient<U> {
        Coefficient {
            exponent: self.exponent,
            shift: self.shift,
            power: self.power,
            component: self.component,
            value,
        }
    }
}

/// A series with a stride is one in t^stride, whose logarithm is stride·log t. This turns the
/// coefficient of its power `power`, in the solution marked at power `marked`, into that of log t.
pub(super) fn unstrided<R: Units>(
    ring: &R,
    value: &R::Elem,
    stride: usize,
    [power, marked]: [usize; 2],
) -> R::Elem {
    if stride == 1 || power == marked {
        return value.clone();
    }
    let factor = ring.pow(&ring.integer(&stride.into()), power.abs_diff(marked) as u64);
    let inverse = (power < marked).then(|| ring.inverse(&factor)).flatten();
    ring.mul(value, inverse.as_ref().unwrap_or(&factor))
}

impl Site {
    /// The terms up to the last mark of the class that starts at this exponent, or 1 if none does.
    pub fn past_marks(&self, first: usize) -> u64 {
        let class = self.classes.iter().find(|class| class.members[0] == first);
        class
            .and_then(|class| class.marks.last())
            .map_or(1, |mark| mark.index + 1)
    }

    /// The change of coordinates by one counterclockwise turn.
    ///
    /// The turn adds 2πi to log t, so the new coefficient on (ν, k) is
    /// e^(2πiν)·Σ_j (2πi)^j/j! times the old one on (ν, k + j).
    pub fn formal_monodromy(
        &self,
        operator: &Operator,
        prec: u64,
        ctx: &Context,
    ) -> Result<Matrix> {
        let size = self.basis.len();
        let turn = Number::pi()
            .mul(&Scalar::new(0, 2).into())
            .ball(prec, ctx)?;
        let mut series = vec![Complex::one()];
        for j in 1..size {
            series.push(series[j - 1].mul(&turn, prec).div(&(j as i64).into(), prec));
        }
        let mut phases = Vec::new();
        for class in &self.classes {
            let twice = self.exponents[class.members[0]].value.mul(&2.into());
            phases.push(Number::from(-1).pow(&twice)?.ball(prec, ctx)?);
        }
        // Without logarithms the matrix is diagonal, however far apart the marks are.
        let has_logs = |first: usize| {
            let class = self.classes.iter().find(|class| class.members[0] == first);
            class.is_some_and(|class| class.columns.iter().any(|column| column.logs > 1))
        };
        let count = |first: usize| {
            if has_logs(first) {
                self.past_marks(first)
            } else {
                0
            }
        };
        let solutions = self.ball_terms(operator, count, prec, ctx)?;
        Ok(Matrix::from_fn(size, size, |row, col| {
            let (new, old) = (self.basis[row], self.basis[col]);
            if new.class != old.class {
                return Complex::zero();
            }
            let shift = self.classes[new.class].columns[new.column].index * self.stride as u64;
            let higher = solutions[col]
                .iter()
                .filter(|term| term.shift == shift && term.power > new.power);
            let sum = higher.fold(Complex::from(i64::from(row == col)), |sum, term| {
                sum.add(&term.value.mul(&series[term.power - new.power], prec), prec)
            });
            sum.mul(&phases[new.class], prec)
        }))
    }

    /// For each basis solution, its coefficients among the first `count(exponent)` terms of its
    /// class, where `exponent` is the class's first. Those proved zero are left out.
    pub fn ball_terms(
        &self,
        operator: &Operator,
        count: impl Fn(usize) -> u64,
        prec: u64,
        ctx: &Context,
    ) -> Result<Vec<Vec<Coefficient<Complex>>>> {
        let (ring, one) = (Balls::complex(prec), Number::from(1));
        self.terms(&ring, operator, count, ctx, |class, layout, count| {
            let relation =
                Expansion::new((operator, self), class, &one, None, 0).balls(prec, ctx)?;
            let unknown = vec![Complex::indeterminate(); operator.dim * layout.lanes.len()];
            Ok(first_terms(&ring, &relation, layout, count)
                .unwrap_or_else(|| vec![unknown; count as usize]))
        })
    }

    /// Like [`ball_terms`](Self::ball_terms), as exact numbers.
    pub fn exact_terms(
        &self,
        operator: &Operator,
        count: impl Fn(usize) -> u64,
        ctx: &Context,
    ) -> Result<Vec<Vec<Coefficient<Number>>>> {
        self.terms(&Numbers, operator, count, ctx, |class, layout, count| {
            // Where every term is marked, the operator is not read.
            let read = if self.is_singular() || count > layout.past_marks() {
                count
            } else {
                0
            };
            let length = self.valuation + read as usize * self.stride;
            let shifted = leading_part(operator, length, |poly| self.point.eval_poly(poly));
            let ansatz = Ansatz {
                valuation: self.valuation,
                stride: self.stride,
                exponent: [
                    &self.exponents[self.classes[class].members[0]].value,
                    &1.into(),
                ],
            };
            let relation = relation(&Numbers, operator, &shifted, &ansatz);
            first_terms(&Numbers, &relation, layout, count).ok_or_else(|| {
                let message = "the leading coefficient could not be told from zero at the start";
                Error::new(ErrorKind::Undecided, message)
            })
        })
    }

    fn terms<R: Units>(
        &self,
        ring: &R,
        operator: &Operator,
        count: impl Fn(usize) -> u64,
        ctx: &Context,
        compute: impl Fn(usize, &Layout, u64) -> Result<Vec<Vec<R::Elem>>>,
    ) -> Result<Vec<Vec<Coefficient<R::Elem>>>> {
        let mut solutions: Vec<Vec<_>> = self.basis.iter().map(|_| Vec::new()).collect();
        for (at, class) in self.classes.iter().enumerate() {
            let layout = Layout::new(class.marks.clone(), class.columns.clone());
            let count = count(class.members[0]);
            if count == 0 {
                continue;
            }
            let numbers = count as f64 * (layout.lanes.len() * operator.dim) as f64;
            ctx.require_memory(numbers * (200.0 + 4.0 * count as f64), "the leading terms")?;
            let mut places = vec![0; class.columns.len()];
            for (place, marked) in self.basis.iter().enumerate().filter(|(_, m)| m.class == at) {
                places[marked.column] = place;
            }
            for (n, term) in compute(at, &layout, count)?.into_iter().enumerate() {
                for (i, value) in term
                    .into_iter()
                    .enumerate()
                    .filter(|(_, c)| !ring.is_zero(c))
                {
                    let lane = layout.lanes[i % layout.lanes.len()];
                    solutions[places[lane.column]].push(Coefficient {
                        exponent: class.members[0],
                        shift: (n * self.stride) as u64,
                        power: lane.power,
                        component: i / layout.lanes.len(),
                        value: unstrided(
                            ring,
                            &value,
                            self.stride,
                            [lane.power, class.columns[lane.column].power],
                        ),
                    });
                }
            }
        }
        Ok(solutions)
    }
}

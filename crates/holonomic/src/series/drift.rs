//! How far the solutions of a system Y′ = A·Y can move apart within one step.
//!
//! With the step scaled to 0 ≤ |t| ≤ 1, let G bound |A(t)| entry by entry. By Grönwall's inequality
//! a solution that is at most v somewhere on a radius is at most exp(G)·v all along it.

use midrad::{Complex, Mag};

use super::majorant::Majorant;
use super::relation::Relation;

const MOST_TERMS: u64 = 1 << 20;
const PRECISION: u64 = 128;

pub(crate) struct Drift {
    /// For each row, the column and the shift of each cell, with bounds on what it takes from the
    /// value and from the derivative there.
    rows: Vec<Vec<(usize, usize, [Mag; 2])>>,
    orders: usize,
}

impl Drift {
    /// For the recurrence at an ordinary point. A cell Σ (a_j + b_j·θ)·t^j is
    /// Σ (a_j + j·b_j)·t^j + Σ b_j·t^j·θ, whose first sum has no constant term.
    pub fn new(relation: &Relation<Complex>, majorant: &Majorant) -> Self {
        let mut rows = vec![Vec::new(); relation.dim()];
        for ((row, col, shift), entries) in relation.cells() {
            let divisor = majorant.divisor(relation.groups[row]);
            let norm = |terms: &mut dyn Iterator<Item = (usize, &Complex)>| {
                let [constant, varying] = divisor.quotient(terms);
                constant + varying
            };
            let values: Vec<(usize, Complex)> = (entries.iter())
                .map(|e| {
                    (
                        e.lag,
                        e.poly[1]
                            .mul_integer(&e.lag.into(), PRECISION)
                            .add(&e.poly[0], PRECISION),
                    )
                })
                .collect();
            let of_value = norm(&mut values.iter().map(|(lag, c)| (*lag, c)));
            let mut slopes = entries
                .iter()
                .map(|e| (e.lag, &e.poly[1]))
                .filter(|(_, c)| !c.is_zero())
                .peekable();
            let has_slope = shift > 0 && slopes.peek().is_some();
            let of_slope = if has_slope {
                norm(&mut slopes)
            } else {
                Mag::ZERO
            };
            rows[row].push((col, shift, [of_value, of_slope]));
        }
        Self {
            rows,
            orders: relation.orders,
        }
    }

    /// G·v.
    fn apply(&self, values: &[Mag]) -> Vec<Mag> {
        let (dim, mut slopes) = (self.rows.len(), Vec::with_capacity(values.len()));
        for order in 0..self.orders {
            for cells in &self.rows {
                let share = |&(col, shift, [of_value, of_slope]): &(usize, usize, [Mag; 2])| {
                    let at = (order - shift) * dim + col;
                    of_value * values[at]
                        + if shift > 0 {
                            of_slope * slopes[at]
                        } else {
                            Mag::ZERO
                        }
                };
                let slope = cells.iter().filter(|cell| cell.1 <= order).map(share).sum();
                slopes.push(slope);
            }
        }
        slopes
    }

    /// Bounds (exp(G) − 1)·v.
    ///
    /// Let s be positive with G·s ≤ c·s and 2c ≤ n + 1, and let term n be at most x·s. Then each
    /// later term is at most half the bound before it, so together they are at most x·s.
    pub fn change(&self, start: &[Mag]) -> Vec<Mag> {
        let (mut term, mut sum) = (start.to_vec(), vec![Mag::ZERO; start.len()]);
        for n in 1..MOST_TERMS {
            term = self
                .apply(&term)
                .into_iter()
                .map(|x| x / Mag::from_u64_down(n))
                .collect();
            sum.iter_mut()
                .zip(&term)
                .for_each(|(sum, &term)| *sum += term);
            let small = |(term, sum): (&Mag, &Mag)| term.mul_2exp(4) <= *sum;
            if !sum.iter().all(|x| x.is_finite()) {
                break;
            }
            // Where s is 0, so are G·s and the term, and all that follows.
            if term.iter().zip(&sum).all(small) {
                let limit = Mag::from_u64_down(n + 1).mul_2exp(-1);
                if self
                    .apply(&sum)
                    .iter()
                    .zip(&sum)
                    .all(|(&image, &sum)| image <= limit.mul_down(sum))
                {
                    return sum.into_iter().map(|sum| sum + sum.mul_2exp(-4)).collect();
                }
            }
        }
        vec![Mag::INFINITY; start.len()]
    }
}

//! The transition from a point to anywhere in a small disk around it.

use std::collections::VecDeque;

use midrad::rings::Balls;
use midrad::{Complex, Mag, Real};
use rug::Integer;

use super::operator::Operator;
use super::site::Site;
use super::source::ClassSeries;
use crate::context::Context;
use crate::matrices::MatrixSeries;
use crate::series::{Layout, Rows, next_term};
use crate::{Error, Number, Result};

/// Only a few digits of the bounds matter.
const PRECISION: u64 = 192;
const TERM_LIMIT: u64 = 100_000;

/// Contains the transition matrix from each point of `centre` to each point within `radius` of it,
/// or to each real one if `real`. `reach` is about the distance to the singular points.
///
/// Entry (j, k) differs from the identity's by at most Σ_(n>j) C(n, j)·|y_n|·radius^(n−j), where
/// y is the k-th basis solution.
pub(crate) fn neighbourhood(
    operator: &Operator,
    centre: &Number,
    [radius, reach]: [Mag; 2],
    real: bool,
    ctx: &Context,
) -> Result<MatrixSeries> {
    let site = Site::ordinary(operator, centre.clone(), reach, false, ctx)?;
    let offset = Number::from(Real::from(radius).mid_rational());
    let source = ClassSeries::new(
        (operator, &site),
        &site.basis.exponents[0],
        &offset,
        None,
        0,
    );
    let class = &site.basis.classes[0];
    let layout = Layout::new(class.marks.clone(), class.columns.clone());
    let (order, dim, size) = (operator.order(), operator.dim(), operator.size());
    let width = operator.orders() * dim * size;
    let rows = Rows {
        count: order,
        mirrored: false,
    };
    let poles = vec![class.poles.clone(); operator.leading.len()];
    let problem = site.problem(&source, poles, layout, rows, PRECISION, ctx)?;
    let (relation, majorant, _) = problem.majorant(ctx)?;
    let settled = majorant.settled();
    if settled > TERM_LIMIT {
        return Err(Error::limit(
            "the solution varies over the ball by more than the limit; narrow the ball",
        ));
    }

    // Term n of column k is y_n·radius^(n − k).
    let ring = Balls::complex(PRECISION);
    let mut window: VecDeque<Vec<Complex>> = VecDeque::new();
    let mut bounds = vec![Mag::ZERO; order * width];
    let mut n = 0;
    let tails = loop {
        let term = next_term(&ring, &relation, &problem.layout, n, &window)
            .unwrap_or_else(|| vec![Complex::indeterminate(); width]);
        for row in (0..order).take_while(|&row| (row as u64) < n) {
            let binomial = Mag::from_integer(&Integer::from(n).binomial(row as u32));
            for (bound, value) in bounds[row * width..].iter_mut().zip(&term) {
                *bound += binomial * value.abs_upper();
            }
        }
        window.truncate(relation.depth() - 1);
        window.push_front(term);
        n += 1;
        if n >= settled {
            let tail = majorant.tail(n, order);
            let largest = |term: &Vec<Complex>, col: usize| {
                let values = term.iter().skip(col).step_by(size);
                values.map(Complex::abs_upper).max().unwrap_or(Mag::ZERO)
            };
            let bound = |at: usize| {
                tail.bound(
                    window.iter().map(|term| largest(term, at % size)),
                    at / width,
                )
            };
            let tails: Vec<Mag> = (0..order * width).map(bound).collect();
            let total = |values: &[Mag]| values.iter().copied().sum::<Mag>();
            let tiny = radius.exponent() < -64 + reach.min(Mag::ONE).exponent();
            if tiny || total(&tails).mul_2exp(6) <= total(&bounds) || n > 2 * settled + 200 {
                break tails;
            }
        }
    };
    Ok(MatrixSeries::from_fn(
        [operator.orders(), size, size],
        |power, row, col| {
            let (j, k) = ((row / dim) as u64, (col / dim) as u64);
            let at = row / dim * width + (power * dim + row % dim) * size + col;
            let error = (bounds[at] + tails[at]) * radius.pow(k) / radius.pow_down(j);
            let mut entry = Complex::from(i64::from(power == 0 && row == col));
            match real && operator.real {
                true => entry.add_real_error(error),
                false => entry.add_error(error),
            }
            entry
        },
    ))
}

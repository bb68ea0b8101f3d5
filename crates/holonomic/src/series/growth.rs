//! Guesses at how the terms grow and fall. They choose lengths, and certify nothing.

use midrad::Complex;
use num_complex::Complex64;

use super::majorant::TERM_LIMIT;
use super::relation::Relation;

/// A model of log2 |u_n/u_(n−1)|.
pub(crate) enum Growth {
    /// A recurrence with one entry gives the ratio itself.
    Exact {
        numerator: Vec<Scaled>,
        denominator: Vec<Scaled>,
        lag: f64,
    },
    /// The Newton polygon: the largest of `offset − slope·log2 n`. It tends to `level`, which
    /// ignores cancellation and so is above the true `limit`, the ratio of convergence.
    Polygon {
        lines: Vec<(f64, f64)>,
        level: f64,
        limit: f64,
    },
}

/// A number of modulus about 1, and the power of two that scales it.
type Scaled = (Complex64, f64);

fn scaled(c: &Complex) -> Scaled {
    if c.is_zero() {
        return (Complex64::ZERO, f64::NEG_INFINITY);
    }
    let exponent = c.abs_upper().exponent();
    (c.round(64).mul_2exp(-exponent).to_c64(), exponent as f64)
}

/// log2 of the modulus of a polynomial at 2^`log_n`.
fn log_value(poly: &[Scaled], log_n: f64) -> f64 {
    let logs = || (poly.iter().enumerate()).map(|(k, (c, scale))| (c, scale + k as f64 * log_n));
    let top = logs().map(|(_, log)| log).fold(f64::MIN, f64::max);
    let sum: Complex64 = logs().map(|(c, log)| c * (log - top).exp2()).sum();
    // Near a root, the neighbouring indices say more than the root itself.
    top + sum.norm().log2().max(-log_n * poly.len() as f64 - 8.0)
}

impl Growth {
    /// `ratio` is log2 of the ratio of convergence. `places` has the block of each row, and log2 of its
    /// weight there. What lies between blocks changes the terms only by powers of n.
    pub fn new(relation: &Relation<Complex>, places: &[(usize, f64)], ratio: f64) -> Self {
        if let ([entry], 1) = (&relation.entries[..], relation.components()) {
            return Self::Exact {
                numerator: entry.poly.iter().map(scaled).collect(),
                denominator: relation.leading[0].iter().map(scaled).collect(),
                lag: entry.lag as f64,
            };
        }

        let (mut lines, mut level) = (Vec::new(), ratio.max(-1e15));
        for entry in relation.entries.iter().filter(|entry| entry.lag > 0) {
            let (lag, order) = (entry.lag as f64, entry.poly.len() - 1);
            let ((block, weight), (other, other_weight)) = (places[entry.row], places[entry.col]);
            if block != other || entry.shift > 0 {
                continue;
            }
            let top =
                relation.top(relation.groups[entry.row]).abs_upper().log2() + weight - other_weight;
            level = level.max((entry.poly[order].abs_upper().log2() - top) / lag);
            for (k, c) in entry.poly[..order].iter().enumerate() {
                if !c.is_zero() {
                    lines.push(((c.abs_upper().log2() - top) / lag, (order - k) as f64 / lag));
                }
            }
        }
        // For n ≥ 1, a line matters only if it starts above all that fall more slowly.
        lines.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut highest = level;
        lines.retain(|&(offset, _)| {
            let above = offset > highest;
            highest = highest.max(offset);
            above
        });
        Self::Polygon {
            lines,
            level,
            limit: ratio.max(-1e15),
        }
    }

    fn rate(&self, n: f64) -> f64 {
        let log_n = n.log2();
        match self {
            Self::Exact {
                numerator,
                denominator,
                lag,
            } => (log_value(numerator, log_n) - log_value(denominator, log_n)) / lag,
            Self::Polygon {
                lines,
                level,
                limit,
            } => {
                let heights = lines.iter().map(|(offset, slope)| offset - slope * log_n);
                let top = heights.fold(*level, f64::max);
                match top > *level {
                    true => top + (1.0 - (level - top).exp2() + (limit - top).exp2()).log2(),
                    false => *limit,
                }
            }
        }
    }

    /// Over so many terms from `n` on. A forecast that is short by a few bits can double the work,
    /// so long steps take Simpson's rule.
    fn mean_rate(&self, n: f64, step: f64) -> f64 {
        let middle = self.rate(n + (step - 1.0) / 2.0);
        match step < 32.0 {
            true => middle,
            false => (self.rate(n - 0.5) + 4.0 * middle + self.rate(n + step - 0.5)) / 6.0,
        }
    }

    /// Follows the terms from index `start` on, at least to `least`, until they have fallen by
    /// `bits`.
    pub fn forecast(&self, start: u64, least: u64, bits: f64) -> Forecast {
        let (mut n, mut size, mut peak) = (start.max(1) as f64, 0.0_f64, 0.0_f64);
        while (size > -bits || n < least as f64) && n < TERM_LIMIT as f64 {
            let mut step = (n / 24.0).ceil();
            let mut rate = self.mean_rate(n, step);
            if rate < 0.0 && n >= least as f64 && (size + bits) / -rate < step {
                step = ((size + bits) / -rate).ceil().max(1.0);
                rate = self.mean_rate(n, step);
            }
            (n, size) = (n + step, size + step * rate);
            peak = peak.max(size);
        }
        Forecast {
            terms: n as u64,
            peak,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    /// The index at which to stop.
    pub terms: u64,
    /// The bits by which the terms grow first.
    pub peak: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A sum whose forecast falls short is made twice.
    #[test]
    fn the_forecast_for_the_exponential_is_right_to_a_term() {
        let [zero, one] = [0, 1].map(|c| scaled(&Complex::from(c)));
        let growth = Growth::Exact {
            numerator: vec![one],
            denominator: vec![zero, one],
            lag: 1.0,
        };
        for bits in [1e3, 1e5, 3.3e6] {
            let terms = growth.forecast(1, 1, bits).terms;
            let fall: f64 = (1..terms).map(|n| (n as f64).log2()).sum();
            assert!((-1.0..20.0).contains(&(fall - bits)), "{fall}");
        }
    }
}

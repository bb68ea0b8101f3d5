//! The recurrence in fixed point: all columns in one pass, with no allocation for a term.

use bigmul::Prepared;
use midrad::Mag;
use ring_traits::{Gaussian, Gaussians, Ring};
use rug::integer::IntegerExt64;
use rug::{Assign, Integer};

use super::Rows;
use super::relation::{Layout, Relation, divided_derivative};
use super::values::{Factor, FactorSum, Polynomial, Powers, expansions};

/// Bounds the error of one coefficient, in units of the last place, with exact coefficients.
///
/// A shift and a division by a nonzero integer each cut both parts: 2√2 < 3.
pub(super) const LOCAL_ERROR: u64 = 3;
/// Terms wait to be added to the sums until there are this many.
const BATCH: usize = 16;

/// Divides by the pivot as (x·twist >> shift)/divisor, with a real divisor.
struct Pivot {
    /// The coefficients in ε of the leading polynomial over 2^shift, times the twist if that is fixed.
    polys: Vec<Polynomial>,
    shift: usize,
    /// Whether one twist makes the whole polynomial real, as it does with rational exponents.
    /// Otherwise it is the conjugate of each pivot.
    fixed_twist: bool,
    twist: Option<Factor>,
    value: Gaussian,
    divisor: Integer,
}

impl Pivot {
    fn new(leading: &[Gaussian], logs: usize, sum: &FactorSum) -> Self {
        let conjugate = |c: &Gaussian| Gaussian::new(c.re.clone(), -c.im.clone());
        let is_real = |poly: &[Gaussian]| poly.iter().all(|c| c.im.is_zero());
        let twist = conjugate(&leading[leading.len() - 1]);
        let twisted: Vec<Gaussian> = leading.iter().map(|c| Gaussians.mul(c, &twist)).collect();
        let (poly, twist) = match !is_real(leading) && is_real(&twisted) {
            true => (&twisted[..], Some(Factor::new(&twist, &sum.re))),
            false => (leading, None),
        };
        let parts = poly.iter().flat_map(|c| [&c.re, &c.im]);
        let shift = parts
            .filter_map(|part| part.find_one_64(0))
            .min()
            .unwrap_or(0) as usize;
        let short = |c: &Gaussian| Gaussian::new((&c.re >> shift).into(), (&c.im >> shift).into());
        let short: Vec<Gaussian> = poly.iter().map(short).collect();
        let order =
            |order| Polynomial::new(&divided_derivative(&Gaussians, &short, order), &sum.re);
        Self {
            polys: (0..logs).map(order).collect(),
            shift,
            fixed_twist: is_real(poly),
            twist,
            value: Gaussian::default(),
            divisor: Integer::new(),
        }
    }

    /// Moves to an index, at which the leading polynomial vanishes to order `free`.
    fn set(&mut self, powers: &Powers, free: usize, sum: &mut FactorSum) {
        let Some(poly) = self.polys.get(free) else {
            return;
        };
        powers.evaluate(poly, sum);
        sum.take(&mut self.value);
        if self.fixed_twist {
            return std::mem::swap(&mut self.divisor, &mut self.value.re);
        }
        self.divisor.assign(self.value.re.square_ref());
        self.divisor += &self.value.im * &self.value.im;
        self.value.im *= -1;
        self.twist
            .get_or_insert_default()
            .assign(&self.value, &sum.re);
    }

    /// Empties the sum, and leaves its quotient in `quotient`.
    fn divide(&mut self, sum: &mut FactorSum, scratch: &mut Factor, quotient: &mut Gaussian) {
        if let Some(twist) = &self.twist {
            sum.take_factor(scratch);
            sum.add(twist, scratch);
        }
        sum.take(&mut self.value);
        let parts = [
            (&mut self.value.re, &mut quotient.re),
            (&mut self.value.im, &mut quotient.im),
        ];
        for (part, quotient) in parts {
            if self.shift > 0 {
                *part >>= self.shift;
            }
            quotient.assign(&*part / &self.divisor);
        }
    }
}

/// Terms and sums, as integers over 2^bits.
pub(super) struct FixedSum<'a> {
    layout: &'a Layout,
    rows: Rows,
    bits: u64,
    /// The opposite of the recurrence, and its values at the present index.
    polys: Relation<Polynomial>,
    values: Relation<Factor>,
    /// For each component, the entries that make it.
    entries_of: Vec<Vec<usize>>,
    powers: Powers,
    pivot: Pivot,
    /// The index of the next term, and of the first that is not in the sums.
    pub n: u64,
    summed: u64,
    /// Term m is at m modulo the length, with its binomials and a bound on its size.
    window: Vec<Vec<Factor>>,
    weights: Vec<Vec<Prepared>>,
    sizes: Vec<Mag>,
    binomials: Vec<Integer>,
    sums: Vec<Gaussian>,
    sum: FactorSum,
    scratch: (Factor, Gaussian),
}

impl<'a> FixedSum<'a> {
    pub fn new(relation: &Relation<Gaussian>, layout: &'a Layout, rows: Rows, bits: u64) -> Self {
        let polys = expansions(&relation.map(|_, c| Gaussians.neg(c)), layout.logs());
        let (width, period) = (
            relation.dim * layout.lanes.len(),
            Self::period(relation.depth()),
        );
        let mut entries_of = vec![Vec::new(); relation.dim];
        for (at, entry) in relation.entries.iter().enumerate() {
            entries_of[entry.row].push(at);
        }
        let mut binomials = vec![Integer::new(); rows.count];
        binomials[0].assign(1);
        let sum = FactorSum::default();
        Self {
            layout,
            rows,
            bits,
            values: polys.map(|_, _| Factor::default()),
            polys,
            entries_of,
            powers: Powers::new(relation.degree()),
            pivot: Pivot::new(&relation.leading, layout.logs(), &sum),
            n: 0,
            summed: 0,
            window: vec![vec![Factor::default(); width]; period],
            weights: vec![vec![Prepared::default(); rows.count]; BATCH],
            sizes: vec![Mag::ZERO; period],
            binomials,
            sums: vec![Gaussian::default(); rows.total() * width],
            sum,
            scratch: Default::default(),
        }
    }

    /// The terms that are kept.
    pub fn period(depth: usize) -> usize {
        BATCH.max(depth + 1)
    }

    /// Adds one term, and returns a bound on its coefficients, in units of the last place.
    pub fn advance(&mut self) -> Mag {
        let (lanes, free) = (&self.layout.lanes, self.layout.multiplicity(self.n));
        let (period, slot) = (
            self.window.len(),
            (self.n % self.window.len() as u64) as usize,
        );
        self.evaluate(free);

        // As in `plain::next_term`, power k of the right side fixes power k + free.
        let (sum, (factor, value)) = (&mut self.sum, &mut self.scratch);
        let mut size = Mag::ZERO;
        for (component, entries) in self.entries_of.iter().enumerate() {
            for (l, lane) in lanes.iter().enumerate().rev() {
                let at = component * lanes.len() + l;
                if lane.power < free {
                    let seed = self.layout.is_seed(self.n, component, *lane);
                    value.re.assign(Integer::from(seed) << self.bits as usize);
                    value.im.assign(0);
                } else {
                    for entry in entries.iter().map(|&entry| &self.values.entries[entry]) {
                        let old = if slot >= entry.lag {
                            slot
                        } else {
                            slot + period
                        } - entry.lag;
                        let old = &self.window[old][entry.col * lanes.len() + l - free..];
                        for (c, old) in entry.poly.iter().zip(&old[..lane.room + free]) {
                            sum.add(c, old);
                        }
                    }
                    let higher = &self.window[slot][at + 1..at + lane.room];
                    for (c, higher) in self.values.leading[free + 1..].iter().zip(higher) {
                        sum.add(c, higher);
                    }
                    self.pivot.divide(sum, factor, value);
                }
                size = size.max(Mag::of_integer(&value.re) + Mag::of_integer(&value.im));
                self.window[slot][at].assign(value, &sum.re);
            }
        }
        self.sizes[slot] = size;

        let weights = &mut self.weights[self.n as usize % BATCH];
        for row in (0..self.binomials.len()).rev() {
            sum.re.prepare(&self.binomials[row], &mut weights[row]);
            if let ([.., below], [binomial, ..]) = self.binomials.split_at_mut(row) {
                *binomial += &*below;
            }
        }
        self.n += 1;
        if self.n - self.summed == BATCH as u64 {
            self.add_to_sums();
        }
        size
    }

    fn evaluate(&mut self, free: usize) {
        let sum = &mut self.sum;
        self.powers.set(self.n, &sum.re);
        self.pivot.set(&self.powers, free, sum);
        let entries = self.polys.entries.iter().zip(&mut self.values.entries);
        let entries = entries.flat_map(|(polys, values)| polys.poly.iter().zip(&mut values.poly));
        let leading = self
            .polys
            .leading
            .iter()
            .zip(&mut self.values.leading)
            .skip(1);
        for (poly, value) in entries.chain(leading) {
            self.powers.evaluate(poly, sum);
            sum.take_factor(value);
        }
    }

    fn add_to_sums(&mut self) {
        let (period, width) = (self.window.len() as u64, self.window[0].len());
        let stride = 1 + usize::from(self.rows.mirrored);
        let value = &mut self.scratch.1;
        for first in (self.summed..self.n).take(stride) {
            let waiting = (first..self.n).step_by(stride);
            let waiting: Vec<_> = waiting
                .map(|m| {
                    (
                        &self.weights[m as usize % BATCH],
                        &self.window[(m % period) as usize],
                    )
                })
                .collect();
            let rows = self.sums[self.rows.first_of(first) * width..].chunks_mut(width);
            for (row, totals) in rows.take(self.rows.count).enumerate() {
                for (at, total) in totals.iter_mut().enumerate() {
                    for (weights, term) in &waiting {
                        self.sum.add_real(&weights[row], &term[at]);
                    }
                    self.sum.take(value);
                    Gaussians.add_assign(total, value);
                }
            }
        }
        self.summed = self.n;
    }

    /// Upper bounds on the last terms, latest first, in units of the last place.
    pub fn last_sizes(&self) -> Vec<Mag> {
        let period = self.window.len() as u64;
        (1..period)
            .map(|lag| self.sizes[((self.n + period - lag) % period) as usize])
            .collect()
    }

    pub fn into_sums(mut self) -> Vec<Gaussian> {
        self.add_to_sums();
        self.sums
    }
}

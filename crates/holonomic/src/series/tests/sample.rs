//! Random recurrences with known exponents and singular points, and their terms as narrow balls.

use std::collections::VecDeque;

use midrad::rings::Balls;
use midrad::{Complex, Mag};
use quickcheck::Gen;
use ring_traits::{Gaussian, Gaussians, Integers, Ring, TableRing};
use rug::Integer;

use crate::Result;
use crate::context::Context;
use crate::exact::Poly;
use crate::series::{
    Column, Entry, ExactRelation, Layout, Mark, Problem, Relation, Rows, Shape, Source,
    first_terms, next_term,
};

/// The precision and the length of the sums that stand for the truth.
pub const PREC: u64 = 700;
pub const LONG: u64 = 120;
pub const ROWS: usize = 3;

/// Exponents are in units of 1/GRID: integer gaps, near misses, negative and complex ones.
const GRID: i64 = 64;
const EXPONENTS: [(i64, i64); 9] = [
    (0, 0),
    (0, 0),
    (GRID, 0),
    (4 * GRID, 0),
    (GRID + 1, 0),
    (3 * GRID - 1, 0),
    (-GRID / 2, 0),
    (-5 * GRID, 0),
    (2 * GRID, GRID),
];
/// The inverses of the singular points, in sixteenths: none, far, near the rim, and clustered.
const SINGULAR: [&[(i64, i64)]; 8] = [
    &[],
    &[(1, 0)],
    &[(8, 0)],
    &[(14, 0)],
    &[(9, 0), (9, 0), (10, 0)],
    &[(11, 0), (-11, 0)],
    &[(-12, 0)],
    &[(7, 7)],
];

#[derive(Clone, Debug)]
pub struct Sample {
    pub relation: Relation<Gaussian>,
    pub layout: Layout,
    pub poles: Vec<i64>,
    ratio: f64,
}

fn gaussian((re, im): (i64, i64)) -> Gaussian {
    Gaussian::new(re.into(), im.into())
}

fn product(factors: impl Iterator<Item = [(i64, i64); 2]>) -> Vec<Gaussian> {
    let factors = factors.map(|pair| Poly::from_gaussians(pair.map(gaussian).to_vec()));
    let product = factors.fold(Poly::one(), |product, factor| &product * &factor);
    product.numerators().to_vec()
}

impl Sample {
    pub fn many(count: u64) -> impl Iterator<Item = (u64, Self)> {
        (0..count).map(|seed| (seed, Self::new(seed)))
    }

    fn new(seed: u64) -> Self {
        let mut source = Gen::from_size_and_seed(100, seed);
        let mut below = |count: usize| *source.choose(&Vec::from_iter(0..count)).unwrap();
        let dim = [1, 1, 1, 1, 2][below(5)];
        let order = if dim == 1 {
            [1, 1, 2, 2, 3][below(5)]
        } else {
            1
        };
        let mut exponents = vec![(0, 0)];
        exponents.extend((1..order).map(|_| EXPONENTS[below(EXPONENTS.len())]));
        let singular = SINGULAR[below(SINGULAR.len())];
        let indicial = product(exponents.iter().map(|&(re, im)| [(-re, -im), (GRID, 0)]));
        let tops = product(singular.iter().map(|&(re, im)| [(16, 0), (-re, -im)]));
        let unit = Gaussians.mul(&indicial[order], &tops[0]).re / 8_u8;

        // With one sign nothing cancels, and the bounds are at their tightest.
        let (one_sign, size) = (below(2) == 0, [1, 4, 24][below(3)]);
        let extra_lag = [1, 1, 2, 4][below(4)];
        let mut entries = Vec::new();
        for lag in (1..5).filter(|&lag| lag < tops.len() || lag == extra_lag) {
            for (row, col) in (0..dim * dim).map(|at| (at / dim, at % dim)) {
                let mut lower = |_| {
                    let sign = if one_sign || below(2) == 0 { -1 } else { 1 };
                    Gaussians.integer(&(unit.clone() * sign * below(size + 1) as i64))
                };
                let mut poly: Vec<Gaussian> = (0..order).map(&mut lower).collect();
                let top = tops.get(lag).filter(|_| row == col);
                poly.push(top.map_or(Gaussians.zero(), |top| Gaussians.mul(top, &indicial[order])));
                if below(8) == 0 {
                    // This polynomial vanishes at n = 6, so the terms may dip and then grow.
                    let at_six = |sum, c: &Gaussian| Gaussians.mul_integer(&(sum + c), &6.into());
                    poly[0] = Gaussians.neg(&poly[1..].iter().rev().fold(Gaussians.zero(), at_six));
                }
                entries.push(Entry {
                    lag,
                    row,
                    col,
                    shift: 0,
                    poly,
                });
            }
        }
        let moduli = singular
            .iter()
            .map(|&(re, im)| (re as f64).hypot(im as f64));
        let leading = vec![
            indicial
                .iter()
                .map(|c| Gaussians.mul(c, &tops[0]))
                .collect(),
        ];
        let mut relation = Relation {
            groups: vec![0; dim],
            orders: 1,
            leading,
            entries,
        };
        couple(&mut relation, below(6), &unit);
        Self {
            relation,
            layout: layout(&exponents, dim),
            poles: exponents
                .iter()
                .map(|(re, _)| -(-re).div_euclid(GRID))
                .collect(),
            ratio: (moduli.fold(1e-9, f64::max) / 16.0).log2(),
        }
    }

    pub fn problem(&self, prec: u64, mirrored: bool) -> Problem<'_> {
        Problem {
            source: self,
            layout: self.layout.clone(),
            given: None,
            poles: vec![self.poles.clone(); self.relation.leading.len()],
            ratio: self.ratio,
            rows: Rows {
                count: ROWS,
                mirrored,
            },
            prec,
            slack: 0.0,
        }
    }

    pub fn exact_balls(&self) -> Relation<Complex> {
        self.relation.map(|_, c| c.clone().into())
    }

    /// One column with every power of the logarithm, and no coefficient set to 1.
    pub fn unseeded(&self) -> Layout {
        let column = Column {
            index: u64::MAX,
            power: 0,
            component: 0,
            logs: self.layout.logs(),
        };
        Layout::new(self.layout.marks.clone(), vec![column])
    }

    /// The sizes of the terms from `start` on, after those in `window`. Each is changed by `disturb`.
    pub fn continued(
        &self,
        mut window: VecDeque<Vec<Complex>>,
        start: u64,
        disturb: impl Fn(u64, &mut [Complex]),
    ) -> Vec<Mag> {
        let (ring, relation, layout) = (Balls::complex(PREC), self.exact_balls(), self.unseeded());
        let size = |n| {
            let mut term = next_term(&ring, &relation, &layout, n, &window).unwrap();
            disturb(n, &mut term);
            window.push_front(term);
            window[0].iter().map(Complex::abs_lower).max().unwrap()
        };
        (start..start + LONG).map(size).collect()
    }

    /// The sums Σ (±1)^n·C(n, row)·u_n, by sign, row and place. What they leave out is at most the
    /// tail bound far out, which is vastly smaller than any error under test.
    pub fn truth(&self) -> [Vec<Vec<Complex>>; 2] {
        let count = 3 * LONG;
        let ring = Balls::complex(3 * PREC);
        let terms = first_terms(&ring, &self.exact_balls(), &self.layout, count).unwrap();
        let (_, majorant, _) = self
            .problem(64, false)
            .majorant(&Context::default())
            .unwrap();
        let largest = |term: &Vec<Complex>| term.iter().map(Complex::abs_upper).max().unwrap();
        let tail = majorant.tail(count, ROWS);
        let sum = |sign: i32, row: usize, at: usize| {
            let weighted = terms.iter().zip(0..).map(|(term, n)| {
                let weight = Integer::from(n).binomial(row as u32) * sign.pow(n);
                term[at].mul_integer(&weight, PREC)
            });
            let sum = weighted.fold(Complex::zero(), |sum, term| sum.add(&term, PREC));
            sum.with_error(tail.bound(terms.iter().rev().map(largest), row))
        };
        let row = |sign, row| (0..terms[0].len()).map(|at| sum(sign, row, at)).collect();
        [1, -1].map(|sign| (0..ROWS).map(|j| row(sign, j)).collect())
    }
}

/// Makes some samples series in ε, and some systems triangular or badly scaled.
fn couple(relation: &mut Relation<Gaussian>, kind: usize, unit: &Integer) {
    let length = relation.leading[0].len();
    let entry = |[lag, row, col, shift]: [usize; 4], power: usize, size: i64| {
        let mut poly = vec![Gaussian::default(); length];
        poly[power] = Gaussians.integer(&(unit.clone() * -size));
        Entry {
            lag,
            row,
            col,
            shift,
            poly,
        }
    };
    let scaled = |poly: &mut Vec<Gaussian>, factor: i64| {
        poly.iter_mut()
            .for_each(|c| *c = Gaussians.mul_integer(c, &factor.into()));
    };
    match (kind, relation.dim()) {
        (0, dim) => {
            relation.orders = 3;
            relation.entries.push(entry([1, 0, dim - 1, 1], 0, 40));
            for row in 0..dim {
                relation.entries.extend([
                    entry([0, row, row, 1], 0, 8),
                    entry([2, row, row, 1], length - 1, 12),
                ]);
            }
        }
        (1 | 2, 2) => {
            relation.entries.retain(|entry| entry.col <= entry.row);
            relation.entries.push(entry([0, 1, 0, 0], 0, 500));
            relation
                .entries
                .iter_mut()
                .filter(|entry| entry.row == 1)
                .for_each(|entry| scaled(&mut entry.poly, 3));
            relation.leading.push(relation.leading[0].clone());
            scaled(&mut relation.leading[1], 3);
            relation.groups[1] = 1;
        }
        (3, 2) => {
            scaled(&mut relation.leading[0], 1 << 10);
            for entry in &mut relation.entries {
                scaled(&mut entry.poly, 1 << (10 + 10 * entry.col - 10 * entry.row));
            }
        }
        _ => {}
    }
}

/// A lower bound on Σ C(n, row)·size_n, from index `start` on.
pub fn weighted(sizes: &[Mag], start: u64, row: usize) -> Mag {
    let binomial = |n: u64| Mag::from_integer_down(&Integer::from(n).binomial(row as u32));
    let terms = sizes.iter().zip(start..);
    terms.fold(Mag::ZERO, |sum, (size, n)| {
        sum.add_down(size.mul_down(binomial(n)))
    })
}

fn layout(exponents: &[(i64, i64)], dim: usize) -> Layout {
    let mark = |index: i64| Mark {
        index: index as u64,
        multiplicity: exponents
            .iter()
            .filter(|&&e| e == (index * GRID, 0))
            .count(),
    };
    let marks: Vec<Mark> = (0..5).map(mark).filter(|m| m.multiplicity > 0).collect();
    let mut columns = Vec::new();
    for (at, mark) in marks.iter().enumerate() {
        let later: usize = marks[at + 1..].iter().map(|m| m.multiplicity).sum();
        columns.extend((0..mark.multiplicity * dim).map(|k| Column {
            index: mark.index,
            power: k / dim,
            component: k % dim,
            logs: k / dim + 1 + later,
        }));
    }
    Layout::new(marks, columns)
}

impl Source for Sample {
    fn balls(&self, _: u64, _: &Context) -> Result<Relation<Complex>> {
        Ok(self.exact_balls())
    }

    fn gaussian(&self, _: u64) -> Option<Relation<Gaussian>> {
        Some(self.relation.clone())
    }

    fn exact(&self) -> Result<ExactRelation> {
        let rank = self.shape().rank.unwrap();
        let ring = [TableRing::of(&Integers), TableRing::of(&Gaussians)][rank - 1].clone();
        Ok(ExactRelation {
            gaussian: rank == 2,
            generators: Vec::new(),
            relation: (self.relation).map(|_, c| [c.re.clone(), c.im.clone()][..rank].to_vec()),
            numerator: ring.one(),
            denominator: 1.into(),
            ring,
        })
    }

    fn shape(&self) -> Shape {
        let real = self.relation.coefficients().all(|c| c.im.is_zero());
        Shape {
            rank: Some(if real { 1 } else { 2 }),
            folded_bits: Some(32.0),
            exact_bits: 32.0,
        }
    }
}

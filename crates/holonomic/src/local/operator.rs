//! A homogeneous operator made ready for evaluation, with its singular points.

use std::sync::OnceLock;

use midrad::{Complex, Mag, Matrix};
use rug::Integer;

use super::balance;
use super::site::Site;
use crate::context::Context;
use crate::equation::Form;
use crate::exact::{Poly, Scalar};
use crate::{Error, ErrorKind, Number, Result};

/// Root finding is cubic in this, at worst.
const SINGULAR_POINT_LIMIT: usize = 2000;
const ORDER_LIMIT: usize = 1000;
/// The bits of the positions that are kept, and the good bits of a distance.
const POSITION_BITS: u64 = 120;
const DISTANCE_BITS: u64 = 30;

/// Σ_k a_k·D^k, acting on component `col` in equation `row`.
pub(crate) struct Block {
    pub row: usize,
    pub col: usize,
    /// Over Z\[i\], for k = 0 … r.
    pub coefficients: Vec<Poly>,
}

pub(crate) struct Singularity {
    pub point: Number,
    pub position: Complex,
    /// The square-free factor of the leading coefficient that vanishes here, and its multiplicity.
    pub factor: Poly,
    pub multiplicity: usize,
    /// `None` at an irregular point.
    site: OnceLock<Result<Option<Site>>>,
}

/// A scalar operator, or a system of first order. The first block holds the leading coefficient.
pub(crate) struct Operator {
    pub dim: usize,
    pub blocks: Vec<Block>,
    pub singularities: Vec<Singularity>,
    pub real: bool,
    pub is_system: bool,
    /// The blocks act on the components Y_k/2^(balance_k).
    balance: Vec<i64>,
}

impl Operator {
    /// The operator whose solutions include those of the equation. A factor common to all its
    /// coefficients is divided out, since no solution is singular there.
    pub fn new(form: &Form, ctx: &Context) -> Result<Self> {
        Self::with_every_root(&without_common_factor(form), ctx)
    }

    /// Like [`new`](Self::new), but each root of the leading coefficient counts as singular.
    pub fn with_every_root(form: &Form, ctx: &Context) -> Result<Self> {
        let (balance, mut blocks) = match form {
            Form::Scalar {
                coefficients,
                right_side,
            } => {
                let coefficients = homogeneous(coefficients, right_side)?;
                (
                    vec![0],
                    vec![Block {
                        row: 0,
                        col: 0,
                        coefficients,
                    }],
                )
            }
            Form::System {
                numerators,
                denominator,
            } => {
                let balance = balance::exponents(numerators, denominator);
                let blocks = system_blocks(numerators, denominator, &balance);
                (balance, blocks)
            }
        };
        let polys = blocks.iter().flat_map(|block| &block.coefficients);
        let common = polys.fold(Integer::from(1), |lcm, p| lcm.lcm(p.denominator()));
        if common != 1 {
            let common = Scalar::from(common);
            for poly in blocks.iter_mut().flat_map(|block| &mut block.coefficients) {
                *poly = poly.scale(&common);
            }
        }
        let mut operator = Self {
            dim: balance.len(),
            balance,
            real: blocks
                .iter()
                .flat_map(|b| &b.coefficients)
                .all(Poly::is_real),
            blocks,
            singularities: Vec::new(),
            is_system: matches!(form, Form::System { .. }),
        };
        operator.singularities = singularities(operator.leading(), ctx)?;
        Ok(operator)
    }

    /// The highest derivative: 1 for a system.
    pub fn order(&self) -> usize {
        self.blocks[0].coefficients.len() - 1
    }

    /// The dimension of the space of solutions.
    pub fn size(&self) -> usize {
        self.order() * self.dim
    }

    /// Turns a matrix between the unknowns of the blocks into one between the user's. Its columns
    /// are those in `columns`.
    pub fn unbalanced(&self, matrix: Matrix, columns: &[usize]) -> Matrix {
        if self.balance.iter().all(|&exponent| exponent == 0) {
            return matrix;
        }
        Matrix::from_fn(matrix.rows(), matrix.cols(), |row, col| {
            matrix[(row, col)].mul_2exp(self.balance[row % self.dim] - self.balance[columns[col]])
        })
    }

    pub fn leading(&self) -> &Poly {
        &self.blocks[0].coefficients[self.order()]
    }

    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        self.blocks.iter().flat_map(|block| &block.coefficients)
    }

    pub fn degree(&self) -> usize {
        self.polys().filter_map(Poly::degree).max().unwrap_or(0)
    }

    pub fn height_bits(&self) -> u64 {
        self.polys().map(Poly::height_bits).max().unwrap_or(0)
    }

    /// The local data of a singular point, or `None` if it is irregular or this is a system.
    pub fn regular_site(&self, index: usize, ctx: &Context) -> Result<Option<&Site>> {
        let site = &self.singularities[index].site;
        // Not `get_or_init`: a thread that waits inside may take up work that asks again.
        if site.get().is_none() {
            let _ = site.set(Site::singular(self, index, true, ctx));
        }
        site.get().map_or(Ok(None), |site| {
            site.as_ref().map(Option::as_ref).map_err(Error::clone)
        })
    }

    /// The local data of a singular point that a path may touch.
    pub fn vertex_site(&self, index: usize, ctx: &Context) -> Result<&Site> {
        self.regular_site(index, ctx)?
            .ok_or_else(|| self.untouchable(index))
    }

    /// Why no path may touch this singular point.
    pub fn untouchable(&self, index: usize) -> Error {
        let point = describe(&self.singularities[index].point);
        match self.is_system {
            true => Error::new(
                ErrorKind::SingularPath,
                format!("{point} is a singular point, which the path of a system must avoid"),
            ),
            false => Error::new(
                ErrorKind::IrregularPoint,
                format!(
                    "{point} is an irregular singular point; start or end a little away from it"
                ),
            ),
        }
    }

    /// The singular point that equals `point`, if there is one.
    pub fn locate(&self, point: &Number, ctx: &Context) -> Result<Option<usize>> {
        let mut prec = 64;
        let mut near: Vec<usize> = (0..self.singularities.len()).collect();
        let ball = point.ball(prec, ctx)?;
        near.retain(|&i| self.singularities[i].position.overlaps(&ball));
        if point.is_exact() {
            let mut roots = Vec::new();
            for &i in &near {
                let singularity = &self.singularities[i];
                match point.is_root_of(&singularity.factor) {
                    Some(true) => roots.push(i),
                    Some(false) => {}
                    None => return Err(undecided_point(point, &singularity.point)),
                }
            }
            near = roots;
        }
        // An exact root is one of the candidates, and the others fall away as the balls narrow.
        while near.len() > usize::from(point.is_exact()) {
            prec *= 4;
            if !point.is_exact() && prec > 1 << 14 {
                let singular = describe(&self.singularities[near[0]].point);
                let message = format!("the ball {point} holds the singular point {singular}");
                return Err(Error::new(ErrorKind::SingularPath, message));
            }
            let (ball, mut still) = (point.ball(prec, ctx)?, Vec::new());
            for i in near {
                if self.singularities[i].point.ball(prec, ctx)?.overlaps(&ball) {
                    still.push(i);
                }
            }
            near = still;
        }
        Ok(near.pop())
    }

    /// The offsets from an exact point to each singular point, with a few good digits. The point
    /// is none of them, except `own`, whose offset is left out.
    pub fn offsets(
        &self,
        point: &Number,
        own: Option<usize>,
        ctx: &Context,
    ) -> Result<Vec<Complex>> {
        let others = self
            .singularities
            .iter()
            .enumerate()
            .filter(|(i, _)| Some(*i) != own);
        if self.singularities.is_empty() {
            return Ok(Vec::new());
        }
        let ball = point.ball(POSITION_BITS, ctx)?;
        others
            .map(|(_, singularity)| {
                let offset = singularity.position.sub(&ball, 60);
                match is_accurate(&offset, DISTANCE_BITS) {
                    true => Ok(offset),
                    false => accurate(&singularity.point.sub(point), DISTANCE_BITS, ctx),
                }
            })
            .collect()
    }

    /// A close lower bound on the distance from an exact point to the other singular points.
    pub fn radius(&self, point: &Number, own: Option<usize>, ctx: &Context) -> Result<Mag> {
        let offsets = self.offsets(point, own, ctx)?;
        Ok(offsets
            .iter()
            .map(Complex::abs_lower)
            .min()
            .unwrap_or(Mag::INFINITY))
    }
}

fn undecided_point(point: &Number, singular: &Number) -> Error {
    let (point, singular) = (describe(point), describe(singular));
    let message = format!(
        "could not decide whether {point} is the singular point {singular}; write it as that, or move it"
    );
    Error::new(ErrorKind::Undecided, message)
}

fn is_accurate(ball: &Complex, bits: u64) -> bool {
    !ball.contains_zero() && ball.rad().mul_2exp(bits as i64) <= ball.abs_lower()
}

/// A ball with `bits` good bits of an exact number other than zero.
pub(crate) fn accurate(number: &Number, bits: u64, ctx: &Context) -> Result<Complex> {
    let mut extra = 16;
    while extra < 1 << 24 {
        let ball = number.ball(bits + extra, ctx)?;
        if is_accurate(&ball, bits) {
            return Ok(ball.into_rounded(bits + 16));
        }
        extra *= 4;
    }
    let message = "two points of the problem are too close to be told apart";
    Err(Error::new(ErrorKind::Undecided, message))
}

/// A number for a message: as it is written if that is short, and else rounded.
pub(crate) fn describe(number: &Number) -> String {
    let text = number.to_string();
    if text.len() <= 60 {
        return text;
    }
    match number.ball(64, &Context::default()) {
        Ok(ball) if ball.is_real() => format!("≈ {:.12e}", ball.re().to_f64()),
        Ok(ball) => format!(
            "≈ {:.12e}{:+.12e}*i",
            ball.re().to_f64(),
            ball.im().to_f64()
        ),
        Err(_) => "a point".into(),
    }
}

fn singularities(leading: &Poly, ctx: &Context) -> Result<Vec<Singularity>> {
    let factors = leading.square_free();
    let count: usize = factors
        .iter()
        .filter_map(|(factor, _)| factor.degree())
        .sum();
    if count > SINGULAR_POINT_LIMIT {
        return Err(Error::limit(format!(
            "the equation has {count} singular points, past the limit of {SINGULAR_POINT_LIMIT}"
        )));
    }
    let mut all = Vec::new();
    for (factor, multiplicity) in factors {
        for point in Number::roots_of(&factor)? {
            all.push(Singularity {
                position: point.ball(POSITION_BITS, ctx)?,
                factor: point.defining_polynomial().unwrap_or(&factor).clone(),
                point,
                multiplicity,
                site: OnceLock::new(),
            });
        }
    }
    Ok(all)
}

/// The equation over the greatest common divisor of its polynomials.
pub(super) fn without_common_factor(form: &Form) -> Form {
    let mut form = form.clone();
    let mut polys: Vec<&mut Poly> = match &mut form {
        Form::Scalar {
            coefficients,
            right_side,
        } => coefficients.iter_mut().rev().chain([right_side]).collect(),
        Form::System {
            numerators,
            denominator,
        } => [denominator]
            .into_iter()
            .chain(numerators.iter_mut().flatten())
            .collect(),
    };
    let mut common = polys[0].clone();
    for poly in &polys[1..] {
        if !common.is_constant() {
            common = common.gcd(poly);
        }
    }
    if !common.is_constant() {
        polys
            .iter_mut()
            .for_each(|poly| **poly = poly.exact_div(&common));
    }
    form
}

/// Differentiates L·y = f until the right side is gone. That keeps the leading coefficient, so the
/// zeros of f do not become singular points.
fn homogeneous(coefficients: &[Poly], right_side: &Poly) -> Result<Vec<Poly>> {
    let times = right_side.degree().map_or(0, |degree| degree + 1);
    if coefficients.len() - 1 + times > ORDER_LIMIT {
        return Err(Error::limit(format!(
            "the order plus the degree of the right side is past the limit of {ORDER_LIMIT}"
        )));
    }
    let mut coefficients = coefficients.to_vec();
    for _ in 0..times {
        coefficients.push(Poly::zero());
        for k in (0..coefficients.len()).rev() {
            let derivative = coefficients[k].derivative();
            coefficients[k] = match k {
                0 => derivative,
                _ => &derivative + &coefficients[k - 1],
            };
        }
    }
    Ok(coefficients)
}

fn system_blocks(numerators: &[Vec<Poly>], denominator: &Poly, balance: &[i64]) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (row, entries) in numerators.iter().enumerate() {
        for (col, entry) in entries.iter().enumerate() {
            let leading = if row == col {
                denominator.clone()
            } else {
                Poly::zero()
            };
            if row == col || !entry.is_zero() {
                let coefficients = vec![
                    -&balance::scaled(entry, balance[col] - balance[row]),
                    leading,
                ];
                blocks.push(Block {
                    row,
                    col,
                    coefficients,
                });
            }
        }
    }
    blocks
}

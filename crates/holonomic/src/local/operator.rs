//! A homogeneous equation or system made ready for evaluation, with its singular points.

use midrad::{Complex, Mag};

use super::form::{Form, Row};
use super::horizon::{has_open_degree, near_roots};
use super::parts::{Block, Parts};
use super::points::{accurate, describe, is_accurate};
use super::reduction::fixed_order;
use crate::context::Context;
use crate::exact::Poly;
use crate::field::{Element, Polynomial, Vector};
use crate::number::Verdict;
use crate::series::components;
use crate::{Error, ErrorKind, Number, Result};

/// Root finding is cubic in this, at worst.
const SINGULAR_POINT_LIMIT: usize = 2000;
/// The bits of the positions that are kept, and the good bits of a distance.
const POSITION_BITS: u64 = 120;
const DISTANCE_BITS: u64 = 30;

/// A root of a leading coefficient at ε = 0.
pub(crate) struct Singularity {
    pub point: Number,
    pub exact: Element,
    pub position: Complex,
    /// A square-free factor of the leading coefficient that vanishes here, and its multiplicity.
    pub factor: Polynomial,
    pub multiplicity: usize,
}

/// A scalar operator, or a system of first order.
pub(crate) struct Operator {
    pub form: Form,
    /// The operators Σ a_k·D^k that are not zero. Only those on the diagonal have the highest order.
    pub blocks: Vec<Block<Polynomial>>,
    /// Rows of one group have the same leading coefficient. Those that depend on each other are in one.
    pub groups: Vec<usize>,
    pub leading: Vec<Polynomial>,
    /// The operator on the *scaled* components Y_k/ε^(scaling_k), where it has no pole in ε.
    pub parts: Parts,
    pub scaling: Vec<i64>,
    pub singularities: Vec<Singularity>,
    /// The list holds every singular point whose modulus is at most this. It is finite only if the
    /// degree of the leading coefficient is not known, and paths then stay inside it.
    pub horizon: Mag,
    pub has_parameter: bool,
    pub real: bool,
    /// The right side is differentiated away, but a ball in it still widens the initial values.
    has_exact_right_side: bool,
}

impl Operator {
    /// The operator whose solutions include those of the equation, with one power of ε.
    pub fn new(form: &Form, ctx: &Context) -> Result<Self> {
        let mut operator = Self::without_points(form.homogeneous()?)?;
        if let Form::Scalar { right_side, .. } = form {
            operator.has_exact_right_side = right_side.is_exact();
        }
        let mut product = operator.leading[0].at_zero()?;
        for leading in &operator.leading[1..] {
            product = product.lcm(&leading.at_zero()?)?;
        }
        if let Some(near) = near_roots(&product, ctx)? {
            (product, operator.horizon) = near;
        }
        operator.singularities = singularities(&product, ctx)?;
        Ok(operator)
    }

    /// The operator in t = 1/z. Of its singular points it knows only 0.
    pub(super) fn inverted(&self, ctx: &Context) -> Result<Self> {
        self.require_all_points()?;
        let mut operator = Self::without_points(self.form.inverted())?;
        let mut power = 0;
        for leading in &operator.leading {
            power = power.max(leading.at_zero()?.order_at_zero()?.unwrap_or(0));
        }
        operator.singularities = singularities(&Polynomial::one().mul_power(power), ctx)?;
        operator.set_orders(self.parts.orders)?;
        Ok(operator)
    }

    /// An operator that knows none of its singular points.
    pub(super) fn without_points(form: Form) -> Result<Self> {
        let (blocks, groups, leading) = match &form {
            Form::Scalar { coefficients, .. } => {
                let written = &coefficients[coefficients.len() - 1];
                let (leading, factor) = normalised(written)?;
                let lower = coefficients[..coefficients.len() - 1]
                    .iter()
                    .map(|c| c.scale(&factor));
                (
                    vec![Block::new(0, 0, lower.chain([leading.clone()]).collect())],
                    vec![0],
                    vec![leading],
                )
            }
            Form::System(rows) => system_blocks(rows)?,
        };
        let has_parameter = form.has_parameter();
        let scaling = if has_parameter {
            scaling(&blocks, groups.len())?
        } else {
            vec![0; groups.len()]
        };
        let parts = Parts {
            orders: 0,
            constants: Vec::new(),
            blocks: Vec::new(),
        };
        let singularities = Vec::new();
        let mut operator = Self {
            form,
            blocks,
            groups,
            leading,
            parts,
            scaling,
            singularities,
            horizon: Mag::INFINITY,
            has_parameter,
            real: false,
            has_exact_right_side: true,
        };
        operator.set_orders(1)?;
        Ok(operator)
    }

    /// Keeps so many powers of ε from now on.
    pub(super) fn set_orders(&mut self, orders: usize) -> Result<()> {
        if orders != self.parts.orders {
            let scaling = &self.scaling;
            self.parts = Parts::new(&self.blocks, &self.groups, orders, |at| {
                scaling[at.col] - scaling[at.row]
            })?;
            let is_real = |c: &Element| {
                c.ball(64, &Context::default())
                    .is_ok_and(|ball| ball.is_real())
            };
            self.real =
                self.parts.polys().all(Poly::is_real) && self.parts.constants.iter().all(is_real);
        }
        Ok(())
    }

    pub fn is_system(&self) -> bool {
        matches!(self.form, Form::System(_))
    }

    /// Whether no ball is among the coefficients, or in the right side.
    pub fn is_exact(&self) -> bool {
        let mut coefficients = self.blocks.iter().flat_map(|block| &block.coefficients);
        self.has_exact_right_side && coefficients.all(Polynomial::is_exact)
    }

    /// The number of components.
    pub fn dim(&self) -> usize {
        self.groups.len()
    }

    /// The powers of ε that are kept.
    pub fn orders(&self) -> usize {
        self.parts.orders
    }

    /// The highest derivative: 1 for a system.
    pub fn order(&self) -> usize {
        self.blocks[0].coefficients.len() - 1
    }

    /// The dimension of the space of solutions.
    pub fn size(&self) -> usize {
        self.order() * self.dim()
    }

    /// The diagonal matrix that takes scaled components to the user's (`sign` 1), or back (−1).
    pub fn scaling_matrix(&self, sign: i64) -> Vec<Vector<usize>> {
        let power = |at: usize| Element::parameter_power(sign * self.scaling[at % self.dim()]);
        (0..self.size())
            .map(|at| Vector::from([(at, power(at))]))
            .collect()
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
                let is_root = match &singularity.factor {
                    Polynomial::Rational(factor) => point.is_root_of(factor).into(),
                    factor => factor.eval(&Element::from_number(point)).vanishes(),
                };
                match is_root {
                    Verdict::Proved => roots.push(i),
                    Verdict::Refuted => {}
                    Verdict::Undecided => return Err(undecided_point(point, &singularity.point)),
                }
            }
            near = roots;
        }
        // An exact root is one of the candidates, and the others fall away as the balls narrow.
        while near.len() > usize::from(point.is_exact()) {
            prec *= 4;
            if prec > 1 << if point.is_exact() { 24 } else { 14 } {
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
    /// is none of them, except `own`, whose offset is left out. A last offset leads to the horizon,
    /// if there is one.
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
        if self.is_entire() {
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
            .chain(self.offset_to_horizon(&ball).map(Ok))
            .collect()
    }

    /// Whether it is proved to have no finite singular point.
    pub fn is_entire(&self) -> bool {
        self.singularities.is_empty() && !self.horizon.is_finite()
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

    /// Whether a singular point is proved to stay where it is for small ε, or else on the real axis if
    /// `may_slide`. A simple root of a real polynomial does that.
    pub fn stays(&self, index: usize, may_slide: bool) -> bool {
        let singularity = &self.singularities[index];
        self.leading
            .iter()
            .filter(|leading| leading.has_parameter())
            .all(|leading| {
                may_slide && singularity.multiplicity == 1 && leading.is_real()
                    || fixed_order(&leading.shift(&singularity.exact)).is_ok()
            })
    }

    /// An upper bound on the moduli of the singular points.
    pub fn extent(&self) -> Mag {
        if self.horizon.is_finite() {
            return Mag::INFINITY;
        }
        self.singularities
            .iter()
            .map(|s| s.position.abs_upper())
            .fold(Mag::ZERO, Mag::max)
    }
}

fn undecided_point(point: &Number, singular: &Number) -> Error {
    let (point, singular) = (describe(point), describe(singular));
    let message = format!(
        "could not decide whether {point} is the singular point {singular}; write it as that, or move it"
    );
    Error::new(ErrorKind::Undecided, message)
}

fn singularities(leading: &Polynomial, ctx: &Context) -> Result<Vec<Singularity>> {
    let mut factors = Vec::new();
    for (factor, multiplicity) in leading.square_free()? {
        let (rational, rest) = factor.split_rational()?;
        factors.extend([rational.into(), rest].map(|factor| (factor, multiplicity)));
    }
    let count: usize = factors.iter().map(|(factor, _)| factor.len() - 1).sum();
    if count > SINGULAR_POINT_LIMIT {
        return Err(Error::limit(format!(
            "the equation has {count} singular points, past the limit of {SINGULAR_POINT_LIMIT}"
        )));
    }
    let mut all = Vec::new();
    for (factor, multiplicity) in factors
        .into_iter()
        .filter(|(factor, _)| !factor.is_constant())
    {
        for exact in factor.simple_roots(ctx)? {
            let point = exact.to_number()?;
            all.push(Singularity {
                position: point.ball(POSITION_BITS, ctx)?,
                // The modulus of a number in an irrational factor has other roots too.
                factor: exact
                    .modulus()
                    .filter(|_| factor.as_rational().is_some())
                    .map_or_else(|| factor.clone(), |modulus| modulus.clone().into()),
                point,
                exact,
                multiplicity,
            });
        }
    }
    Ok(all)
}

/// A leading coefficient without its constant factor, and the factor that it was multiplied by. It
/// does not vanish at ε = 0 for all z.
fn normalised(leading: &Polynomial) -> Result<(Polynomial, Element)> {
    if leading.as_rational().is_some() || has_open_degree(leading) {
        return Ok((leading.clone(), Element::one()));
    }
    let (trimmed, primitive) = (leading.trimmed()?, leading.primitive()?);
    if primitive.is_zero() {
        return Err(Error::invalid(
            "the leading coefficient is zero; leave its term out",
        ));
    }
    let factor = primitive.leading().div(&trimmed.leading())?;
    Ok((primitive, factor))
}

type Grouped = (Vec<Block<Polynomial>>, Vec<usize>, Vec<Polynomial>);

/// Only the rows that depend on each other get a common denominator.
fn system_blocks(rows: &[Row]) -> Result<Grouped> {
    let reads = rows
        .iter()
        .enumerate()
        .flat_map(|(i, row)| row.numerators.iter().map(move |(j, _)| (i, *j)));
    let (mut blocks, mut groups, mut leading) = (Vec::new(), vec![0; rows.len()], Vec::new());
    for members in components(rows.len(), reads) {
        let lcm = members.iter().try_fold(Polynomial::one(), |lcm, &row| {
            lcm.lcm(&rows[row].denominator)
        })?;
        let common = normalised(&lcm)?.0;
        let group = leading
            .iter()
            .position(|known| *known == common)
            .unwrap_or(leading.len());
        for row in members {
            let factor = -&common.exact_div(&rows[row].denominator)?;
            let mut diagonal = Polynomial::zero();
            for (col, numerator) in &rows[row].numerators {
                match *col == row {
                    true => diagonal = numerator * &factor,
                    false => blocks.push(Block::new(
                        row,
                        *col,
                        vec![numerator * &factor, Polynomial::zero()],
                    )),
                }
            }
            blocks.push(Block::new(row, row, vec![diagonal, common.clone()]));
            groups[row] = group;
        }
        leading.extend((group == leading.len()).then_some(common));
    }
    Ok((blocks, groups, leading))
}

/// The greatest s ≤ 0 with s_row ≤ s_col + (the lowest power of ε in that cell): shortest paths.
fn scaling(blocks: &[Block<Polynomial>], dim: usize) -> Result<Vec<i64>> {
    let mut edges = Vec::new();
    for block in blocks {
        for polynomial in &block.coefficients {
            edges.extend(polynomial.lowest_power()?.map(|power| (block.place, power)));
        }
    }
    let mut scaling = vec![0; dim];
    for _ in 0..=dim {
        let mut is_done = true;
        for (place, power) in &edges {
            if scaling[place.col] + power < scaling[place.row] {
                (scaling[place.row], is_done) = (scaling[place.col] + power, false);
            }
        }
        if is_done {
            return Ok(scaling);
        }
    }
    let cause = match dim {
        1 => {
            "the leading coefficient vanishes with the parameter, so the solutions may have an essential singularity and no Laurent series"
        }
        _ => {
            "no scaling of the components removes the poles in the parameter, so the solutions may have no Laurent series"
        }
    };
    Err(Error::new(ErrorKind::NoExpansion, cause))
}

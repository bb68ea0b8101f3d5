//! The coefficients of an equation or a system, and the exact changes that are made to them.

use std::collections::BTreeMap;

use rug::Integer;

use crate::field::Polynomial;
use crate::{Error, Result};

const ORDER_LIMIT: usize = 1000;
/// The most rows of a system.
pub(crate) const SIZE_LIMIT: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Σ a_k y^(k) = right side, of order r ≥ 1 with a_r ≠ 0.
    Scalar {
        coefficients: Vec<Polynomial>,
        right_side: Polynomial,
    },
    System(Vec<Row>),
}

/// denominator·Y_i′ = Σ numerator·Y_col.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub denominator: Polynomial,
    /// By rising column, without zeros.
    pub numerators: Vec<(usize, Polynomial)>,
}

impl Form {
    /// Drops the highest coefficients whose value is zero.
    pub fn scalar(mut coefficients: Vec<Polynomial>, right_side: Polynomial) -> Result<Self> {
        while let Some(leading) = coefficients.last()
            && leading
                .vanishes()
                .decide(|| "whether the leading coefficient is zero".into())?
        {
            coefficients.pop();
        }
        if coefficients.len() < 2 {
            return Err(Error::invalid(
                "this equation has order 0: it holds no derivative",
            ));
        }
        Ok(Self::Scalar {
            coefficients,
            right_side,
        })
    }

    /// From the row, the column, the numerator and the denominator of each entry.
    pub fn system(
        size: usize,
        entries: Vec<(usize, usize, Polynomial, Polynomial)>,
    ) -> Result<Self> {
        if size == 0 || size > SIZE_LIMIT {
            return Err(Error::limit(format!(
                "the size {size} of a system is past the limits of 1 and {SIZE_LIMIT}"
            )));
        }
        let mut rows = vec![BTreeMap::new(); size];
        for (row, col, above, below) in entries {
            if below
                .vanishes()
                .decide(|| "whether a denominator is zero".into())?
            {
                return Err(Error::invalid("division by zero"));
            }
            if row.max(col) >= size || rows[row].insert(col, above.lowest_terms(&below)?).is_some()
            {
                return Err(Error::invalid(format!(
                    "the entry ({row}, {col}) lies outside the matrix, or is given twice"
                )));
            }
        }
        let row = |entries: BTreeMap<usize, (Polynomial, Polynomial)>| {
            let entries = || entries.iter().filter(|(_, (above, _))| !above.is_zero());
            let denominator =
                entries().try_fold(Polynomial::one(), |lcm, (_, (_, below))| lcm.lcm(below))?;
            let numerator = |(&col, (above, below)): (_, &(Polynomial, _))| {
                Ok((col, above * &denominator.exact_div(below)?))
            };
            Ok(Row {
                numerators: entries().map(numerator).collect::<Result<_>>()?,
                denominator,
            })
        };
        Ok(Self::System(
            rows.into_iter().map(row).collect::<Result<_>>()?,
        ))
    }

    /// The dimension of the space of solutions without a right side.
    pub fn size(&self) -> usize {
        match self {
            Self::Scalar { coefficients, .. } => coefficients.len() - 1,
            Self::System(rows) => rows.len(),
        }
    }

    pub fn is_homogeneous(&self) -> bool {
        !matches!(self, Self::Scalar { right_side, .. } if !right_side.is_zero())
    }

    /// The polynomials of each equation, the leading one first.
    fn equations(&mut self) -> Vec<Vec<&mut Polynomial>> {
        match self {
            Self::Scalar {
                coefficients,
                right_side,
            } => {
                vec![coefficients.iter_mut().rev().chain([right_side]).collect()]
            }
            Self::System(rows) => (rows.iter_mut())
                .map(
                    |Row {
                         denominator,
                         numerators,
                     }| {
                        [denominator]
                            .into_iter()
                            .chain(numerators.iter_mut().map(|(_, p)| p))
                            .collect()
                    },
                )
                .collect(),
        }
    }

    pub fn has_parameter(&self) -> bool {
        match self {
            Self::Scalar {
                coefficients,
                right_side,
            } => coefficients
                .iter()
                .chain([right_side])
                .any(Polynomial::has_parameter),
            Self::System(rows) => rows.iter().any(|row| {
                row.denominator.has_parameter()
                    || row.numerators.iter().any(|(_, p)| p.has_parameter())
            }),
        }
    }

    /// Each equation over the greatest common divisor of its polynomials, if that can be decided.
    pub fn without_common_factor(&self) -> Self {
        let mut form = self.clone();
        for polys in form.equations() {
            let common = polys[1..]
                .iter()
                .try_fold(polys[0].clone(), |common, poly| {
                    if common.is_constant() {
                        Ok(common)
                    } else {
                        common.gcd(poly)
                    }
                });
            let common = common.ok().filter(|common| !common.is_constant());
            let divide = |common| {
                polys
                    .iter()
                    .map(|poly| poly.exact_div(&common))
                    .collect::<Result<Vec<_>>>()
                    .ok()
            };
            for (quotient, poly) in common.and_then(divide).into_iter().flatten().zip(polys) {
                *poly = quotient;
            }
        }
        form
    }

    /// The equation in t = 1/z.
    ///
    /// With the Lah numbers L, (d/dz)^k = (−1)^k·Σ_j L(k, j)·t^(k+j)·(d/dt)^j.
    pub(super) fn inverted(&self) -> Self {
        let mut form = self.clone();
        for polys in form.equations() {
            let degree = polys.iter().map(|poly| poly.len()).max().unwrap_or(1) - 1;
            polys
                .into_iter()
                .for_each(|poly| *poly = poly.reversed(degree));
        }
        match &mut form {
            Self::Scalar { coefficients, .. } => {
                let mut inverted = vec![Polynomial::zero(); coefficients.len()];
                inverted[0] = coefficients[0].clone();
                for (k, poly) in coefficients.iter().enumerate().skip(1) {
                    let mut lah: Integer = Integer::from(Integer::factorial(k as u32))
                        * if k % 2 == 0 { 1 } else { -1 };
                    for (j, sum) in inverted.iter_mut().enumerate().take(k + 1).skip(1) {
                        *sum = &*sum + &poly.scale(&lah.clone().into()).mul_power(k + j);
                        lah = lah * (k - j) / (j * (j + 1));
                    }
                }
                *coefficients = inverted;
            }
            Self::System(rows) => rows
                .iter_mut()
                .for_each(|row| row.denominator = -&row.denominator.mul_power(2)),
        }
        for polys in form.equations() {
            let power = polys
                .iter()
                .filter_map(|poly| poly.valuation())
                .min()
                .unwrap_or(0);
            polys
                .into_iter()
                .for_each(|poly| *poly = poly.div_power(power));
        }
        form
    }

    /// Differentiates L·y = f until the right side is gone. That keeps the leading coefficient, so the
    /// zeros of f do not become singular points.
    pub(super) fn homogeneous(&self) -> Result<Self> {
        let Self::Scalar {
            coefficients,
            right_side,
        } = self
        else {
            return Ok(self.clone());
        };
        if coefficients.len() - 1 + right_side.len() > ORDER_LIMIT {
            return Err(Error::limit(format!(
                "the order plus the degree of the right side is past the limit of {ORDER_LIMIT}"
            )));
        }
        let mut coefficients = coefficients.clone();
        for _ in 0..right_side.len() {
            coefficients.push(Polynomial::zero());
            for k in (0..coefficients.len()).rev() {
                let derivative = coefficients[k].derivative();
                coefficients[k] = match k {
                    0 => derivative,
                    _ => &derivative + &coefficients[k - 1],
                };
            }
        }
        Ok(Self::Scalar {
            coefficients,
            right_side: Polynomial::zero(),
        })
    }
}

//! Certified roots of polynomials.
//!
//! Aberth's iteration guesses. The proof is that the disk of radius `n·|p(z)/p'(z)|` around any `z`
//! holds a root, so `n` such disks that are disjoint hold one each.

mod aberth;
mod grid;
mod guess;
mod newton;

pub use newton::refine_root;

use crate::complex::Complex;
use crate::mag::Mag;
use crate::polynomial::Polynomial;
use crate::real::Real;
use grid::Grid;

/// Why roots could not be certified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RootError {
    /// The last coefficient could not be told from zero, or a coefficient is not finite.
    #[error("the leading coefficient cannot be told from zero, or a coefficient is not finite")]
    Degenerate,
    /// Two roots are equal, or too close for the effort allowed or for the coefficients' radii.
    #[error("the roots could not be separated; the polynomial may have a repeated root")]
    NotSeparated,
    /// Newton's method did not narrow the ball.
    #[error(
        "the root could not be refined; its ball may not isolate it, or the coefficients may be inexact"
    )]
    NotRefined,
}

/// A polynomial and its derivative.
struct Pair {
    value: Polynomial,
    slope: Polynomial,
}

impl Pair {
    fn new(coefficients: Vec<Complex>) -> Self {
        let value = Polynomial::new(coefficients);
        Self {
            slope: value.derivative(),
            value,
        }
    }

    /// The radius of a disk that holds a root, around a point with this value and slope.
    fn inclusion_radius(&self, value: &Complex, slope: &Complex) -> Mag {
        // |p'/p| = |Σ 1/(z - root)| <= n / (distance to the nearest root).
        Mag::from_u64(self.value.degree() as u64) * value.abs_upper() / slope.abs_lower()
    }
}

/// A disk that holds at least one root. Its centre is exact.
#[derive(Clone)]
struct Disk {
    centre: Complex,
    radius: Mag,
}

impl Disk {
    fn around(centre: Complex, pair: &Pair, prec: u64) -> Self {
        let radius = pair.inclusion_radius(
            &pair.value.eval(&centre, prec),
            &pair.slope.eval(&centre, prec),
        );
        Self { centre, radius }
    }

    /// Whether the disk is small beside its distance from 0 and the `gap` to the other centres.
    /// The margin is what Newton's method needs to converge from the centre.
    fn is_isolated(&self, gap: Mag, degree: usize) -> bool {
        self.radius * Mag::from_u64(16 * degree as u64) < gap
            && self.radius.mul_2exp(20) < self.centre.abs_lower()
    }
}

const FIRST_PRECISION: u64 = 120;

/// Disjoint balls that hold one root each of a square-free polynomial, by rising real part.
///
/// `coefficients(prec)` gives the coefficients to `prec` bits, from the constant one up. If they are
/// all real, real roots come out exactly real, and the others in exactly conjugate pairs. A root 0
/// needs a constant coefficient that is exactly 0.
///
/// ```
/// use midrad::{Complex, Mag, isolate_roots, refine_root};
///
/// let cubic = |_| [-2, 0, 0, 1].map(Complex::from).to_vec();
/// let roots = isolate_roots(&cubic)?;
/// let real = refine_root(&cubic, &roots[2], 1000)?;
/// assert!(real.is_real() && real.rad() < Mag::pow2(-999));
/// assert!(real.pow(3, 1000).contains(&Complex::from(2)));
/// # Ok::<(), midrad::RootError>(())
/// ```
pub fn isolate_roots(
    coefficients: &dyn Fn(u64) -> Vec<Complex>,
) -> Result<Vec<Complex>, RootError> {
    let mut prec = FIRST_PRECISION;
    let mut first = coefficients(prec);
    let unclear = |a: &Complex| !a.is_zero() && a.contains_zero();
    while first.last().is_none_or(Complex::contains_zero)
        || unclear(&first[0])
        || !first.iter().all(Complex::is_finite)
    {
        prec *= 2;
        if prec > 1 << 16 {
            return Err(RootError::Degenerate);
        }
        first = coefficients(prec);
    }
    let zeros = first.iter().take_while(|a| a.is_zero()).count();
    if zeros > 1 {
        return Err(RootError::NotSeparated);
    }
    let mut roots = vec![Complex::zero(); zeros];
    if first.len() > zeros + 1 {
        let cofactor = |prec| coefficients(prec).split_off(zeros);
        roots.extend(isolate_nonzero(
            Pair::new(first.split_off(zeros)),
            &cofactor,
            prec,
        )?);
    }
    roots.sort_by(|a, b| {
        a.re()
            .cmp_midpoints(b.re())
            .then_with(|| a.im().cmp_midpoints(b.im()))
    });
    Ok(roots)
}

fn isolate_nonzero(
    mut pair: Pair,
    coefficients: &dyn Fn(u64) -> Vec<Complex>,
    mut prec: u64,
) -> Result<Vec<Complex>, RootError> {
    let degree = pair.value.degree();
    let (guesses, polished) = guess::roots(&pair.value.coefficients);
    if polished {
        let mirrored = |z: &Complex| {
            pair.value.real
                && z.im().mantissa().is_negative()
                && z.im().abs_upper().mul_2exp(10) > z.re().abs_upper()
        };
        let disks: Vec<_> = guesses
            .iter()
            .filter(|z| !mirrored(z))
            .map(|z| Disk::around(z.clone(), &pair, prec))
            .collect();
        if let Some(roots) = certify(&disks, &pair) {
            return Ok(roots);
        }
    }
    let mut disks: Vec<_> = guesses
        .into_iter()
        .map(|centre| Disk {
            centre,
            radius: Mag::INFINITY,
        })
        .collect();
    let mut active: Vec<_> = (0..degree).collect();
    loop {
        aberth::iterate(&pair, &mut disks, &active, prec);
        if let Some(roots) = certify(&disks, &pair) {
            return Ok(roots);
        }
        if prec > precision_limit(&pair.value) {
            return Err(RootError::NotSeparated);
        }
        // Disks grow when they are moved onto the real axis, so aim past what `certify` asks.
        let gaps = Grid::new(&disks).gaps(&disks);
        let settled = |k: usize| {
            let wider = Disk {
                centre: disks[k].centre.clone(),
                radius: disks[k].radius.mul_2exp(4),
            };
            wider.is_isolated(gaps[k], degree)
        };
        active = (0..degree).filter(|&k| !settled(k)).collect();
        if active.is_empty() {
            active = (0..degree).collect();
        }
        prec *= 2;
        pair = Pair::new(coefficients(prec));
        aberth::restart_clusters(&pair, &mut disks, &active, prec);
    }
}

/// Where to give up. Roots of integer polynomials are at least about 2^-(degree·height) apart.
fn precision_limit(polynomial: &Polynomial) -> u64 {
    let degree = polynomial.degree() as u64;
    let sizes = polynomial
        .coefficients
        .iter()
        .filter(|a| !a.contains_zero());
    let height = sizes
        .map(|a| a.abs_upper().exponent().unsigned_abs())
        .max()
        .unwrap_or(0);
    (4 * degree)
        .saturating_mul(height + 16)
        .min((1 << 25) / degree)
        .max(1 << 15)
}

/// One ball for each root, if the disks isolate them all.
fn certify(disks: &[Disk], pair: &Pair) -> Option<Vec<Complex>> {
    let (degree, real) = (pair.value.degree(), pair.value.real);
    let mut all = Vec::with_capacity(degree);
    for disk in disks {
        let height = disk.centre.im().abs_upper();
        if !real {
            all.push(disk.clone());
        } else if height <= disk.radius {
            // The only root in a disk that is its own mirror image is real.
            all.push(Disk {
                centre: disk.centre.re().clone().into(),
                radius: disk.radius + height,
            });
        } else if disk.centre.im().mantissa().is_positive() {
            all.push(Disk {
                centre: disk.centre.conj(),
                radius: disk.radius,
            });
            all.push(disk.clone());
        }
    }
    let gaps = Grid::new(&all).gaps(&all);
    if all.len() != degree
        || !all
            .iter()
            .zip(gaps)
            .all(|(disk, gap)| disk.is_isolated(gap, degree))
    {
        return None;
    }
    // Doubling keeps the root away from the edge, which `refine_root` relies on.
    Some(
        all.into_iter()
            .map(|disk| {
                let is_real = real && disk.centre.is_real();
                widened(disk.centre, disk.radius.mul_2exp(1), is_real)
            })
            .collect(),
    )
}

fn widened(centre: Complex, radius: Mag, is_real: bool) -> Complex {
    let (re, im) = centre.into_parts();
    Complex::new(
        re.with_error(radius),
        if is_real {
            Real::zero()
        } else {
            im.with_error(radius)
        },
    )
}

//! A window on the plane, at any magnification.
//!
//! Offsets from the window are taken between balls, and only then rounded to floats, so points
//! stay apart that floats could not tell apart or could not hold.

use holonomic::{Complex, Real};
use midrad::Mag;
use num_complex::Complex64;

const PREC: u64 = 512;

/// Axes count from 0 unless that is this many times farther than the window is large.
const FAR: u64 = 64;

/// Coordinates in which points of some size and place are moderate floats.
pub struct Scale {
    pub origin: Complex,
    /// The power of ten that coordinates count in.
    pub unit: i64,
    factor: Real,
}

impl Scale {
    pub fn new(points: &[&Complex]) -> Self {
        let anchor = points
            .first()
            .map_or_else(Complex::zero, |point| point.midpoint());
        let offsets = points.iter().map(|point| point.sub(&anchor, 32));
        let spread = offsets
            .filter(|offset| !offset.contains_zero())
            .map(|offset| offset.abs_upper())
            .max();
        let distance = anchor.abs_upper();
        let size = spread.unwrap_or(if distance.is_zero() {
            Mag::ONE
        } else {
            distance
        });
        let unit = Some(size.mul_2exp(1).decimal_exponent())
            .filter(|unit| !(-2..=3).contains(unit))
            .unwrap_or(0);
        let power = Real::from(10).pow(unit.unsigned_abs(), 64);
        Self {
            origin: if distance > size * Mag::from_u64(FAR) {
                anchor
            } else {
                Complex::zero()
            },
            unit,
            factor: if unit > 0 { power.inv(64) } else { power }.into_midpoint(),
        }
    }

    pub fn project(&self, point: &Complex) -> Complex64 {
        point
            .sub(&self.origin, PREC)
            .mul_real(&self.factor, 64)
            .to_c64()
    }

    /// The origin in a few digits, unless it is 0.
    pub fn origin_text(&self) -> Option<String> {
        let places = 6 - self.origin.abs_upper().decimal_exponent();
        let digits = self.origin.to_decimal(places);
        (!self.origin.is_zero()).then(|| match (digits.re(), digits.im()) {
            (re, "0") => re.to_owned(),
            (re, im) if im.starts_with('-') => format!("{re} - {}i", &im[1..]),
            (re, im) => format!("{re} + {im}i"),
        })
    }
}

/// A rectangle in the coordinates of a [`Scale`], drawn with equal axes.
pub struct View {
    pub scale: Scale,
    pub centre: Complex64,
    /// From the centre to the upper right corner.
    pub half: Complex64,
    /// The length of one pixel.
    pub pixel: f64,
}

impl View {
    /// A view of these points, `margin` times as large as they need, in a panel of so many pixels.
    pub fn around(points: &[&Complex], (width, height): (f64, f64), margin: f64) -> Self {
        let scale = Scale::new(points);
        let places: Vec<_> = points.iter().map(|point| scale.project(point)).collect();
        let (x, wide) = middle_and_length(places.iter().map(|place| place.re));
        let (y, high) = middle_and_length(places.iter().map(|place| place.im));
        let (centre, pixel) = (
            Complex64::new(x, y),
            margin * (wide / width).max(high / height),
        );
        // A lone point is shown with 0.
        let lone = wide.max(high) <= 1e-9 * centre.norm();
        let pixel = if lone {
            2.0 * margin * centre.norm().max(1.0) / height
        } else {
            pixel
        };
        Self {
            scale,
            centre,
            half: Complex64::new(width, height) * pixel / 2.0,
            pixel,
        }
    }

    /// The coordinates of a point, if it is in view.
    pub fn place(&self, point: &Complex) -> Option<Complex64> {
        Some(self.scale.project(point)).filter(|&place| self.holds(place))
    }

    pub fn holds(&self, place: Complex64) -> bool {
        let offset = place - self.centre;
        offset.re.abs() <= self.half.re && offset.im.abs() <= self.half.im
    }

    /// The lower left and the upper right corner, as points of the plane.
    pub fn corners(&self) -> [Complex; 2] {
        [self.centre - self.half, self.centre + self.half].map(|corner| {
            let offset = Complex::from_c64(corner).div_real(&self.scale.factor, 64);
            offset.add(&self.scale.origin, PREC)
        })
    }

    /// The part of a segment that is in view.
    pub fn segment(&self, from: &Complex, to: &Complex) -> Option<[Complex64; 2]> {
        // The ends may be too far for floats, so the line is taken as its direction and its
        // distance from the origin: the imaginary part of either end, once it is turned level.
        let span = to.sub(from, PREC).into_midpoint();
        if span.is_zero() {
            return None;
        }
        let direction = span.div_real(&span.abs(PREC), PREC);
        let reach = self.centre.norm() + self.half.norm();
        let [from, to] = [from, to].map(|end| {
            let level = end
                .sub(&self.scale.origin, PREC)
                .mul(&direction.conj(), PREC);
            let level = level.mul_real(&self.scale.factor, 64).to_c64();
            Complex64::new(level.re.clamp(-reach, reach), level.im) * direction.to_c64()
        });
        self.clip(from, to)
    }

    /// As [`segment`](Self::segment), between coordinates.
    pub fn clip(&self, from: Complex64, to: Complex64) -> Option<[Complex64; 2]> {
        let (start, span) = (from - self.centre, to - from);
        let (mut first, mut last) = (0.0_f64, 1.0_f64);
        for (start, span, half) in [
            (start.re, span.re, self.half.re),
            (start.im, span.im, self.half.im),
        ] {
            let (a, b) = ((-half - start) / span, (half - start) / span);
            (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
        }
        (first < last && span.is_finite()).then(|| [from + span * first, from + span * last])
    }
}

/// Of the smallest interval that holds the values, or of 0 alone if there are none.
pub fn middle_and_length(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(0.0);
    ((low + high) / 2.0, high - low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_segment_keeps_its_side_of_a_point_it_grazes() {
        let point = Complex::one();
        let gap = Complex::one().mul_i().mul_2exp(-100);
        let [from, near, to] = [0, 1, 2].map(|x| Complex::from(x).add(&gap, PREC));
        let view = View::around(&[&point, &near], (400.0, 200.0), 1.25);
        let [left, right] = view.segment(&from, &to).unwrap();
        let pixels = |place: Complex64| (place - view.place(&point).unwrap()) / view.pixel;
        assert!((pixels(left) - Complex64::new(-200.0, 160.0)).norm() < 0.01);
        assert!((pixels(right) - Complex64::new(200.0, 160.0)).norm() < 0.01);
        assert_eq!(view.segment(&from, &from.mul_2exp(1)), None);
    }
}

//! The graph of a solution along a path.

use holonomic::{Complex, Sample};
use num_complex::Complex64;
use plotters::prelude::*;

use super::panel::{self, Area, Axis, Drawn, INK, colour, lettering};
use super::view::{Scale, middle_and_length};

/// With more samples than this, the curve alone is drawn.
const MAX_DOTS: usize = 60;

pub fn draw(area: &Area, samples: &[Sample], variable: &str, function: &str) -> Drawn<()> {
    let (x, abscissas) = horizontal(samples, variable);
    let values: Vec<_> = samples.iter().filter_map(Sample::value).collect();
    let is_real = values.iter().all(|value| value.im().contains_zero());
    let zero = Complex::zero();
    let scale = Scale::new(&[&[&zero], &values[..]].concat());
    let parts: &[(&str, Part)] = match is_real {
        true => &[("", |z| z.re)],
        false => &[("Re", |z| z.re), ("Im", |z| z.im)],
    };
    let heights: Vec<_> = samples
        .iter()
        .map(|s| s.value().map(|value| scale.project(value)))
        .collect();
    let all = heights
        .iter()
        .flatten()
        .flat_map(|&z| parts.iter().map(move |(_, part)| part(z)));
    let y = axis(format!("{function}({variable})"), scale.unit, all, 1.1);
    let title = format!("The solution at {} points of the path", samples.len());
    let chart = panel::chart(area, &title, x, y)?;

    let points: Vec<_> = abscissas
        .into_iter()
        .zip(heights)
        .map(|(x, z)| z.map(|z| (x, z)))
        .collect();
    for (index, (name, part)) in parts.iter().enumerate() {
        // A sample without a value breaks the curve.
        for piece in points.split(Option::is_none) {
            let curve: Vec<_> = piece.iter().flatten().map(|&(x, z)| (x, part(z))).collect();
            if samples.len() <= MAX_DOTS || curve.len() == 1 {
                let dot = |&at| {
                    chart
                        .plotting_area()
                        .draw(&Circle::new(at, 3, colour(index).filled()))
                };
                curve.iter().try_for_each(dot)?;
            }
            chart
                .plotting_area()
                .draw(&PathElement::new(curve, colour(index).stroke_width(2)))?;
        }
        if !is_real {
            let left = area.dim_in_pixel().0 as i32 - 200 + 90 * index as i32;
            area.draw(&PathElement::new(
                [(left, 19), (left + 24, 19)],
                colour(index).stroke_width(2),
            ))?;
            area.draw_text(name, &lettering(&INK), (left + 30, 19))?;
        }
    }
    Ok(())
}

type Part = fn(Complex64) -> f64;

/// The variable itself if the path goes one way along the real line, and else the way travelled.
fn horizontal(samples: &[Sample], variable: &str) -> (Axis, Vec<f64>) {
    let positions: Vec<_> = samples.iter().map(Sample::position).collect();
    let scale = Scale::new(&positions);
    let xs: Vec<_> = positions
        .iter()
        .map(|position| scale.project(position).re)
        .collect();
    let one_way = xs.is_sorted_by(|a, b| a < b) || xs.is_sorted_by(|a, b| a > b);
    if one_way && positions.iter().all(|position| position.is_real()) {
        let name = match scale.origin_text() {
            Some(origin) => format!("{variable} − {variable}₀, where {variable}₀ ≈ {origin}"),
            None => variable.into(),
        };
        return (axis(name, scale.unit, xs.iter().copied(), 1.02), xs);
    }
    let fractions: Vec<_> = (0..xs.len())
        .map(|k| k as f64 / (xs.len() - 1) as f64)
        .collect();
    let name = "fraction of the path travelled".into();
    (axis(name, 0, fractions.iter().copied(), 1.02), fractions)
}

fn axis(name: String, unit: i64, values: impl Iterator<Item = f64> + Clone, margin: f64) -> Axis {
    let (middle, length) = middle_and_length(values);
    let half = if length > 1e-6 * middle.abs().max(0.1) {
        margin * length / 2.0
    } else {
        middle.abs().max(1.0)
    };
    Axis {
        name,
        unit,
        range: middle - half..middle + half,
    }
}

//! The picture of Table 1: for each case, time above and memory below.

use holonomic_benches::{Measurement, Outcome};
use plotters::prelude::*;

use crate::{Point, TREES};

const COLOURS: [RGBColor; 2] = [RGBColor(213, 94, 0), RGBColor(0, 114, 178)];

/// A name, and how it is read from a run.
type Quantity = (&'static str, fn(&Measurement) -> f64);
const QUANTITIES: [Quantity; 2] = [
    ("seconds", |run| run.seconds),
    ("peak MB", |run| (run.bytes / 1e6).max(0.1)),
];

pub fn save(file: &str, cases: &[(&str, Vec<Point>)]) -> Outcome {
    let root = SVGBackend::new(file, (300 * cases.len() as u32, 560)).into_drawing_area();
    root.fill(&WHITE)?;
    for (at, area) in root.split_evenly((2, cases.len())).iter().enumerate() {
        let ((case, points), (unit, read)) =
            (&cases[at % cases.len()], QUANTITIES[at / cases.len()]);
        let values = || points.iter().flat_map(|point| &point.trees).map(read);
        let (low, high) = (
            values().fold(f64::MAX, f64::min),
            values().fold(0.0, f64::max),
        );
        let digits = points[0].digits as f64..points[points.len() - 1].digits as f64;
        let mut chart = ChartBuilder::on(area)
            .caption(case, ("sans-serif", 18))
            .margin(14)
            .x_label_area_size(36)
            .y_label_area_size(50)
            .build_cartesian_2d(digits.log_scale(), (low / 1.5..high * 1.5).log_scale())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(4)
            .y_labels(5)
            .label_style(("sans-serif", 14))
            .x_label_formatter(&|x| format!("{x:.0e}"))
            .y_label_formatter(&|y| format!("{y}"))
            .x_desc("digits")
            .y_desc(unit)
            .draw()?;
        for (tree, (name, colour)) in TREES.iter().zip(COLOURS).enumerate() {
            let line = points
                .iter()
                .map(|p| (p.digits as f64, read(&p.trees[tree])));
            let style = colour.stroke_width(2);
            chart
                .draw_series(LineSeries::new(line, style))?
                .label(name.to_lowercase())
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 14))
            .draw()?;
    }
    Ok(root.present()?)
}

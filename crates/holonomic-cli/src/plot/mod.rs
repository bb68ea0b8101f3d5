//! Pictures in SVG: the plane, its crowded places magnified, and the graph of samples.

mod graph;
mod panel;
mod plane;
mod scene;
mod view;
mod zoom;

use std::path::Path;

use holonomic::Sample;
use plotters::prelude::*;

use crate::failure::{Cause, Failure, Result};
use crate::outcome::{Finding, Outcome, Report};
use crate::output::series::power_name;
use panel::Drawn;
use scene::Scene;

const WIDTH: u32 = 960;
const LEGEND_HEIGHT: u32 = 44;
const PLANE_HEIGHT: u32 = 660;
const ZOOM_HEIGHT: u32 = 440;
/// A series has a graph for each of its first powers.
const MOST_GRAPHS: usize = 12;
const GRAPH_HEIGHT: u32 = 460;

/// Refuses, before the work starts, a file that could not be the picture.
pub fn check_destination(file: &Path) -> Result<()> {
    let folder = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let cause = if file
        .extension()
        .is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
    {
        "pictures are SVG, so end the name in .svg"
    } else if file.is_dir() {
        "it is a folder"
    } else if folder.is_some_and(|folder| !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(Failure::wrong_input(format!(
        "cannot plot to {}: {cause}",
        file.display()
    )))
}

pub fn save(file: &Path, report: &Report) -> Result<()> {
    let Some(svg) = svg(report)? else {
        return Ok(());
    };
    std::fs::write(file, svg).map_err(|error| {
        Failure::new(
            Cause::NoAnswer,
            format!("cannot write {}: {error}", file.display()),
        )
    })
}

/// Nothing for a result that does not lie in a plane.
pub fn svg(report: &Report) -> Result<Option<String>> {
    let Outcome::InPlane(setting, finding) = &report.outcome else {
        return Ok(None);
    };
    let scene = Scene::new(setting, finding, report.stats.steps())?;
    let mut svg = String::new();
    draw(&mut svg, &scene, finding, setting.equation.function())
        .map_err(|error| Failure::new(Cause::NoAnswer, format!("cannot draw: {error}")))?;
    Ok(Some(svg))
}

fn draw(svg: &mut String, scene: &Scene, finding: &Finding, function: &str) -> Drawn<()> {
    let shapes = [(WIDTH, PLANE_HEIGHT), (WIDTH / 2, ZOOM_HEIGHT)].map(panel::inner_size);
    let atlas = zoom::Atlas::new(scene, shapes[0], shapes[1]);
    let graphs: Vec<(String, &[Sample])> = match finding {
        Finding::Samples(samples) => vec![(function.to_owned(), samples)],
        Finding::Series(name, terms) => (terms.iter().take(MOST_GRAPHS))
            .filter_map(|(power, term)| match term {
                Finding::Samples(samples) => Some((
                    format!("[{}] {function}", power_name(name, *power)),
                    &samples[..],
                )),
                _ => None,
            })
            .collect(),
        _ => Vec::new(),
    };
    let graph_height = graphs.len() as u32 * GRAPH_HEIGHT;
    let zoom_rows = atlas.views.len() / 2;
    let height = graph_height + LEGEND_HEIGHT + PLANE_HEIGHT + zoom_rows as u32 * ZOOM_HEIGHT;
    let page = SVGBackend::with_string(svg, (WIDTH, height)).into_drawing_area();
    page.fill(&WHITE)?;

    let (graph, rest) = page.split_vertically(graph_height);
    for (area, (function, samples)) in graph
        .split_evenly((graphs.len().max(1), 1))
        .iter()
        .zip(&graphs)
    {
        graph::draw(area, samples, scene.variable, function)?;
    }
    let (legend, rest) = rest.split_vertically(LEGEND_HEIGHT);
    plane::draw_legend(&legend, scene, atlas.is_complete)?;
    let (whole, rest) = rest.split_vertically(PLANE_HEIGHT);
    let zooms = rest.split_evenly((zoom_rows.max(1), 2));
    let areas = std::iter::once(&whole).chain(&zooms);
    for (index, area) in areas.take(atlas.views.len()).enumerate() {
        plane::draw(area, scene, &atlas, index)?;
    }
    Ok(page.present()?)
}

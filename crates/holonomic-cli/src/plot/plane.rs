//! One view of the plane, with its singular points, paths and steps.

use std::f64::consts::TAU;

use holonomic::{Complex, Step};
use num_complex::Complex64;
use plotters::prelude::*;

use super::panel::{self, Area, Axis, Chart, Drawn, INK, colour, lettering};
use super::scene::Scene;
use super::view::View;
use super::zoom::{Atlas, CROWDED, letter};

const STEP: RGBColor = RGBColor(0x70, 0x70, 0x70);
const DISK: RGBColor = RGBColor(0xc8, 0xd0, 0xd8);
const FRAME: RGBColor = RGBColor(0x88, 0x33, 0x99);

/// With more steps than this, their disks would hide the rest.
const MAX_DISKS: usize = 60;

pub fn draw(area: &Area, scene: &Scene, atlas: &Atlas, index: usize) -> Drawn<()> {
    let view = &atlas.views[index];
    let origin = view.scale.origin_text();
    let z = scene.variable;
    let mut title = match (index, atlas.parents[index]) {
        (0, _) => format!("The {z} plane"),
        (_, 0) => format!("{}: magnified", letter(index)),
        (_, parent) => format!("{}: inside {}", letter(index), letter(parent)),
    };
    title.extend(origin.iter().map(|origin| format!(", {z}₀ ≈ {origin}")));
    let axis = |part: &str, centre: f64, half: f64| Axis {
        name: match origin {
            Some(_) => format!("{part} ({z} − {z}₀)"),
            None => format!("{part} {z}"),
        },
        unit: view.scale.unit,
        range: centre - half..centre + half,
    };
    let (x, y) = (
        axis("Re", view.centre.re, view.half.re),
        axis("Im", view.centre.im, view.half.im),
    );
    let pen = Pen {
        chart: panel::chart(area, &title, x, y)?,
        view,
    };

    pen.steps(scene.steps)?;
    pen.polygon(&scene.path, colour(0))?;
    for ray in &scene.directions {
        pen.polygon(ray, colour(1))?;
    }
    // A long loop goes part of the way around nearer points, whose own loops should stay on top.
    let mut loops: Vec<_> = scene.loops.iter().enumerate().collect();
    loops.sort_by_key(|(_, vertices)| std::cmp::Reverse(vertices.len()));
    for (number, vertices) in loops {
        pen.polygon(vertices, colour(number))?;
    }
    pen.landmarks(scene)?;
    let mut children = (1..atlas.views.len()).filter(|&child| atlas.parents[child] == index);
    children.try_for_each(|child| pen.frame(&atlas.views[child], letter(child)))
}

pub fn draw_legend(area: &Area, scene: &Scene, is_complete: bool) -> Drawn<()> {
    let mut at = (panel::LEFT as i32, 26);
    let mut caption = |text: &str| -> Drawn<(i32, i32)> {
        let mark = (at.0 + 6, at.1);
        area.draw_text(text, &lettering(&INK), (at.0 + 20, at.1))?;
        at.0 += 44 + 8 * text.len() as i32;
        Ok(mark)
    };
    if !scene.singular.is_empty() {
        let text = if scene.loops.is_empty() {
            "singular point"
        } else {
            "singular point and its loop's number"
        };
        area.draw(&Cross::new(caption(text)?, 4, INK.stroke_width(2)))?;
    }
    if !scene.path.is_empty() && !scene.infinite.contains(&0) {
        let text = if scene.path.len() > 1 {
            "start"
        } else {
            "base point"
        };
        area.draw(&Circle::new(caption(text)?, 7, colour(0).stroke_width(2)))?;
    }
    if scene.path.len() > 1 {
        area.draw(&Circle::new(caption("vertex")?, 4, colour(0).filled()))?;
    }
    if !scene.directions.is_empty() {
        let (x, y) = caption("singular direction")?;
        area.draw(&PathElement::new(
            [(x - 8, y), (x + 8, y)],
            colour(1).stroke_width(2),
        ))?;
    }
    if !scene.steps.is_empty() {
        area.draw(&Circle::new(caption("end of a step")?, 3, STEP.filled()))?;
    }
    if !is_complete {
        caption("(some marks still overlap)")?;
    }
    Ok(())
}

struct Pen<'a, 'b> {
    chart: Chart<'a, 'b>,
    view: &'a View,
}

fn pair(place: Complex64) -> (f64, f64) {
    (place.re, place.im)
}

impl Pen<'_, '_> {
    fn line(&self, places: impl IntoIterator<Item = Complex64>, style: ShapeStyle) -> Drawn<()> {
        let points: Vec<_> = places.into_iter().map(pair).collect();
        Ok(self
            .chart
            .plotting_area()
            .draw(&PathElement::new(points, style))?)
    }

    fn steps(&self, steps: &[Step]) -> Drawn<()> {
        let view = self.view;
        // Steps are floats, which a strong magnification would scatter.
        if view.scale.project(&Complex::zero()).norm() * f64::EPSILON > view.pixel {
            return Ok(());
        }
        let mut last_dot = None;
        for step in steps {
            let ends = [step.start(), step.centre(), step.end()];
            if !ends.iter().all(|end| end.is_finite()) {
                continue;
            }
            let [start, centre, end] = ends.map(|end| view.scale.project(&Complex::from_c64(end)));
            if steps.len() <= MAX_DISKS {
                self.circle(centre, (end - centre).norm().max((start - centre).norm()))?;
            }
            for part in [(start, centre), (centre, end)]
                .into_iter()
                .filter_map(|(a, b)| view.clip(a, b))
            {
                self.line(part, STEP.into())?;
            }
            for dot in [start, end].into_iter().filter(|&dot| view.holds(dot)) {
                if last_dot.is_none_or(|last: Complex64| (dot - last).norm() > 4.0 * view.pixel) {
                    self.chart
                        .plotting_area()
                        .draw(&Circle::new(pair(dot), 3, STEP.filled()))?;
                    last_dot = Some(dot);
                }
            }
        }
        Ok(())
    }

    fn circle(&self, centre: Complex64, radius: f64) -> Drawn<()> {
        const SIDES: u32 = 72;
        if radius < self.view.pixel || radius > 4.0 * self.view.half.norm() {
            return Ok(());
        }
        let rim =
            |k: u32| centre + Complex64::from_polar(radius, TAU * f64::from(k) / f64::from(SIDES));
        let sides: Vec<_> = (0..SIDES)
            .map(|k| self.view.clip(rim(k), rim(k + 1)))
            .collect();
        for arc in sides.split(Option::is_none).filter(|arc| !arc.is_empty()) {
            self.line(arc.iter().flatten().flatten().copied(), DISK.into())?;
        }
        Ok(())
    }

    fn polygon(&self, vertices: &[Complex], colour: RGBColor) -> Drawn<()> {
        let pixel = self.view.pixel;
        for (position, ends) in vertices.windows(2).enumerate() {
            let Some([from, to]) = self.view.segment(&ends[0], &ends[1]) else {
                continue;
            };
            self.line([from, to], colour.stroke_width(2))?;
            let retraced = |(other, back): (usize, &[Complex])| {
                other != position && back[0].overlaps(&ends[1]) && back[1].overlaps(&ends[0])
            };
            let length = (to - from).norm();
            if length > 30.0 * pixel && !vertices.windows(2).enumerate().any(retraced) {
                let (tip, back) = (
                    from + (to - from) * 0.6,
                    (from - to) / length * 10.0 * pixel,
                );
                let [left, right] = [0.45, -0.45].map(|turn| tip + back * Complex64::cis(turn));
                self.line([left, tip, right], colour.stroke_width(2))?;
            }
        }
        Ok(())
    }

    fn landmarks(&self, scene: &Scene) -> Drawn<()> {
        let (area, view) = (self.chart.plotting_area(), self.view);
        for (position, vertex) in scene.path.iter().enumerate() {
            match (position, view.place(vertex).map(pair)) {
                (_, Some(at)) if scene.infinite.contains(&position) => {
                    let label = if position == 0 { "from ∞" } else { "to ∞" };
                    area.draw(
                        &(EmptyElement::at(at) + Text::new(label, (-20, -20), lettering(&INK))),
                    )?;
                }
                (0, Some(at)) => area.draw(&Circle::new(at, 7, colour(0).stroke_width(2)))?,
                (_, Some(at)) => area.draw(&Circle::new(at, 4, colour(0).filled()))?,
                (_, None) => {}
            }
        }
        let places: Vec<_> = scene
            .singular
            .iter()
            .map(|point| view.place(point))
            .collect();
        for &place in places.iter().flatten() {
            area.draw(&Cross::new(pair(place), 4, INK.stroke_width(2)))?;
        }
        self.numbers(&places[..scene.loops.len()])
    }

    /// Numbers the points that stand apart, each on the side where it has the most room.
    fn numbers(&self, places: &[Option<Complex64>]) -> Drawn<()> {
        let (area, pixel) = (self.chart.plotting_area(), self.view.pixel);
        let marks: Vec<_> = places.iter().flatten().copied().collect();
        let mut taken = marks.clone();
        for (number, place) in (1..).zip(places) {
            let Some(place) = *place else { continue };
            let crowd = marks
                .iter()
                .filter(|&other| (other - place).norm() < CROWDED * pixel);
            if crowd.count() > 1 {
                continue;
            }
            let room = |side: &Complex64| {
                let others = taken.iter().filter(|&&other| other != place);
                others
                    .map(|other| ((other - side).norm() / pixel) as u32)
                    .fold(30, u32::min)
            };
            let sides = [4, 0, 5, 7, 3, 1, 6, 2].map(|eighths| {
                place + Complex64::from_polar(21.0 * pixel, TAU * f64::from(eighths) / 8.0)
            });
            let side = sides.into_iter().max_by_key(room).unwrap_or(place);
            taken.push(side);
            let text = number.to_string();
            let half = 9 * text.len() as i32 / 2;
            let backing = Rectangle::new([(-half - 1, -8), (half + 2, 7)], WHITE.mix(0.8).filled());
            area.draw(
                &(EmptyElement::at(pair(side))
                    + backing
                    + Text::new(text, (-half, 0), lettering(&INK))),
            )?;
        }
        Ok(())
    }

    /// The outline of a magnified view, grown so that it stays visible.
    fn frame(&self, child: &View, letter: char) -> Drawn<()> {
        let [low, high] = child
            .corners()
            .map(|corner| self.view.scale.project(&corner));
        let (middle, half, least) = (
            (low + high) / 2.0,
            (high - low) / 2.0,
            11.0 * self.view.pixel,
        );
        let half = Complex64::new(half.re.max(least), half.im.max(least));
        let area = self.chart.plotting_area();
        area.draw(&Rectangle::new(
            [pair(middle - half), pair(middle + half)],
            FRAME,
        ))?;
        let label = Text::new(letter.to_string(), (3, -7), lettering(&FRAME));
        Ok(area.draw(&(EmptyElement::at(pair(middle + half)) + label))?)
    }
}

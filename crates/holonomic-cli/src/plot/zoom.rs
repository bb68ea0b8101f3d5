//! The choice of places to magnify.

use holonomic::Complex;
use num_complex::Complex64;

use super::scene::Scene;
use super::view::View;

const MAX_ZOOMS: usize = 10;
/// Marks nearer than this many pixels run together.
pub const CROWDED: f64 = 12.0;
/// A magnified view takes in the marks within this many pixels of a crowded one.
const NEIGHBOURHOOD: f64 = 48.0;
/// A path that is smaller than this many pixels gets a view of its own.
const SMALL_PATH: f64 = 70.0;

/// The view of everything, and then magnified views.
pub struct Atlas {
    pub views: Vec<View>,
    /// The view that each is a part of; 0 for the first.
    pub parents: Vec<usize>,
    /// Crowded places that found no panel.
    pub left_out: usize,
}

impl Atlas {
    pub fn new(scene: &Scene, whole_size: (f64, f64), zoom_size: (f64, f64)) -> Self {
        let everything: Vec<_> = scene
            .landmarks()
            .chain(scene.loops.iter().flatten())
            .collect();
        let mut atlas = Self {
            views: vec![View::around(&everything, whole_size, 1.25)],
            parents: vec![0],
            left_out: 0,
        };
        let mut subjects = vec![scene.landmarks().collect::<Vec<_>>()];
        let mut index = 0;
        while index < atlas.views.len() {
            let path = if index == 0 { &scene.path[..] } else { &[] };
            for group in groups(&atlas.views[index], &subjects[index], path) {
                if atlas.views.len() > MAX_ZOOMS {
                    atlas.left_out += 1;
                    continue;
                }
                // The loops around a few points reach well past them.
                let margin = 1.2 + 1.2 / group.len() as f64;
                atlas.views.push(View::around(&group, zoom_size, margin));
                atlas.parents.push(index);
                subjects.push(group);
            }
            index += 1;
        }
        atlas
    }
}

/// The letter of a magnified view.
pub fn letter(index: usize) -> char {
    char::from(b'A' + index as u8 - 1)
}

/// Sets of points to magnify, which together hold every point that is crowded in this view.
fn groups<'a>(view: &View, points: &[&'a Complex], path: &[Complex]) -> Vec<Vec<&'a Complex>> {
    let pixels = |point: &Complex| view.scale.project(point) / view.pixel;
    let places: Vec<_> = points.iter().map(|point| pixels(point)).collect();
    let within = |centre: Complex64, reach: f64| {
        let places = &places;
        (0..places.len()).filter(move |&k| (places[k] - centre).norm() < reach)
    };
    let crowding = |k: usize| {
        within(places[k], CROWDED)
            .filter(|&j| !points[j].overlaps(points[k]))
            .count()
    };
    let mut crowds: Vec<usize> = (0..points.len()).map(crowding).collect();

    let mut next = path.first().and_then(|start| {
        let distances = path
            .iter()
            .map(|vertex| (pixels(vertex) - pixels(start)).norm());
        let size = distances.fold(0.0, f64::max);
        (size > 0.0 && size < SMALL_PATH).then(|| (pixels(start), 1.5 * size))
    });
    let mut groups = Vec::new();
    loop {
        let most_crowded = || {
            (0..points.len())
                .filter(|&k| crowds[k] > 0)
                .max_by_key(|&k| crowds[k])
        };
        let Some((centre, reach)) = next
            .take()
            .or_else(|| Some((places[most_crowded()?], NEIGHBOURHOOD)))
        else {
            return groups;
        };
        // A point at the rim may be crowded by one outside, and then needs another group.
        within(centre, reach - CROWDED).for_each(|k| crowds[k] = 0);
        groups.push(within(centre, reach).map(|k| points[k]).collect());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_two_points_are_apart_in_some_view() {
        let near_one = |exponent| Complex::one().add(&Complex::one().mul_2exp(exponent), 400);
        let scene = Scene {
            variable: "z",
            singular: vec![
                0.into(),
                1.into(),
                near_one(-8),
                near_one(-300),
                5000.into(),
            ],
            path: vec![0.into()],
            loops: Vec::new(),
            steps: &[],
        };
        let atlas = Atlas::new(&scene, (800.0, 600.0), (400.0, 300.0));
        assert_eq!((atlas.views.len(), atlas.left_out), (4, 0));
        for (k, a) in scene.singular.iter().enumerate() {
            for b in &scene.singular[..k] {
                let apart =
                    |view: &View| Some((view.place(a)? - view.place(b)?).norm() / view.pixel);
                assert!(
                    atlas
                        .views
                        .iter()
                        .filter_map(apart)
                        .any(|pixels| pixels >= CROWDED)
                );
            }
        }
    }
}

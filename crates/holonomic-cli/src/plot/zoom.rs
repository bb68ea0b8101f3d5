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
    /// Whether the panels sufficed to show every two points apart.
    pub is_complete: bool,
}

impl Atlas {
    pub fn new(scene: &Scene, whole_size: (f64, f64), zoom_size: (f64, f64)) -> Self {
        let points: Vec<_> = scene.landmarks().collect();
        let vertices = scene.loops.iter().flatten();
        let everything: Vec<_> = points.iter().copied().chain(vertices).collect();
        let mut survey = Survey {
            atlas: Self {
                views: Vec::new(),
                parents: Vec::new(),
                is_complete: true,
            },
            points,
            places: Vec::new(),
            zoom_size,
        };
        survey.add(View::around(&everything, whole_size, 1.25), 0);

        let path: Vec<_> = survey.places[0][scene.singular.len()..]
            .iter()
            .flatten()
            .collect();
        let size = path
            .iter()
            .map(|&vertex| (vertex - path[0]).norm())
            .fold(0.0, f64::max);
        if size > 0.0 && size < SMALL_PATH {
            survey.magnify(0, *path[0], 1.5 * size);
        }
        survey.separate(0);
        survey.atlas
    }
}

/// The letter of a magnified view.
pub fn letter(index: usize) -> char {
    char::from(b'A' + index as u8 - 1)
}

/// An atlas in the making.
struct Survey<'a> {
    atlas: Atlas,
    points: Vec<&'a Complex>,
    /// For each view, where it shows each point, in pixels.
    places: Vec<Vec<Option<Complex64>>>,
    zoom_size: (f64, f64),
}

impl Survey<'_> {
    fn add(&mut self, view: View, parent: usize) {
        let place = |point: &&Complex| Some(view.place(point)? / view.pixel);
        self.places.push(self.points.iter().map(place).collect());
        self.atlas.views.push(view);
        self.atlas.parents.push(parent);
    }

    /// Magnifies parts of a view until the points that run together in it are apart in others.
    fn separate(&mut self, view: usize) {
        while let Some(centre) = self.most_crowded(view) {
            if self.atlas.views.len() > MAX_ZOOMS {
                self.atlas.is_complete = false;
                return;
            }
            self.magnify(view, centre, NEIGHBOURHOOD);
        }
    }

    fn magnify(&mut self, view: usize, centre: Complex64, reach: f64) {
        let group: Vec<_> = self
            .within(view, centre, reach)
            .map(|k| self.points[k])
            .collect();
        // The loops around a few points reach well past them.
        let margin = 1.2 + 1.2 / group.len() as f64;
        self.add(View::around(&group, self.zoom_size, margin), view);
        self.separate(self.places.len() - 1);
    }

    fn within(&self, view: usize, centre: Complex64, reach: f64) -> impl Iterator<Item = usize> {
        let places = &self.places[view];
        let is_near = move |place: Complex64| (place - centre).norm() < reach;
        (0..places.len()).filter(move |&k| places[k].is_some_and(is_near))
    }

    fn most_crowded(&self, view: usize) -> Option<Complex64> {
        let crowds = self.places[view]
            .iter()
            .enumerate()
            .filter_map(|(k, &place)| {
                let near = self.within(view, place?, CROWDED);
                Some((near.filter(|&j| self.are_confused(j, k)).count(), place?))
            });
        let (crowd, place) = crowds.max_by_key(|&(crowd, _)| crowd)?;
        (crowd > 0).then_some(place)
    }

    /// Whether two points differ, though no view shows it.
    fn are_confused(&self, j: usize, k: usize) -> bool {
        let mut gaps = self
            .places
            .iter()
            .filter_map(|places| Some(places[j]? - places[k]?));
        gaps.all(|gap| gap.norm() < CROWDED) && !self.points[j].overlaps(self.points[k])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_two_points_are_apart_in_some_view() {
        let near_one = |exponent| Complex::one().add(&Complex::one().mul_2exp(exponent), 400);
        let scene = Scene {
            directions: Vec::new(),
            infinite: Vec::new(),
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
        assert_eq!((atlas.views.len(), atlas.is_complete), (4, true));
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

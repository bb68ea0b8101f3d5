//! Each change to a polygon keeps its homotopy class, which is compared as a word in a free group.

use midrad::Mag;
use num_complex::Complex64;
use quickcheck::Gen;

use super::relax::relaxed;
use super::swerve::swerves;
use super::{Centre, Move, Planner, Ray, Vertex};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::Atlas;
use crate::{Accuracy, Equation, ErrorKind, Number, Options, Side, parse_numbers};

pub(crate) fn float(point: &Number) -> Complex64 {
    point.rough().to_c64()
}

pub(super) fn numbers(text: &str) -> Vec<Number> {
    parse_numbers(text).unwrap()
}

/// Seeded points of Q(i).
pub(crate) struct Draw(Gen);

impl Default for Draw {
    fn default() -> Self {
        Self(Gen::from_size_and_seed(100, 1))
    }
}

impl Draw {
    /// A point whose parts are below 2^`width` and 2^`height`.
    pub fn point(&mut self, width: i32, height: i32) -> Number {
        let mut part = |size| {
            let top = (0..17).fold(0, |top, _| 2 * top + self.0.choose(&[0, 1]).unwrap());
            rug::Rational::from((top - 65536, 65537)) << size
        };
        Scalar::new(part(width), part(height)).into()
    }

    pub fn points(&mut self, count: usize, width: i32, height: i32) -> Vec<Number> {
        (0..count).map(|_| self.point(width, height)).collect()
    }
}

/// The plane without some points, and an operator that is singular there.
pub(crate) struct Plane {
    pub atlas: Atlas,
    holes: Vec<Complex64>,
}

impl Plane {
    pub fn without(points: &[Number]) -> Self {
        let terms: Vec<_> = points.iter().map(|s| format!("1/(z-({s}))")).collect();
        let equation: Equation = format!("Dz - ({})/3", terms.join("+")).parse().unwrap();
        Self {
            atlas: equation.atlas(&Context::default()).unwrap(),
            holes: points.iter().map(float).collect(),
        }
    }

    /// The cuts that the polygon crosses, with signs and without those that cancel. Hole k − 1 has
    /// the cut k, and all run in one direction that no test's segment has.
    pub fn word(&self, polygon: &[Number]) -> Vec<i32> {
        let mut word = Vec::new();
        for side in polygon.windows(2) {
            let mut crossings = Vec::new();
            for (hole, cut) in self.holes.iter().zip(1..) {
                let [a, b] = [0, 1].map(|end| (float(&side[end]) - hole) * Complex64::cis(1.0));
                let share = a.im / (a.im - b.im);
                if (a.im < 0.0) != (b.im < 0.0) && (a + (b - a) * share).re > 0.0 {
                    crossings.push((share, if a.im < 0.0 { cut } else { -cut }));
                }
            }
            crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, cut) in crossings {
                if word.pop_if(|last| *last == -cut).is_none() {
                    word.push(cut);
                }
            }
        }
        word
    }

    fn clearance(&self, point: Complex64) -> f64 {
        let distances = self.holes.iter().map(|hole| (hole - point).norm());
        distances.fold(f64::INFINITY, f64::min)
    }

    /// The polygon that ordinary moves follow from `start`. Each must stay in its disk.
    pub(super) fn followed(&self, start: &Number, moves: &[Move]) -> Vec<Number> {
        let mut polygon = vec![start.clone()];
        for step in moves {
            let (from, to, share) = match step {
                Move::Out(Centre::Ordinary(from), to) => (from, to, 0.0),
                Move::In(Centre::Ordinary(to), from) => (from, to, 1.0),
                Move::Across(from, to) => (from, to, 0.5),
                _ => continue,
            };
            let ends = [from, to].map(|end| Number::from(end.clone()));
            let [from, to] = ends.each_ref().map(float);
            let centre = from + (to - from) * share;
            assert!((from - centre).norm().max((to - centre).norm()) < self.clearance(centre));
            polygon.extend(ends);
        }
        polygon
    }

    fn moves(&self, path: &[Number]) -> crate::Result<Vec<Move>> {
        let planner = Planner {
            operator: &self.atlas,
            carrying: false,
            prec: 64,
            ctx: &Context::default(),
        };
        planner.by_steps(&planner.vertices(path)?)
    }

    fn swerved(&self, ends: &[Number], ctx: &Context) -> Vec<Number> {
        let [from, to] = [0, 1].map(|end| Vertex::ordinary(ends[end].clone()));
        let corners = swerves(&self.atlas, &from, &to, ctx).unwrap();
        [vec![from.point], corners, vec![to.point]].concat()
    }
}

#[test]
fn words_tell_a_commutator_from_no_loop() {
    let plane = Plane::without(&numbers("-1, 1"));
    let word = |path| plane.word(&numbers(path));
    assert_eq!(word("0, -1+i, -2, -1-i, 0"), [1]);
    assert_eq!(word("0, 2+i, 2-i, 2+i, 0"), [0; 0]);
    let both = "0, -2+i, -2-i, 0, 2-i, 2+i, 0, -2-i, -2+i, 0, 2+i, 2-i, 0";
    assert_eq!(word(both), [1, 2, -1, -2]);
}

#[test]
fn swerves_keep_every_point_on_its_side() {
    let (mut draw, mut count) = (Draw::default(), 0);
    for round in 0..60 {
        let plane = Plane::without(&draw.points(1 + round % 4, 0, -(round as i32 % 5)));
        for _ in 0..20 {
            let ends = draw.points(2, 1, -2);
            let polygon = plane.swerved(&ends, &Context::default());
            assert_eq!(plane.word(&polygon), plane.word(&ends));
            count += usize::from(polygon.len() > 2);
        }
    }
    assert!(count > 100);
}

#[test]
fn a_side_that_no_float_shows_is_decided_exactly() {
    let ends = numbers("0, 3 + i/7");
    for sign in ["+", "-"] {
        let near = |gap| Plane::without(&numbers(&format!("1 + i/21 {sign} {gap}*i")));
        let (polygon, plain) = (
            near("1e-200").swerved(&ends, &Context::default()),
            near("1e-3"),
        );
        assert_eq!(plain.word(&polygon), plain.word(&ends));
    }
}

#[test]
fn detours_come_in_the_order_of_the_segment() {
    let ctx = Context::new(&Options::from(Accuracy::Bits(10)).detour(Side::Left));
    let polygon = Plane::without(&numbers("2, 1, 3")).swerved(&numbers("0, 4"), &ctx);
    assert_eq!(polygon.len(), 11);
    assert!(polygon.iter().map(|corner| float(corner).re).is_sorted());
    assert!(polygon.iter().all(|corner| float(corner).im >= 0.0));
}

#[test]
fn a_ball_whose_segments_pass_on_both_sides_is_refused() {
    for (ball, hole, is_clear) in [
        ("[0 +/- 0.1]*(1+i)", "1/2 + i/20", false),
        ("[0 +/- 0.1]*(1+i)", "1/2 + i/4", true),
        ("[0 +/- 0.1]*(1+i)", "19/10 + i/20", true),
        ("[0 +/- 0.1]*(1+i)", "-1/20 + i/50", false),
        ("[0 +/- 0.1]", "1/20", false),
        ("[0 +/- 0.1]", "-1/8", true),
    ] {
        let from = Vertex {
            given: ball.parse().unwrap(),
            fuzz: Mag::from_f64(0.15),
            ..Vertex::ordinary(0.into())
        };
        let ctx = Context::new(&Options::from(Accuracy::Bits(10)).detour(Side::Left));
        let plane = Plane::without(&numbers(hole));
        let found = swerves(&plane.atlas, &from, &Vertex::ordinary(2.into()), &ctx);
        let refusal = found.err().map(|error| error.kind());
        assert_eq!(
            refusal,
            (!is_clear).then_some(ErrorKind::SingularPath),
            "{hole}"
        );
    }
}

#[test]
fn relaxing_keeps_the_class() {
    let (mut draw, mut count) = (Draw::default(), 0);
    for round in 0..30 {
        let plane = Plane::without(&draw.points(2 + round % 7, 1, 1));
        for size in 0..20 {
            let polygon = draw.points(2 + size % 3, 1 - size as i32 % 2, 0);
            if let Some(better) = relaxed(&plane.atlas, &polygon, &Context::default()).unwrap() {
                assert_eq!(plane.word(&better), plane.word(&polygon));
                count += 1;
            }
        }
    }
    assert!(count > 100);
}

#[test]
fn relaxing_sees_the_points_just_beyond_the_polygon() {
    let plane = Plane::without(&numbers("0.95, 1.02"));
    let polygon = numbers("0, 0.97 - i/5, 0.97 + i/5");
    let better = relaxed(&plane.atlas, &polygon, &Context::default()).unwrap();
    assert_eq!(plane.word(&better.unwrap()), plane.word(&polygon));
}

#[test]
fn the_moves_of_a_path_keep_its_class() {
    let mut draw = Draw::default();
    for round in 0..40 {
        let plane = Plane::without(&draw.points(1 + round % 5, 0, 0));
        let path = draw.points(2 + round % 6, 1, 0);
        let mut polygon = plane.followed(&path[0], &plane.moves(&path).unwrap());
        polygon.extend(path.last().cloned());
        assert_eq!(plane.word(&polygon), plane.word(&path));
    }
}

#[test]
fn a_path_leaves_a_singular_point_along_its_segment() {
    let (plane, mut draw) = (Plane::without(&numbers("0, 1")), Draw::default());
    for _ in 0..20 {
        let end = (draw.point(1, 1).add(&numbers("4*i")[0])).mul(&Number::pi());
        let moves = plane.moves(&[0.into(), end.clone()]).unwrap();
        let Move::Out(Centre::Singular(..), port) = &moves[0] else {
            panic!("{moves:?}");
        };
        let port = float(&port.clone().into());
        assert!(0.0 < port.norm() && port.norm() < 1.0 && (port / float(&end)).arg().abs() < 0.13);
    }
    let refusal = plane.moves(&numbers("0, [-1+i +/- 0.6]")).err();
    assert!(refusal.is_some_and(|error| error.to_string().contains("too close")));
}

#[test]
fn a_ray_is_followed_until_it_is_far_out_and_on_course() {
    let (plane, mut draw) = (Plane::without(&numbers("1, -i")), Draw::default());
    let ctx = &Context::default();
    for round in 0..200 {
        let (from, heading) = (draw.point(round % 6 - 1, round % 5 - 1), draw.point(0, 0));
        let infinity = &numbers(&format!("({heading})*inf"))[0];
        let start = Vertex::ordinary(from.clone());
        let ray = Ray::new(&plane.atlas, infinity, &start, 64, ctx).unwrap();
        let (port, heading) = (float(&ray.port.into()), float(&heading));
        assert!(port.norm() > 2.0 * 31.0 / 32.0 && (port / heading).arg().abs() < 0.7);
        let aside = ((port - float(&from)) / heading).im * heading.norm();
        assert!(aside.abs() < port.norm() / 32.0);
    }
}

//! The floats propose only good steps, so the proof is given bad ones directly.

use super::{Anchor, Walk};
use crate::Number;
use crate::context::Context;
use crate::path::tests::{Draw, Plane, numbers};

fn walk<'a>(plane: &'a Plane, corners: &'a [Number], ctx: &'a Context) -> Walk<'a> {
    Walk {
        operator: &plane.atlas,
        corners,
        start: corners[0].as_scalar().unwrap().clone(),
        goal: [corners[corners.len() - 1].as_scalar().unwrap(); 2],
        direct_ratio: 0.4,
        cheap_start: false,
        one_sided: false,
        ctx,
    }
}

#[test]
fn a_step_needs_its_ends_its_anchors_and_the_corners_in_one_disk() {
    let (plane, ctx) = (Plane::without(&numbers("i")), &Context::default());
    // The step's ends, and then an anchor, a corner and an anchor.
    for (points, is_proved) in [
        ("-1/2, 1/2,  -1/2, i/2, 1/2", true),
        ("-1/2, 1/2,  -1/2, 2*i, 1/2", false),
        ("-1/2, 1/2,  2*i, i/2, 1/2", false),
        ("-1/2, 1/2,  -1/2, i/2, 2*i", false),
        ("-1/8, 1/8,  -1/8, -17/16, 1/8", false),
        ("-3/2, 3/2,  -1/2, i/2, 1/2", false),
    ] {
        let all = numbers(points);
        let ends = [0, 1].map(|end| all[end].as_scalar().unwrap());
        let balls: Vec<_> = all[2..].iter().map(|x| x.rough().clone()).collect();
        let [old, new] = [(0, 1), (2, 2)].map(|(at, next)| Anchor {
            point: balls[at].clone(),
            next,
        });
        let found = walk(&plane, &all[2..], ctx).proves(ends, false, [&old, &new], &balls, 64);
        assert_eq!(found.unwrap(), is_proved, "{points}");
    }
}

#[test]
fn no_corner_is_skipped() {
    let (mut draw, ctx) = (Draw::default(), &Context::default());
    for round in 0..20 {
        let plane = Plane::without(&draw.points(3, 0, 0));
        // The floats look only 64 corners ahead.
        let huddle = draw.points(1 + round % 2 * 70, -12, -12);
        let corners = [huddle, draw.points(5, 1, 1), vec![0.into()]].concat();
        let (moves, _) = walk(&plane, &corners, ctx).moves().unwrap();
        let polygon = plane.followed(&corners[0], &moves);
        assert_eq!(plane.word(&polygon), plane.word(&corners));
    }
}

//! The loops of the tree, as words in the free group.

use std::f64::consts::PI;

use super::SpanningTree;
use crate::context::Context;
use crate::path::Vertex;
use crate::path::tests::{Draw, Plane, float};
use crate::{Number, parse_numbers};

#[test]
fn the_loops_in_their_order_make_one_turn_around_all() {
    let (mut draw, ctx) = (Draw::default(), &Context::default());
    let outside = parse_numbers("0, -9, -9-9*i, 9-9*i, 9+9*i, -9+9*i, -9, 0").unwrap();
    for round in 0..60 {
        let plane = Plane::without(&draw.points(1 + round % 8, 1, 1 - round as i32 % 5));
        let tree = SpanningTree::new(&plane.atlas, Vertex::ordinary(0.into()), ctx).unwrap();
        for (at, node) in tree.nodes.iter().enumerate() {
            let distance = |corner: &Number| (float(corner) - float(&node.vertex.point)).norm();
            let is_on_circle =
                |corner: &Number| (distance(corner) / node.radius.to_f64() - 1.0).abs() < 0.1;
            let circle = tree.circle(at, ctx).unwrap();
            assert!(circle.iter().all(is_on_circle));
        }
        let nodes = tree.travel_order().into_iter().filter(|&node| node > 0);
        let loops: Vec<Number> = nodes.flat_map(|n| tree.lasso(n, ctx).unwrap()).collect();
        // The two ways out may differ, so the words are compared up to conjugation.
        let [found, expected] = [&loops, &outside].map(|polygon| {
            let mut word = plane.word(polygon);
            while word.len() > 1 && word[0] == -word[word.len() - 1] {
                word = word[1..word.len() - 1].to_vec();
            }
            let first = word.iter().position(|&cut| cut == 1).unwrap_or(0);
            word.rotate_left(first);
            word
        });
        assert_eq!(found, expected);
    }
}

#[test]
fn a_loop_leaves_the_base_on_the_principal_branch_of_its_first_segment() {
    for point in ["-1", "-1 - i/1000", "-1 + i/1000", "-1 - i/5"] {
        let plane = Plane::without(&[point.parse().unwrap()]);
        let base = Vertex::ordinary(0.into());
        let tree = SpanningTree::new(&plane.atlas, base, &Context::default()).unwrap();
        let (_, port, _) = tree.nodes[1].edge.as_ref().unwrap();
        let first = float(&port.point);
        let angle = if first.im == 0.0 { PI } else { first.arg() };
        assert!((port.angle - angle).abs() < 1e-6, "{point}");
    }
}

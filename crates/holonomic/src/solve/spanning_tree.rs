//! A shortest tree on the base and the singular points, and the polygons that follow it.
//!
//! Distances have 30 good bits. In such a tree no third point is nearer to both ends of an edge
//! than they are to each other, up to that error. So edges do not cross, those at one node are
//! nearly 60° apart, and a point is at least 0.8 of its distance to the nearer end away from an
//! edge. Each node has a circle of a quarter of the distance to its nearest neighbour. Corners on it
//! are moved by under 1/10 of its radius, which leaves every point on its side.

use std::f64::consts::TAU;

use midrad::{Complex, Mag, Real};
use num_complex::Complex64;

use crate::context::Context;
use crate::local::{Branch, Operator, accurate};
use crate::path::{Vertex, nearest_on_grid};
use crate::{Number, Result};

/// Where an edge leaves a node.
#[derive(Clone)]
pub(super) struct Port {
    /// A short point on the node's circle.
    pub point: Number,
    pub branch: Branch,
    /// The argument on that branch, about.
    pub angle: f64,
}

pub(super) struct TreeNode {
    pub vertex: Vertex,
    /// The radius of the circle.
    radius: Mag,
    /// The edge from the parent: the parent, its port, and this node's.
    pub edge: Option<(usize, Port, Port)>,
    /// Counterclockwise from the parent's edge; at the root, from the negative axis.
    pub children: Vec<usize>,
}

/// Node 0 is the base.
pub(super) struct SpanningTree {
    pub nodes: Vec<TreeNode>,
}

impl SpanningTree {
    pub fn new(operator: &Operator, base: Vertex, ctx: &Context) -> Result<Self> {
        let others = (0..operator.singularities.len()).filter(|&i| Some(i) != base.singular);
        let others: Vec<Vertex> = others.map(|i| Vertex::singular(operator, i)).collect();
        let vertices: Vec<Vertex> = [base].into_iter().chain(others).collect();
        // Row a holds the offsets from node a to the nodes 1, 2, …, with zero in its own place.
        let mut offsets = Vec::new();
        for (a, vertex) in vertices.iter().enumerate() {
            let mut row = operator.offsets(&vertex.point, vertex.singular, ctx)?;
            if let Some(own) = vertex.singular {
                row.insert(own, Complex::zero());
            }
            if let Some(base) = vertices[0].singular {
                row.remove(base);
            }
            let to_base = offsets
                .first()
                .map_or(Complex::zero(), |first: &Vec<Complex>| first[a].neg());
            row.insert(0, to_base);
            offsets.push(row);
        }
        let distance = |a: usize, b: usize| offsets[a][b].abs_lower();
        let node = |(a, vertex): (usize, &Vertex)| {
            let nearest = (0..vertices.len())
                .filter(|&b| b != a)
                .map(|b| distance(a, b))
                .min();
            TreeNode {
                vertex: vertex.clone(),
                radius: nearest.unwrap_or(Mag::pow2(2)).mul_2exp(-2),
                edge: None,
                children: Vec::new(),
            }
        };
        let mut tree = Self {
            nodes: vertices.iter().enumerate().map(node).collect(),
        };

        // Prim's algorithm: each node outside knows its nearest node inside.
        let mut outside: Vec<(usize, usize)> = (1..vertices.len()).map(|b| (0, b)).collect();
        while let Some(at) =
            (0..outside.len()).min_by_key(|&at| distance(outside[at].0, outside[at].1))
        {
            let (parent, child) = outside.remove(at);
            let (out, back) = (&offsets[parent][child], offsets[parent][child].neg());
            tree.nodes[child].edge = Some((
                parent,
                tree.port(parent, out, ctx)?,
                tree.port(child, &back, ctx)?,
            ));
            tree.nodes[parent].children.push(child);
            for (inside, b) in outside
                .iter_mut()
                .filter(|(inside, b)| distance(child, *b) < distance(*inside, *b))
            {
                (*inside, _) = (child, b);
            }
        }
        for a in 0..tree.nodes.len() {
            let mut children = std::mem::take(&mut tree.nodes[a].children);
            children.sort_by(|&x, &y| tree.departure(x).total_cmp(&tree.departure(y)));
            tree.nodes[a].children = children;
        }
        Ok(tree)
    }

    fn port(&self, node: usize, heading: &Complex, ctx: &Context) -> Result<Port> {
        let point = self.on_circle(
            node,
            Branch::Principal.angle(heading),
            heading.is_real(),
            ctx,
        )?;
        let offset = point.sub(&self.nodes[node].vertex.point);
        // At the base the branch must be the one that the loop's first segment gives.
        let branch = match node {
            0 => {
                let ball = accurate(&offset, 30, ctx)?;
                let branch = Branch::along(&offset, &ball)?;
                return Ok(Port {
                    angle: branch.angle(&ball),
                    point,
                    branch,
                });
            }
            _ => Branch::near(heading),
        };
        Ok(Port {
            angle: branch.angle(heading),
            point,
            branch,
        })
    }

    fn on_circle(&self, node: usize, angle: f64, real: bool, ctx: &Context) -> Result<Number> {
        let TreeNode { vertex, radius, .. } = &self.nodes[node];
        let grid = radius.exponent() - 5;
        let prec =
            (vertex.point.ball(64, ctx)?.abs_upper().exponent().max(0) - grid).max(0) as u64 + 40;
        let heading = Complex64::new(angle.cos(), if real { 0.0 } else { angle.sin() });
        let offset = Complex::from_c64(heading).mul_real(&Real::from(*radius), prec);
        Ok(nearest_on_grid(&vertex.point.ball(prec, ctx)?.add(&offset, prec), grid).into())
    }

    /// The argument at which the edge to `child` leaves its parent, continued counterclockwise
    /// from the edge by which the parent was reached.
    fn departure(&self, child: usize) -> f64 {
        self.nodes[child].edge.as_ref().map_or(0.0, |(_, port, _)| {
            port.angle + TAU * f64::from(u8::from(self.crosses_cut(child)))
        })
    }

    /// Whether that turn ends one sheet above the branch of the edge.
    pub fn crosses_cut(&self, child: usize) -> bool {
        let Some((parent, port, _)) = &self.nodes[child].edge else {
            return false;
        };
        self.nodes[*parent]
            .edge
            .as_ref()
            .is_some_and(|(_, _, arrival)| port.angle < arrival.angle)
    }

    /// The corners strictly between two arguments on a node's circle, at most a quarter turn apart.
    fn arc(&self, node: usize, from: f64, to: f64, ctx: &Context) -> Result<Vec<Number>> {
        let pieces = ((to - from) / TAU * 4.0 - 0.01).ceil();
        let corner =
            |k: u32| self.on_circle(node, from + (to - from) * f64::from(k) / pieces, false, ctx);
        (1..pieces as u32).map(corner).collect()
    }

    /// The corners from the port by which the parent was reached to the one that faces `child`.
    pub fn turn(&self, child: usize, ctx: &Context) -> Result<Vec<Number>> {
        let Some((parent, port, _)) = &self.nodes[child].edge else {
            return Ok(Vec::new());
        };
        let mut corners = match &self.nodes[*parent].edge {
            Some((_, _, arrival)) => {
                self.arc(*parent, arrival.angle, self.departure(child), ctx)?
            }
            None => Vec::new(),
        };
        corners.push(port.point.clone());
        Ok(corners)
    }

    /// One counterclockwise turn around a node, from its port back to it.
    pub fn circle(&self, node: usize, ctx: &Context) -> Result<Vec<Number>> {
        let (point, angle) = match &self.nodes[node].edge {
            Some((_, _, port)) => (port.point.clone(), port.angle),
            None => (self.on_circle(node, 0.0, true, ctx)?, 0.0),
        };
        Ok([
            vec![point.clone()],
            self.arc(node, angle, angle + TAU, ctx)?,
            vec![point],
        ]
        .concat())
    }

    /// The loop around a node, from the base back to it.
    pub fn lasso(&self, node: usize, ctx: &Context) -> Result<Vec<Number>> {
        let (mut back, mut at) = (Vec::new(), node);
        while let Some((parent, _, port)) = &self.nodes[at].edge {
            if at != node {
                back.push(port.point.clone());
            }
            back.extend(self.turn(at, ctx)?.into_iter().rev());
            at = *parent;
        }
        back.push(self.nodes[0].vertex.given.clone());
        let there: Vec<Number> = back.iter().rev().cloned().collect();
        Ok([there, self.circle(node, ctx)?, back].concat())
    }

    /// The nodes in the order in which a walk around the tree, counterclockwise, leaves them for
    /// the last time. The loops in that order make one turn around all.
    pub fn travel_order(&self) -> Vec<usize> {
        let (mut order, mut stack) = (Vec::new(), vec![0]);
        while let Some(node) = stack.pop() {
            order.push(node);
            stack.extend(&self.nodes[node].children);
        }
        order.reverse();
        order
    }
}

#[cfg(test)]
mod tests;

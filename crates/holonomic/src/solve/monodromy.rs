//! Monodromy along a spanning tree: each edge is computed once, and the turns around regular points
//! are formal.

use midrad::{Complex, Matrix};
use rayon::prelude::*;

use super::basis::narrow;
use super::guard_bits;
use super::spanning_tree::Tree;
use crate::accuracy::refine_groups;
use crate::context::Context;
use crate::local::{Operator, Site};
use crate::path::{End, Planner, Start, Vertex, inverse, run};
use crate::{Answer, Equation, Error, Number, Options, Result};

/// A counterclockwise loop around one singular point.
#[derive(Clone, Debug)]
pub struct Loop {
    singularity: Complex,
    path: Vec<Number>,
    matrix: Matrix,
}

impl Loop {
    /// The point that the loop goes around.
    pub fn singularity(&self) -> &Complex {
        &self.singularity
    }

    /// The vertices, from the base back to it.
    pub fn path(&self) -> &[Number] {
        &self.path
    }

    /// The transition matrix along the path.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }
}

impl Equation {
    /// A loop from `base` around each root of the leading coefficient. They come in the order of
    /// travel: M_n ⋯ M_1 is one turn around them all.
    ///
    /// # Errors
    /// If the equation has a right side, the base is inexact or an irregular singular point, or the
    /// work is past a limit.
    pub fn monodromy(
        &self,
        base: Number,
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<Loop>>> {
        self.require_homogeneous()?;
        if !base.is_exact() {
            return Err(Error::invalid(
                "the base of the loops must be an exact point, not a ball",
            ));
        }
        let ctx = &self.context(options);
        let operator = &Operator::with_every_root(&self.form, ctx)?;
        let vertex = Vertex::new(operator, &base, 64, ctx)?;
        if let Some(index) = vertex.singular {
            operator.vertex_site(index, ctx)?;
        }
        let tree = Tree::new(operator, vertex, ctx)?;
        let site = |node: &super::spanning_tree::Node| match node.vertex.singular {
            Some(index) => operator.regular_site(index, ctx),
            None => Ok(None),
        };
        let group = Group {
            operator,
            sites: tree.nodes.iter().map(site).collect::<Result<_>>()?,
            order: tree.travel_order(),
            tree: &tree,
            ctx,
        };
        let size = operator.size();
        let guard = 2 * guard_bits(operator, &[base], ctx)? + tree.nodes.len() as u64;
        let entries = refine_groups(ctx, guard, false, size * size, |prec| group.matrices(prec))?;
        let loops =
            group
                .singular_nodes()
                .zip(entries.chunks(size * size))
                .map(|(node, entries)| {
                    Ok(Loop {
                        singularity: isolated(operator, &tree.nodes[node].vertex, ctx)?,
                        path: tree.lasso(node, ctx)?,
                        matrix: Matrix::from_entries(size, size, entries.to_vec()),
                    })
                });
        Ok(ctx.answer(loops.collect::<Result<_>>()?))
    }
}

/// A ball around a singular point that is as narrow as asked, and clear of the others.
fn isolated(operator: &Operator, vertex: &Vertex, ctx: &Context) -> Result<Complex> {
    let ball = narrow(&vertex.point, ctx)?;
    let room = operator
        .radius(&vertex.point, vertex.singular, ctx)?
        .mul_2exp(-20);
    match ball.rad() <= room {
        true => Ok(ball),
        false => vertex.point.ball(
            (ball.abs_upper().exponent().max(0) - room.exponent()).max(0) as u64 + 16,
            ctx,
        ),
    }
}

/// The frame of a node is its local basis if it is regular, the Taylor basis at the base, and the
/// Taylor basis at its port otherwise.
struct Group<'a> {
    operator: &'a Operator,
    tree: &'a Tree,
    sites: Vec<Option<&'a Site>>,
    /// Children come before their parents.
    order: Vec<usize>,
    ctx: &'a Context,
}

impl Group<'_> {
    fn singular_nodes(&self) -> impl Iterator<Item = usize> {
        let nodes = self.order.iter().copied();
        nodes.filter(|&node| self.tree.nodes[node].vertex.singular.is_some())
    }

    fn is_trivial(&self, node: usize) -> bool {
        let ordinary = self.tree.nodes[node].vertex.singular.is_none();
        ordinary || self.sites[node].is_some_and(|site| site.is_single_valued(true))
    }

    /// The entries of all the loops' matrices.
    fn matrices(&self, prec: u64) -> Result<Vec<Complex>> {
        let (nodes, size) = (&self.tree.nodes, self.operator.size());
        self.ctx.require_memory(
            (nodes.len() * size * size) as f64 * (200.0 + prec as f64),
            "the monodromy",
        )?;
        let mut needed = vec![false; nodes.len()];
        for &node in &self.order {
            needed[node] =
                !self.is_trivial(node) || nodes[node].children.iter().any(|&child| needed[child]);
        }
        let mirrors: Vec<Option<usize>> = (0..nodes.len())
            .map(|node| {
                self.mirror_edge(node)
                    .filter(|&other| other < node && needed[other])
            })
            .collect();
        let compute = |node: usize| -> Result<[Option<Matrix>; 2]> {
            let own = node > 0 && needed[node] && mirrors[node].is_none();
            let edge = own.then(|| self.edge(node, prec)).transpose()?;
            let turn = (!self.is_trivial(node))
                .then(|| self.turn(node, prec))
                .transpose()?;
            Ok([edge, turn])
        };
        let parts: Vec<Result<_>> = match nodes.len() > 3 || prec > 1000 {
            true => (0..nodes.len())
                .into_par_iter()
                .with_max_len(1)
                .map(compute)
                .collect(),
            false => (0..nodes.len()).map(compute).collect(),
        };
        let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;

        // From the base to each frame, and back.
        let mut frames = vec![[Matrix::identity(size), Matrix::identity(size)]; nodes.len()];
        for &node in self.order.iter().rev().filter(|&&node| needed[node]) {
            let Some((parent, ..)) = nodes[node].edge else {
                continue;
            };
            let mirrored = mirrors[node]
                .and_then(|other| parts[other][0].as_ref())
                .map(Matrix::conj);
            let Some(mut edge) = mirrored.or_else(|| parts[node][0].clone()) else {
                continue;
            };
            let formal = parts[parent][1]
                .as_ref()
                .filter(|_| self.sites[parent].is_some());
            if let Some(turn) = formal.filter(|_| self.tree.crosses_cut(node)) {
                edge = edge.mul(turn, prec + 32);
            }
            let [there, back] = &frames[parent];
            frames[node] = [
                edge.mul(there, prec + 32),
                back.mul(&inverse(&edge, prec + 32), prec + 32),
            ];
        }
        let matrix = |node: usize| match (&parts[node][1], &frames[node]) {
            (Some(turn), [there, back]) => back.mul(&turn.mul(there, prec + 32), prec + 32),
            (None, _) => Matrix::identity(size),
        };
        Ok(self
            .singular_nodes()
            .flat_map(|node| matrix(node).into_entries())
            .collect())
    }

    /// The node whose edge is the mirror image of this one's, with the same order of the bases.
    fn mirror_edge(&self, node: usize) -> Option<usize> {
        let nodes = &self.tree.nodes;
        let mirror = |node: usize| {
            let real =
                |e: &crate::local::LocalExponent| e.value.as_scalar().is_some_and(|e| e.is_real());
            self.sites[node]
                .filter(|site| self.operator.real && site.exponents.iter().all(real))?;
            // The conjugate is a singular point, so it is the only one that its ball meets.
            let position = |node: usize| {
                Some(&self.operator.singularities[nodes[node].vertex.singular?].position)
            };
            let image = position(node)?.conj();
            let mut met = (0..nodes.len())
                .filter(|&other| position(other).is_some_and(|p| p.overlaps(&image)));
            met.next().filter(|_| met.next().is_none())
        };
        let (parent, out, back) = nodes[node].edge.as_ref()?;
        let other = mirror(node)?;
        let (other_parent, other_out, other_back) = nodes[other].edge.as_ref()?;
        let real_base = *parent == 0
            && self.sites[0].is_none()
            && nodes[0]
                .vertex
                .point
                .as_scalar()
                .is_some_and(|z| z.is_real());
        let same_start = (real_base && *other_parent == 0)
            || (mirror(*parent) == Some(*other_parent) && out.branch.conj() == other_out.branch);
        (same_start && back.branch.conj() == other_back.branch).then_some(other)
    }

    fn planner(&self, prec: u64) -> Planner<'_> {
        Planner {
            operator: self.operator,
            prec,
            ctx: self.ctx,
        }
    }

    /// From the parent's frame to this node's. At a regular parent it starts on the edge's branch.
    fn edge(&self, node: usize, prec: u64) -> Result<Matrix> {
        let nodes = &self.tree.nodes;
        let Some((parent, out, back)) = &nodes[node].edge else {
            return Ok(Matrix::identity(self.operator.size()));
        };
        let (from, inner) = match (&nodes[*parent].edge, self.sites[*parent]) {
            (Some((_, _, port)), None) => (
                Vertex::ordinary(port.point.clone()),
                self.tree.turn(node, self.ctx)?,
            ),
            _ => (nodes[*parent].vertex.clone(), Vec::new()),
        };
        let to = match self.sites[node] {
            Some(_) => nodes[node].vertex.clone(),
            None => Vertex::ordinary(back.point.clone()),
        };
        let inner: Vec<Vertex> = inner.into_iter().map(Vertex::ordinary).collect();
        let end = |vertex, branch| End {
            vertex,
            branch: Some(branch),
        };
        let moves =
            self.planner(prec)
                .leg(end(&from, out.branch), &inner, end(&to, back.branch))?;
        run(
            self.operator,
            &moves,
            Start::Identity,
            self.operator.size(),
            prec,
            self.ctx,
        )
    }

    /// One turn around a node, in its frame.
    fn turn(&self, node: usize, prec: u64) -> Result<Matrix> {
        if let Some(site) = self.sites[node] {
            return site.formal_monodromy(self.operator, prec + 32, self.ctx);
        }
        let circle: Vec<Vertex> = self
            .tree
            .circle(node, self.ctx)?
            .into_iter()
            .map(Vertex::ordinary)
            .collect();
        let moves = self.planner(prec).path(&circle)?;
        run(
            self.operator,
            &moves,
            Start::Identity,
            self.operator.size(),
            prec,
            self.ctx,
        )
    }
}

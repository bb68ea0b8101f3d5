//! Monodromy along a spanning tree: each edge is computed once, and the turns around regular points
//! are formal.

use midrad::{Complex, Matrix};

use super::basis::narrow;
use super::pieces::{Demand, Pieces};
use super::spanning_tree::SpanningTree;
use super::{Expanded, Frame, Powers, guard_bits};
use crate::accuracy::refine_groups;
use crate::context::Context;
use crate::field::Vector;
use crate::local::{Atlas, Operator, Site};
use crate::matrices::{MatrixSeries, apply_right};
use crate::path::{End, Planner, Ray, Start, Vertex, run};
use crate::{Answer, Equation, Error, ErrorKind, Number, Options, Result};

/// A counterclockwise loop around one singular point.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Loop<M = Matrix> {
    singularity: Complex,
    path: Vec<Number>,
    matrix: M,
}

impl<M> Loop<M> {
    pub(crate) fn map<N>(self, f: impl FnOnce(M) -> N) -> Loop<N> {
        Loop {
            singularity: self.singularity,
            path: self.path,
            matrix: f(self.matrix),
        }
    }

    /// The point that the loop goes around.
    pub fn singularity(&self) -> &Complex {
        &self.singularity
    }

    /// The vertices, from the base back to it.
    pub fn path(&self) -> &[Number] {
        &self.path
    }

    /// The transition matrix along the path.
    pub fn matrix(&self) -> &M {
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
        Ok(self.plain()?.monodromy(base, options)?.constant())
    }

    /// The same, with each matrix times these exact columns. There is no parameter.
    pub(crate) fn monodromy_of(
        &self,
        base: Number,
        columns: &[Vector<usize>],
        options: Options,
    ) -> Result<Answer<Vec<Loop>>> {
        Ok(loops(self, base, Some(columns), 0, &self.context(options))?.constant())
    }
}

pub(super) fn loops(
    equation: &Equation,
    base: Number,
    columns: Option<&[Vector<usize>]>,
    last: i64,
    ctx: &Context,
) -> Result<Answer<Expanded<Vec<Loop>>>> {
    equation.require_homogeneous()?;
    Powers::new(last, last)?;
    let infinity = base.direction_to_infinity().map(|_| base.clone());
    if !base.is_exact() && infinity.is_none() {
        return Err(Error::invalid(
            "the base of the loops must be an exact point, not a ball",
        ));
    }
    let mut atlas = Atlas::new(&equation.form, equation.marking, ctx)?;
    atlas.require_all_points()?;
    if !atlas
        .singularities
        .iter()
        .all(|singularity| singularity.point.is_exact())
    {
        return Err(Error::new(
            ErrorKind::Undecided,
            "loops need exact singular points, but the position of one depends on a ball; give a path of your own to `transition`",
        ));
    }
    let frame = Frame::at(&atlas, &base, ctx)?;
    let powers = Powers::new(frame.lowest_powers()?.iter().sum(), last)?;
    atlas.set_orders(powers.count)?;
    let operator = &atlas;
    // From infinity, all loops share their way to a far point.
    let near = match &infinity {
        Some(infinity) => Ray::new(operator, infinity, &Vertex::ordinary(0.into()), 64, ctx)?
            .port
            .into(),
        None => base,
    };
    let vertex = Vertex::new(operator, &near, 64, ctx)?;
    if let Some(index) = vertex.singular {
        operator.vertex_site(index, ctx)?;
    }
    let tree = SpanningTree::new(operator, vertex, ctx)?;
    let site = |node: &super::spanning_tree::TreeNode| match node
        .vertex
        .singular
        .map(|index| operator.regular_site(index, ctx))
    {
        // A loop can go around a point whose local structure stays unknown.
        Some(Err(error))
            if matches!(error.kind(), ErrorKind::NoExpansion | ErrorKind::Undecided) =>
        {
            Ok(None)
        }
        Some(Err(error)) if error.kind() == ErrorKind::Limit && operator.is_system() => Ok(None),
        site => site.unwrap_or(Ok(None)),
    };
    let group = LoopPlan {
        operator,
        sites: tree.nodes.iter().map(site).collect::<Result<_>>()?,
        order: tree.travel_order(),
        tree: &tree,
        ctx,
    };
    let shape = [
        powers.count,
        operator.size(),
        columns.map_or(operator.size(), <[_]>::len),
    ];
    let guard = 2 * guard_bits(operator, std::slice::from_ref(&near), ctx)?
        + 3 * tree.nodes.len().isqrt() as u64;
    // The edge of node k is piece 2k, and the turn around it is the next.
    let mut pieces = Pieces::new(2 * tree.nodes.len(), operator.is_exact());
    let (mut missing, mut steps) = (vec![None; tree.nodes.len()], None);
    let entries = refine_groups(
        ctx,
        guard,
        !operator.is_exact(),
        shape.iter().product(),
        |prec| {
            let planner = group.planner(prec);
            let way_in = infinity.as_ref().map(|infinity| {
                let moves = planner.path(&planner.vertices(&[infinity.clone(), near.clone()])?)?;
                run(
                    operator,
                    &moves,
                    Start::Identity,
                    (shape[1], false),
                    prec,
                    ctx,
                )
            });
            let mut entries = Vec::new();
            let matrices = group.matrices(way_in.transpose()?, &mut pieces, &missing, prec)?;
            ctx.keep_first_steps(&mut steps);
            for (node, mut matrix) in group.singular_nodes().zip(matrices) {
                let first = entries.len();
                if let Some(columns) = columns {
                    matrix = apply_right(&matrix, columns, prec + 32, ctx)?;
                }
                entries.extend(powers.entries(frame.leaving(
                    frame.arriving(matrix, prec, ctx)?,
                    prec,
                    ctx,
                )?));
                missing[node] = ctx.options().accuracy.missing(&entries[first..]);
            }
            Ok(entries)
        },
    )?;
    let (mut entries, mut terms) = (entries.into_iter(), vec![Vec::new(); powers.count]);
    for node in group.singular_nodes() {
        let singularity = isolated(operator, &tree.nodes[node].vertex, ctx)?;
        let path: Vec<Number> = infinity
            .iter()
            .cloned()
            .chain(tree.lasso(node, ctx)?)
            .chain(infinity.clone())
            .collect();
        for (loops, matrix) in terms
            .iter_mut()
            .zip(MatrixSeries::from_entries(shape, entries.by_ref()).terms)
        {
            loops.push(Loop {
                singularity: singularity.clone(),
                path: path.clone(),
                matrix,
            });
        }
    }
    Ok(ctx.answer(Expanded::new(powers.lowest, terms)))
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
struct LoopPlan<'a> {
    operator: &'a Atlas,
    tree: &'a SpanningTree,
    sites: Vec<Option<&'a Site>>,
    /// Children come before their parents.
    order: Vec<usize>,
    ctx: &'a Context,
}

impl LoopPlan<'_> {
    fn singular_nodes(&self) -> impl Iterator<Item = usize> {
        let nodes = self.order.iter().copied();
        nodes.filter(|&node| self.tree.nodes[node].vertex.singular.is_some())
    }

    fn is_trivial(&self, node: usize) -> bool {
        let ordinary = self.tree.nodes[node].vertex.singular.is_none();
        ordinary || self.sites[node].is_some_and(|site| site.basis.is_single_valued(true))
    }

    /// The loops' matrices. `way_in` leads from their base to the root of the tree, if that is elsewhere.
    /// Each loop was too wide by `missing` bits at the last attempt.
    fn matrices(
        &self,
        way_in: Option<MatrixSeries>,
        pieces: &mut Pieces,
        missing: &[Option<u64>],
        prec: u64,
    ) -> Result<Vec<MatrixSeries>> {
        let (nodes, size, orders) = (
            &self.tree.nodes,
            self.operator.size(),
            self.operator.orders(),
        );
        self.ctx.require_memory(
            (nodes.len() * size * size * orders) as f64 * (200.0 + prec as f64),
            "the monodromy",
        )?;
        let mut needed = vec![false; nodes.len()];
        for &node in &self.order {
            needed[node] =
                !self.is_trivial(node) || nodes[node].children.iter().any(|&child| needed[child]);
        }
        let mirrors: Vec<Option<(usize, bool)>> = (0..nodes.len())
            .map(|node| {
                self.mirror_edge(node)
                    .filter(|&(other, _)| other < node && needed[other])
            })
            .collect();
        let edge_piece = |node: usize| 2 * mirrors[node].map_or(node, |(other, _)| other);
        let demand = |node: usize| {
            let (mut pieces, mut at) = (vec![2 * node + 1], node);
            while let Some((parent, ..)) = nodes[at].edge {
                pieces.push(edge_piece(at));
                pieces.extend(self.turns_around(parent, at).then_some(2 * parent + 1));
                at = parent;
            }
            Demand {
                pieces,
                missing: missing[node],
            }
        };
        let turning = (0..nodes.len()).filter(|&node| !self.is_trivial(node));
        let demands: Vec<Demand> = turning.map(demand).collect();
        pieces.refine(
            &demands,
            (prec, nodes.len() > 3 || prec > 1000),
            self.ctx.monitor(),
            |piece, prec| {
                if piece % 2 == 1 {
                    return Ok(vec![self.turn(piece / 2, prec)?]);
                }
                let edge = self.edge(piece / 2, prec)?;
                Ok(vec![edge.inverse(prec + 32), edge])
            },
        )?;
        let turn = |node: usize| pieces.get(2 * node + 1).first();

        // From the base to each frame, and back.
        let identity = || MatrixSeries::identity(orders, size);
        let root = way_in.map_or_else(
            || [identity(), identity()],
            |way_in| [way_in.clone(), way_in.inverse(prec + 32)],
        );
        let conjugated = |matrix: &MatrixSeries, [there, back]: &[MatrixSeries; 2]| {
            back.mul(&matrix.mul(there, prec + 32), prec + 32)
        };
        let mut matrices = vec![identity(); nodes.len()];
        if let Some(turn) = turn(0) {
            matrices[0] = conjugated(turn, &root);
        }
        let mut frames = vec![root; nodes.len()];
        for &node in self.order.iter().rev().filter(|&&node| needed[node]) {
            let Some((parent, ..)) = nodes[node].edge else {
                continue;
            };
            let pair = pieces.get(edge_piece(node));
            let [mut inverse, mut edge] = [0, 1].map(|at| match mirrors[node] {
                Some((_, is_reversed)) => pair[at ^ usize::from(is_reversed)].map(Matrix::conj),
                None => pair[at].clone(),
            });
            if let Some(turn) = turn(parent).filter(|_| self.turns_around(parent, node)) {
                edge = edge.mul(turn, prec + 32);
                inverse = turn.solve(&inverse, prec + 32);
            }
            let (step, [there, back]) = ([edge, inverse], &frames[parent]);
            // In this order, an ill-conditioned last edge does not magnify the errors of the others.
            if let Some(turn) = turn(node) {
                matrices[node] = conjugated(&conjugated(turn, &step), &frames[parent]);
            }
            if !nodes[node].children.is_empty() {
                frames[node] = [step[0].mul(there, prec + 32), back.mul(&step[1], prec + 32)];
            }
        }
        Ok(self
            .singular_nodes()
            .map(|node| matrices[node].clone())
            .collect())
    }

    /// Whether the way to a child turns around its parent, in the parent's own basis.
    fn turns_around(&self, parent: usize, child: usize) -> bool {
        self.sites[parent].is_some() && !self.is_trivial(parent) && self.tree.crosses_cut(child)
    }

    /// The node whose edge is the mirror image of this one's, with the same order of the bases, and
    /// whether it runs the other way.
    fn mirror_edge(&self, node: usize) -> Option<(usize, bool)> {
        let nodes = &self.tree.nodes;
        let mirror = |node: usize| {
            // With a parameter, the frames of conjugate points need not be conjugate.
            let is_real = |site: &&Site| {
                site.basis
                    .exponents
                    .iter()
                    .all(|e| e.exact.as_scalar().is_some_and(|e| e.is_real()))
            };
            self.sites[node]
                .filter(is_real)
                .filter(|_| self.operator.real && !self.operator.has_parameter)?;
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
        if let Some(child) = mirror(*parent)
            && let Some((from, child_out, child_back)) = &nodes[child].edge
            && *from == other
        {
            let branches = [child_back.branch, child_out.branch];
            return ([out.branch.conj(), back.branch.conj()] == branches).then_some((child, true));
        }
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
        (same_start && back.branch.conj() == other_back.branch).then_some((other, false))
    }

    fn planner(&self, prec: u64) -> Planner<'_> {
        Planner {
            operator: self.operator,
            carrying: false,
            prec,
            ctx: self.ctx,
        }
    }

    /// From the parent's frame to this node's. At a regular parent it starts on the edge's branch.
    fn edge(&self, node: usize, prec: u64) -> Result<MatrixSeries> {
        let nodes = &self.tree.nodes;
        let Some((parent, out, back)) = &nodes[node].edge else {
            return Ok(MatrixSeries::identity(
                self.operator.orders(),
                self.operator.size(),
            ));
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
            (self.operator.size(), false),
            prec,
            self.ctx,
        )
    }

    /// One turn around a node, in its frame.
    fn turn(&self, node: usize, prec: u64) -> Result<MatrixSeries> {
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
            (self.operator.size(), false),
            prec,
            self.ctx,
        )
    }
}

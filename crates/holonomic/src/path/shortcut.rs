//! One series in place of the last steps of a bit burst, where rectangular splitting is cheaper.

use midrad::Mag;

use super::run::ordinary_site;
use super::{Centre, Move};
use crate::context::Context;
use crate::exact::Scalar;
use crate::local::{Atlas, Branch, Request, accurate, is_first_order_everywhere, short_step_time};
use crate::{Algorithm, Number, Result};

/// A step may aim past its target by this share of its length, and of the room left in its disk. So
/// the steps that it replaces lie in that disk, and on the same branch.
const LEEWAY: i64 = -4;

fn distance(from: &Scalar, to: &Scalar) -> Mag {
    (to - from).to_ball(64).abs_upper()
}

/// The moves with the cheapest shortcut, if there is one. The first move is needed for `columns`,
/// and the last for `rows`.
pub(super) fn shortened(
    atlas: &Atlas,
    moves: &[Move],
    (columns, rows): (&[usize], usize),
    prec: u64,
    ctx: &Context,
) -> Result<Option<Vec<Move>>> {
    let size = atlas.size();
    let settles = matches!(moves.last(), Some(Move::Settle { .. }));
    let (steps, rest) = moves.split_at(moves.len() - usize::from(settles));
    let [.., Move::Out(..), Move::Out(_, end)] = steps else {
        return Ok(None);
    };
    if ctx.algorithm() != Algorithm::Auto || atlas.is_system() || atlas.orders() > 1 {
        return Ok(None);
    }
    // For each step from the last: the length and the time of those after it.
    let (mut chain, mut beyond, mut time) = (Vec::new(), Mag::ZERO, 0.0);
    for (at, pair) in steps.windows(2).enumerate().rev() {
        let [
            Move::Out(centre, target),
            Move::Out(Centre::Ordinary(from), to),
        ] = pair
        else {
            break;
        };
        let length = distance(from, to);
        let is_short = match centre {
            Centre::Ordinary(point) => length < distance(point, target).mul_2exp(LEEWAY),
            _ => true,
        };
        if from != target || !is_short {
            break;
        }
        beyond += length;
        time += short_step_time(atlas, [from, to], length, prec);
        chain.push((at, centre, target, beyond, time));
    }
    let tried = if is_first_order_everywhere(atlas) {
        chain.len()
    } else {
        1
    };
    let (all, mut best): (Vec<usize>, _) = ((0..size).collect(), (0.0, None));
    for &(at, centre, target, beyond, time) in chain.iter().rev().take(tried) {
        let own;
        let site = match *centre {
            Centre::Ordinary(ref point) => {
                own = ordinary_site(atlas, point, true, ctx)?;
                &own
            }
            Centre::Singular(index, _) => atlas.vertex_site(index, ctx)?,
            Centre::Infinity(_) => continue,
        };
        let offset = accurate(&Number::from(target.clone()).sub(&site.point), 30, ctx)?;
        let room = site.radius.sub_down(offset.abs_upper());
        if beyond >= room.min(offset.abs_lower()).mul_2exp(LEEWAY) {
            continue;
        }
        let request = Request {
            target,
            branch: Branch::Principal,
            columns: if at == 0 { columns } else { &all },
            rows,
            mirrored: false,
            prec,
        };
        if let Some([short, long]) = site.times_by_point(atlas, &request, ctx)?
            && short + time - long > best.0
        {
            best = (short + time - long, Some((at, centre)));
        }
    }
    Ok(best.1.map(|(at, centre)| {
        [
            &steps[..at],
            &[Move::Out(centre.clone(), end.clone())],
            rest,
        ]
        .concat()
    }))
}

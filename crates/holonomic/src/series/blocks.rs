//! The block triangular form of a sparse matrix, and weights that balance a block.

use midrad::Mag;

/// A block whose rows sum to no more than this is not worth balancing.
const MILD: u64 = 8;
const SWEEPS: usize = 40;

/// The strongly connected components of the graph in which each row points to those that it reads.
/// A component comes after all that it reads, and its rows are rising.
pub(crate) fn components(
    size: usize,
    reads: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let (mut forward, mut backward) = (vec![Vec::new(); size], vec![Vec::new(); size]);
    for (row, col) in reads.into_iter().filter(|(row, col)| row != col) {
        forward[row].push(col);
        backward[col].push(row);
    }
    // Kosaraju's algorithm. Each search lists the rows that it reaches, as it leaves them.
    let search = |edges: &mut [Vec<usize>], seen: &mut [bool], start: usize| {
        let mut left = Vec::new();
        let mut stack =
            Vec::from_iter((!std::mem::replace(&mut seen[start], true)).then_some(start));
        while let Some(&row) = stack.last() {
            match edges[row].pop() {
                Some(next) if !std::mem::replace(&mut seen[next], true) => stack.push(next),
                Some(_) => {}
                None => left.extend(stack.pop()),
            }
        }
        left
    };
    let mut seen = vec![false; size];
    let order: Vec<usize> = (0..size)
        .rev()
        .flat_map(|row| search(&mut backward, &mut seen, row))
        .collect();
    seen.fill(false);
    let mut components: Vec<_> = order
        .iter()
        .rev()
        .map(|&row| search(&mut forward, &mut seen, row))
        .collect();
    components.retain(|rows| !rows.is_empty());
    components.iter_mut().for_each(|rows| rows.sort_unstable());
    components
}

/// Weights v ≥ 1 for which the row sums of diag(v)⁻¹·G·diag(v) are near their least, and that are
/// otherwise small. G is given by its entries. Any positive weights give true bounds.
///
/// Y′ = [[0, 1], [−ω², 0]]·Y has the norm ω², but needs only about ω terms for a unit of length.
pub(super) fn balance(size: usize, entries: &[(usize, usize, Mag)]) -> Vec<Mag> {
    let apply = |weights: &[Mag]| {
        let mut image = vec![Mag::ZERO; size];
        entries
            .iter()
            .for_each(|&(row, col, size)| image[row] += size * weights[col]);
        image
    };
    let (mut weights, mut rate) = (vec![Mag::ONE; size], Mag::INFINITY);
    for _ in 0..SWEEPS {
        let image = apply(&weights);
        let ratios = image
            .iter()
            .zip(&weights)
            .map(|(&image, &weight)| image / weight);
        rate = rate.min(ratios.max().unwrap_or(Mag::ZERO));
        if size == 1 || rate <= Mag::from_u64(MILD) || !rate.is_finite() {
            break;
        }
        // The geometric mean damps the power iteration, which would circle on a cyclic matrix.
        for (weight, image) in weights.iter_mut().zip(image) {
            *weight = (*weight * image.max(*weight)).sqrt();
        }
    }
    let target = (rate + rate.mul_2exp(-1)).max(Mag::from_u64(MILD));
    weights.fill(Mag::ONE);
    for _ in 0..size + SWEEPS {
        let raised: Vec<Mag> = apply(&weights)
            .into_iter()
            .map(|x| (x / target).max(Mag::ONE))
            .collect();
        if raised
            .iter()
            .zip(&weights)
            .all(|(&new, &old)| new <= old + old.mul_2exp(-3))
        {
            break;
        }
        weights = raised;
    }
    weights
}

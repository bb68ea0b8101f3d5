//! Passes of butterflies over one row of residues.

use super::roots::LeafRoots;
use super::simd::{Factor, MAX_LANES, Simd};

/// The quarters of a node, or matching parts of them.
pub(super) type Quarters<'a, V> = [&'a mut [V]; 4];

#[inline(always)]
pub(super) fn quarters<V>(row: &mut [V]) -> Quarters<'_, V> {
    let len = row.len() / 4;
    let (a, rest) = row.split_at_mut(len);
    let (b, rest) = rest.split_at_mut(len);
    let (c, rest) = rest.split_at_mut(len);
    [a, b, c, &mut rest[..len]]
}

/// What a pass over two levels does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Forward,
    /// The upper half is taken as zero, and is not read.
    ForwardFromHalf,
    Inverse,
}

/// Butterflies modulo one prime.
#[derive(Clone, Copy)]
pub(super) struct Butterflies<S: Simd> {
    pub simd: S,
    pub m: S::Modulus,
}

impl<S: Simd> Butterflies<S> {
    #[inline(always)]
    fn factors(self, roots: [S::Vector; 3]) -> [Factor<S::Vector>; 3] {
        let Self { simd, m } = self;
        [
            simd.factor(m, roots[0]),
            simd.factor(m, roots[1]),
            simd.factor(m, roots[2]),
        ]
    }

    /// Two levels on four values, with the roots of a node and of its children.
    #[inline(always)]
    fn radix4(self, pass: Pass, x: [S::Vector; 4], w: [Factor<S::Vector>; 3]) -> [S::Vector; 4] {
        let Self { simd, m } = self;
        let [a, b, c, d] = x;
        match pass {
            Pass::Forward => {
                let (a, c) = simd.forward::<false>(m, a, c, w[0]);
                let (b, d) = simd.forward::<true>(m, b, d, w[0]);
                let (a, b) = simd.forward::<true>(m, a, b, w[1]);
                let (c, d) = simd.forward::<true>(m, c, d, w[2]);
                [a, b, c, d]
            }
            Pass::ForwardFromHalf => {
                let (c, d) = simd.forward::<false>(m, a, b, w[2]);
                let (a, b) = simd.forward::<false>(m, a, b, w[1]);
                [a, b, c, d]
            }
            Pass::Inverse => {
                let (a, b) = simd.inverse::<false>(m, a, b, w[1]);
                let (c, d) = simd.inverse::<false>(m, c, d, w[2]);
                let (a, c) = simd.inverse::<true>(m, a, c, w[0]);
                let (b, d) = simd.inverse::<false>(m, b, d, w[0]);
                [a, b, c, d]
            }
        }
    }

    /// Two levels of one node. `pass` must be a constant, so that the loop does not test it.
    #[inline(always)]
    pub fn node(self, pass: Pass, [a, b, c, d]: Quarters<'_, S::Vector>, roots: [u64; 3]) {
        let simd = self.simd;
        let w = self.factors([
            simd.splat(roots[0]),
            simd.splat(roots[1]),
            simd.splat(roots[2]),
        ]);
        let len = a.len();
        let (b, c, d) = (&mut b[..len], &mut c[..len], &mut d[..len]);
        for i in 0..len {
            [a[i], b[i], c[i], d[i]] = self.radix4(pass, [a[i], b[i], c[i], d[i]], w);
        }
    }

    /// Levels `level` and `level + 1` of a leaf.
    #[inline(always)]
    fn two_levels(self, pass: Pass, row: &mut [S::Vector], roots: LeafRoots<'_, S>, level: usize) {
        let families = roots
            .level(level)
            .iter()
            .zip(roots.level(level + 1).as_chunks::<2>().0);
        let len = row.len() >> level;
        if len == 4 {
            for (node, (&top, &[left, right])) in
                row.as_chunks_mut::<4>().0.iter_mut().zip(families)
            {
                self.node(pass, quarters(node), [top, left, right]);
            }
        } else {
            for (index, (&top, &[left, right])) in families.take(1 << level).enumerate() {
                self.node(
                    pass,
                    quarters(&mut row[index * len..][..len]),
                    [top, left, right],
                );
            }
        }
    }

    /// One level of butterflies between the halves of `values`.
    #[inline(always)]
    fn radix2(self, pass: Pass, values: &mut [S::Vector], root: S::Vector) {
        let Self { simd, m } = self;
        let (w, half) = (simd.factor(m, root), values.len() / 2);
        for i in 0..half {
            (values[i], values[i + half]) = match pass {
                Pass::Inverse => simd.inverse::<false>(m, values[i], values[i + half], w),
                _ => simd.forward::<false>(m, values[i], values[i + half], w),
            };
        }
    }

    /// The level that pairs neighbouring vectors, if the passes over two levels leave it out.
    #[inline(always)]
    fn odd_level(self, pass: Pass, row: &mut [S::Vector], roots: LeafRoots<'_, S>) {
        let levels = row.len().ilog2() as usize;
        if levels % 2 == 1 {
            for (pair, &root) in row
                .as_chunks_mut::<2>()
                .0
                .iter_mut()
                .zip(roots.level(levels - 1))
            {
                self.radix2(pass, pair, self.simd.splat(root));
            }
        }
    }

    /// The levels inside vectors. Blocks stay transposed between the forward and inverse passes.
    #[inline(always)]
    fn inner_levels(self, pass: Pass, row: &mut [S::Vector], roots: LeafRoots<'_, S>) {
        let Self { simd, m } = self;
        let (has_top_level, fours) = (S::LANES == 8, S::LANES / 4);
        for (block, w) in row
            .chunks_exact_mut(S::LANES)
            .zip(roots.inner().chunks_exact(S::LANES - 1))
        {
            let mut x = [block[0]; MAX_LANES];
            x[..S::LANES].copy_from_slice(block);
            if pass == Pass::Forward {
                simd.transpose(&mut x);
                if has_top_level {
                    self.radix2(pass, &mut x, w[0]);
                }
            }
            for (i, four) in x.as_chunks_mut::<4>().0[..fours].iter_mut().enumerate() {
                let node = fours - 1 + i;
                *four = self.radix4(
                    pass,
                    *four,
                    self.factors([w[node], w[2 * node + 1], w[2 * node + 2]]),
                );
            }
            if pass == Pass::Inverse {
                if has_top_level {
                    self.radix2(pass, &mut x, w[0]);
                }
                simd.transpose(&mut x);
            }
            for i in 0..S::LANES {
                block[i] = if pass == Pass::Forward {
                    simd.settle(m, x[i])
                } else {
                    x[i]
                };
            }
        }
    }

    /// Takes the vectors from `filled` on as zero, clears those that the first pass will read, and
    /// returns that pass.
    #[inline(always)]
    pub fn pad(self, row: &mut [S::Vector], filled: usize) -> Pass {
        let half = row.len() / 2;
        let (end, pass) = if filled <= half {
            (half, Pass::ForwardFromHalf)
        } else {
            (row.len(), Pass::Forward)
        };
        row[filled..end].fill(self.simd.splat(0));
        pass
    }

    /// The whole transform of a leaf, whose vectors from `filled` on are taken as zero.
    #[inline(always)]
    pub fn forward_leaf(self, row: &mut [S::Vector], filled: usize, roots: LeafRoots<'_, S>) {
        let from_half = self.pad(row, filled) == Pass::ForwardFromHalf;
        if from_half {
            self.two_levels(Pass::ForwardFromHalf, row, roots, 0);
        }
        for pair in usize::from(from_half)..row.len().ilog2() as usize / 2 {
            self.two_levels(Pass::Forward, row, roots, 2 * pair);
        }
        self.odd_level(Pass::Forward, row, roots);
        self.inner_levels(Pass::Forward, row, roots);
    }

    /// Undoes [`Self::forward_leaf`], but for a factor equal to the length.
    #[inline(always)]
    pub fn inverse_leaf(self, row: &mut [S::Vector], roots: LeafRoots<'_, S>) {
        self.inner_levels(Pass::Inverse, row, roots);
        self.odd_level(Pass::Inverse, row, roots);
        for pair in (0..row.len().ilog2() as usize / 2).rev() {
            self.two_levels(Pass::Inverse, row, roots, 2 * pair);
        }
    }
}

//! Roots of unity, in tables whose size does not depend on the transform's.
//!
//! A transform is a binary tree. Node `j` splits a residue modulo `x^2m - w(j)^2` into residues
//! modulo `x^m - w(j)` and `x^m + w(j)`, which are nodes `2j` and `2j + 1`. The root `w(j)` is the
//! product, over the set bits `i` of `j`, of a generator of order `2^(i + 2)`. So the roots of any
//! subtree are those of the leftmost one, times one factor for each level.

use super::primes::{MAX_LOG_LEN, PRIME_BITS, PRIMES, Prime};
use super::simd::{MAX_LANES, Simd};

/// The longest block that is transformed level by level, from one table.
pub(super) const LOG_LEAF_LEN: u32 = 10;
/// The levels of a leaf, rounded up to whole vectors.
const LEVELS: usize = (LOG_LEAF_LEN as usize).next_multiple_of(MAX_LANES);

/// The constants of one prime.
pub(super) struct Tables<S: Simd> {
    pub prime: Prime,
    /// `2^(50k)`, as constants.
    pub digit_weights: [u64; 4],
    pub forward: Roots<S>,
    pub inverse: Roots<S>,
}

/// The word that multiplies by `residue` in the kernel's modular product.
pub(super) fn constant<S: Simd>(prime: Prime, residue: u64) -> u64 {
    S::encode(prime, prime.mul(residue, 1 << S::PRODUCT_SHIFT))
}

impl<S: Simd> Tables<S> {
    pub fn new(simd: S, index: usize) -> Self {
        let prime = PRIMES[index];
        let root = prime.root_of_unity();
        Tables {
            prime,
            digit_weights: [0, 1, 2, 3]
                .map(|k| constant::<S>(prime, prime.pow(1 << PRIME_BITS, k))),
            forward: Roots::new(simd, prime, root),
            inverse: Roots::new(simd, prime, prime.inverse(root)),
        }
    }
}

/// The roots `w(j)`, or their inverses.
pub(super) struct Roots<S: Simd> {
    one: u64,
    generators: [u64; MAX_LOG_LEN as usize + LEVELS],
    first_leaf: Vec<S::Vector>,
}

/// The roots of one leaf: the levels that pair whole vectors, then those inside vectors.
#[derive(Clone, Copy)]
pub(super) struct LeafRoots<'a, S: Simd>(&'a [S::Vector]);

impl<'a, S: Simd> LeafRoots<'a, S> {
    const OUTER_LEVELS: usize = (LOG_LEAF_LEN - S::LANES.ilog2()) as usize;

    #[inline(always)]
    const fn start(level: usize) -> usize {
        level + (1 << level) / S::LANES
    }

    /// One root for each node at a level.
    #[inline(always)]
    pub fn level(self, level: usize) -> &'a [u64] {
        S::words(&self.0[Self::start(level)..Self::start(level + 1)])
    }

    /// For each transposed block, the `LANES - 1` roots of the subtrees in its lanes, top first.
    #[inline(always)]
    pub fn inner(self) -> &'a [S::Vector] {
        &self.0[Self::start(Self::OUTER_LEVELS)..]
    }
}

impl<S: Simd> Roots<S> {
    fn new(simd: S, prime: Prime, root: u64) -> Self {
        let mut generators = [1; MAX_LOG_LEN as usize + LEVELS];
        let mut power = root;
        for generator in generators[..MAX_LOG_LEN as usize - 1].iter_mut().rev() {
            *generator = power;
            power = prime.mul(power, power);
        }
        let mut roots = vec![prime.mul(1, 1 << S::PRODUCT_SHIFT)];
        for &generator in &generators[..LOG_LEAF_LEN as usize - 1] {
            roots.extend_from_within(..);
            let half = roots.len() / 2;
            roots[half..]
                .iter_mut()
                .for_each(|root| *root = prime.mul(*root, generator));
        }
        roots
            .iter_mut()
            .for_each(|root| *root = S::encode(prime, *root));

        let mut words = Vec::new();
        for level in 0..LeafRoots::<S>::OUTER_LEVELS {
            let len = LeafRoots::<S>::start(level + 1) - LeafRoots::<S>::start(level);
            words.extend_from_slice(&roots[..len * S::LANES]);
        }
        for first in (0..1 << LeafRoots::<S>::OUTER_LEVELS).step_by(S::LANES) {
            for node in 1..S::LANES {
                let depth = node.ilog2();
                words.extend(
                    (first..first + S::LANES)
                        .map(|top| roots[(top << depth) + node - (1 << depth)]),
                );
            }
        }
        Roots {
            one: roots[0],
            generators: generators.map(|generator| constant::<S>(prime, generator)),
            first_leaf: words
                .chunks(S::LANES)
                .map(|lanes| simd.load(lanes))
                .collect(),
        }
    }

    /// `w(node << level)` for the `LANES` levels from `first` on.
    #[inline(always)]
    fn left_edge(&self, simd: S, m: S::Modulus, node: usize, first: usize) -> S::Vector {
        let (mut product, mut bits) = (simd.splat(self.one), node);
        while bits != 0 {
            let generators = simd.load(&self.generators[first + bits.trailing_zeros() as usize..]);
            product = simd.mul_reduced(m, product, simd.factor(m, generators));
            bits &= bits - 1;
        }
        product
    }

    /// The roots of a node and of its two children.
    #[inline(always)]
    pub fn family(&self, simd: S, m: S::Modulus, node: usize) -> [u64; 3] {
        let edge = self.left_edge(simd, m, node, 0);
        let turned = simd.mul_reduced(m, edge, simd.factor(m, simd.splat(self.generators[0])));
        let both = [edge, turned];
        let words = S::words(&both);
        [words[0], words[1], words[S::LANES + 1]]
    }

    /// The roots of the leaf of `len` vectors at `node`, made in `buffer` unless they are stored.
    #[inline(always)]
    pub fn leaf<'a>(
        &'a self,
        simd: S,
        m: S::Modulus,
        node: usize,
        len: usize,
        buffer: &'a mut Vec<S::Vector>,
    ) -> LeafRoots<'a, S> {
        if node == 0 {
            return LeafRoots(&self.first_leaf);
        }
        buffer.resize(self.first_leaf.len(), simd.splat(0));
        let mut edge = [0; LEVELS];
        for first in (0..LOG_LEAF_LEN as usize).step_by(S::LANES) {
            simd.store(&mut edge[first..], self.left_edge(simd, m, node, first));
        }
        let outer_levels = len.ilog2() as usize;
        for (level, &root) in edge[..outer_levels].iter().enumerate() {
            let factor = simd.factor(m, simd.splat(root));
            let start = LeafRoots::<S>::start(level);
            let nodes = &mut buffer[start..][..(1usize << level).div_ceil(S::LANES)];
            for (roots, &stored) in nodes.iter_mut().zip(&self.first_leaf[start..]) {
                *roots = simd.mul_reduced(m, stored, factor);
            }
        }
        let mut factors = [simd.factor(m, simd.splat(0)); 3];
        for depth in 0..S::LANES.ilog2() as usize {
            factors[depth] = simd.factor(m, simd.splat(edge[outer_levels + depth]));
        }
        let start = LeafRoots::<S>::start(LeafRoots::<S>::OUTER_LEVELS);
        let stored = self.first_leaf[start..].chunks_exact(S::LANES - 1);
        let blocks = buffer[start..].chunks_exact_mut(S::LANES - 1).zip(stored);
        for (block, stored) in blocks.take(len / S::LANES) {
            for i in 0..S::LANES - 1 {
                block[i] = simd.mul_reduced(m, stored[i], factors[(i + 1).ilog2() as usize]);
            }
        }
        LeafRoots(buffer)
    }
}

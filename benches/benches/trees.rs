//! The generic tree against a hand-inlined one, and the cost of each ring beside Z. One thread.

use std::ops::Range;

use bigmul::mul;
use criterion::{BenchmarkId, Criterion};
use holonomic_benches::{Outcome, use_threads};
use prodtree::{Matrices, Monitor, elements, exact_product, pqt};
use ring_traits::typenum::U3;
use ring_traits::{
    Coordinates, FixedSeries, Gaussians, Integer, Integers, Modular, NumberField, Numeric, Ring,
    Series, TableRing,
};

/// `[p(n), q(n), a(n)]` of Apéry's series for ζ(3).
fn apery(n: u64) -> [Integer; 3] {
    let square = |x: u64| Integer::from(x * x);
    [-square(n) * n, square(n + 1) * (4 * n + 2), 5.into()]
}

/// The textbook recursion, on the same multiplier.
fn inlined(Range { start, end }: Range<u64>) -> [Integer; 3] {
    if end - start == 1 {
        let [p, q, a] = apery(start);
        let t = mul(&a, &p);
        return [p, q, t];
    }
    let middle = start.midpoint(end);
    let ([p1, q1, t1], [p2, q2, t2]) = (inlined(start..middle), inlined(middle..end));
    [mul(&p1, &p2), mul(&q1, &q2), mul(&t1, &q2) + mul(&p1, &t2)]
}

fn over_the_integers(c: &mut Criterion) {
    let monitor = Monitor::default();
    let terms = pqt(&Integers, apery);
    let triangular = Matrices::structured(Integers, 2, |i, j| (j <= i).then_some(i + j)).unwrap();
    let matrices = elements(&triangular, |n| {
        let [p, q, a] = apery(n);
        let t = mul(&a, &p);
        let mut entries = [p, t, q];
        triangular.element(|i, j| std::mem::take(&mut entries[i + j]))
    });

    let mut group = c.benchmark_group("tree over Z");
    for len in [1 << 10, 1 << 14, 1 << 18] {
        let by_hand = || inlined(1..len);
        let generic = || exact_product(&terms, 1..len, &monitor).unwrap();
        let structured = || exact_product(&matrices, 1..len, &monitor).unwrap();
        assert_eq!(generic().t, by_hand()[2]);
        assert_eq!(triangular.entry(&structured(), 1, 0), generic().t);
        group.bench_function(BenchmarkId::new("inlined", len), |b| b.iter(by_hand));
        group.bench_function(BenchmarkId::new("pqt", len), |b| b.iter(generic));
        group.bench_function(BenchmarkId::new("matrices", len), |b| b.iter(structured));
    }
    group.finish();
}

/// The same series without its signs, and with each integer turned into an element.
fn over<R: Ring>(
    c: &mut Criterion,
    name: &str,
    ring: &R,
    element: impl Fn(Integer) -> R::Elem + Sync,
) {
    let terms = pqt(ring, |n| apery(n).map(|x| element(x.abs())));
    c.bench_function(&format!("ring/{name}"), |b| {
        b.iter(|| exact_product(&terms, 1..1 << 14, &Monitor::default()));
    });
}

/// The offset fills every coordinate, so that no product is free.
fn over_coordinates<R: Coordinates>(c: &mut Criterion, name: &str, ring: &R) {
    let offset = ring.combination(vec![1.into(); ring.rank()]);
    over(c, name, ring, |x| ring.add(&ring.integer(&x), &offset));
}

fn over_each_ring(c: &mut Criterion) {
    let field = |modulus: &[i32]| {
        NumberField::new(Integers, modulus.iter().map(|&c| c.into()).collect()).unwrap()
    };
    let golden = field(&[-1, -1, 1]);
    let tower = Series::new(&golden, 3);
    over_coordinates(c, "Z", &Integers);
    over(c, "Z by num-traits", &Numeric::<Integer>::new(), |x| x);
    let modular = Modular::new(Integer::u_pow_u(1_000_003, 500).into()).unwrap();
    over(c, "Z mod 1000003^500", &modular, |x| x);
    over_coordinates(c, "Z[i]", &Gaussians);
    over_coordinates(c, "quadratic field", &golden);
    over_coordinates(c, "quartic field", &field(&[-1, -1, 0, 0, 1]));
    over_coordinates(c, "series of 3", &Series::new(Integers, 3));
    over_coordinates(c, "fixed series of 3", &FixedSeries::<_, U3>::new(Integers));
    over_coordinates(c, "series of 3 over a quadratic field", &tower);
    over_coordinates(c, "the same by its table", &TableRing::of(&tower));
}

fn main() -> Outcome {
    use_threads(1)?;
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    over_the_integers(&mut criterion);
    over_each_ring(&mut criterion);
    criterion.final_summary();
    Ok(())
}

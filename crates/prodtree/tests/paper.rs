//! Algorithm 2 against the exact product.

use prodtree::paper::TruncBinSplit;
use prodtree::{Error, Matrices, Monitor, elements, exact_product};
use quickcheck::{Arbitrary, Gen};
use ring_traits::{Coordinates, Gaussian, Gaussians, Integer, Integers, Norm, Ring, Series};

/// `2^p·‖P̃ - P(0, N)‖₁`, rounded up, for the step matrices of a random recurrence.
fn scaled_error(g: &mut Gen) -> f64 {
    let mut below = |bound: u32| u32::arbitrary(g) % bound;
    let (s, p, terms) = (1 + below(3) as usize, 1 + below(100), below(60));
    let mut small = || Gaussian::new((below(19) as i32 - 9).into(), (below(19) as i32 - 9).into());
    let b: Vec<[Gaussian; 2]> = (0..s).map(|_| [small(), small()]).collect();
    let (point, leading) = (small(), Gaussian::new(1.into(), below(3).into()));
    let scale = Integer::from(1 + below(40));

    let (r, ring, monitor) = (
        Gaussians,
        Matrices::dense(Gaussians, s + 1),
        Monitor::default(),
    );
    let b_hat = elements(&ring, |n| {
        let b0 = r.mul_integer(&leading, &(n + 1).into());
        ring.element(|i, j| match (i, j) {
            _ if i == s && j + 1 >= s => r.mul_integer(&b0, &scale),
            _ if i == s || j == s => r.zero(),
            _ if i + 1 == s => r.mul(
                &point,
                &r.add(&b[j][0], &r.mul_integer(&b[j][1], &n.into())),
            ),
            _ if i + 1 == j => r.mul(&point, &b0),
            _ => r.zero(),
        })
    });
    let output = TruncBinSplit::new(p, terms, below(4), below(2))
        .run(&ring, &b_hat, &monitor)
        .unwrap();
    let exact = exact_product(&b_hat, 0..terms.into(), &monitor).unwrap();

    let unit = Integer::from(1) << output.fraction_bits() as usize;
    let corner = ring.entry(&exact, s, s);
    let modulus = |z: &Gaussian| r.norm(&r.mul_integer(z, &(Integer::from(1) << 64)));
    let error = |i, j| {
        let approximate = r.mul(&ring.entry(output.numerators(), i, j), &corner);
        modulus(&r.sub(
            &approximate,
            &r.mul_integer(&ring.entry(&exact, i, j), &unit),
        ))
    };
    let norm = (0..=s)
        .map(|j| (0..=s).map(|i| error(i, j)).sum::<Integer>())
        .max()
        .unwrap();
    rug::Rational::from((norm << p, (modulus(&corner) - 1) * unit)).to_f64()
}

#[test]
fn the_truncated_product_is_within_its_bound() {
    let errors = (0..400).map(|seed| scaled_error(&mut Gen::from_size_and_seed(100, seed)));
    let worst = errors.fold(0.0, f64::max);
    // The lower limit shows that it does truncate, with no hidden guard bits.
    assert!((0.2..1.0).contains(&worst), "{worst}");
}

#[test]
fn delta_and_m_are_the_papers() {
    let (ring, monitor) = (Matrices::dense(Gaussians, 2), Monitor::default());
    let constant = |rows: [[i32; 2]; 2]| {
        let factor = ring.element(|i, j| Gaussians.integer(&rows[i][j].into()));
        elements(&ring, move |_| factor.clone())
    };
    // Δ = 16/32·(2 + 1·4) = 3; the longest chunk has 6 factors of norm 3/2, and 1.5^6 = 11.4.
    let input = TruncBinSplit::new(32, 16, 2, 1);
    let output = input
        .run(&ring, &constant([[1, 0], [2, 2]]), &monitor)
        .unwrap();
    assert_eq!((output.delta(), output.m()), (3, &Integer::from(13)));
    // The last Trunc has e = ⌈lg(2√2·2Δ·2^32)⌉.
    assert_eq!(output.fraction_bits(), 37);

    for rows in [[[1, 0], [2, 0]], [[1, 1], [2, 2]]] {
        assert!(matches!(
            input.run(&ring, &constant(rows), &monitor),
            Err(Error::Setting { .. })
        ));
    }
    let no_precision =
        TruncBinSplit::new(0, 16, 2, 1).run(&ring, &constant([[1, 0], [2, 2]]), &monitor);
    assert!(matches!(no_precision, Err(Error::Setting { .. })));
}

/// The same for dense factors over Z[[ε]]/ε^len, whose corners are not integers.
fn scaled_error_over_series(g: &mut Gen) -> f64 {
    let mut below = |bound: u32| u32::arbitrary(g) % bound;
    let (len, s) = (1 + below(12) as usize, 1 + below(2) as usize);
    let (p, terms) = (1 + below(100), below(12));
    let r = Series::new(Integers, len);
    let mut small = || r.combination((0..len).map(|_| (below(7) as i32 - 3).into()).collect());
    let (ring, monitor) = (Matrices::dense(&r, s + 1), Monitor::default());
    let entries = ring.element(|_, _| small());
    let b_hat = elements(&ring, |n| {
        ring.element(|i, j| match (i, j) {
            _ if j < s => ring.entry(&entries, i, j),
            _ if i < s => r.zero(),
            _ => r.add(&ring.entry(&entries, s, s), &r.integer(&(40 + n).into())),
        })
    });
    let input = TruncBinSplit::new(p, terms, below(4), below(2));
    let output = input.run_over(&ring, &b_hat, &monitor).unwrap();
    let exact = exact_product(&b_hat, 0..terms.into(), &monitor).unwrap();

    // The true entries, by long division of the series over Q.
    let corner = r.coordinates(&ring.entry(&exact, s, s));
    let error = |i, j| {
        let mut quotient: Vec<rug::Rational> = Vec::new();
        for numerator in r.coordinates(&ring.entry(&exact, i, j)) {
            let known = quotient.iter().rev().zip(&corner[1..]);
            let known: rug::Rational = known.map(|(q, c)| q.clone() * c).sum();
            quotient.push((numerator - known) / &corner[0]);
        }
        let found = r.coordinates(&ring.entry(output.numerators(), i, j));
        let bits = output.fraction_bits() as u32;
        let errors = quotient.into_iter().zip(found);
        let errors = errors.map(|(q, found)| (((q << bits) - found).abs() << p >> bits).to_f64());
        errors.sum::<f64>()
    };
    let columns = (0..=s).map(|j| (0..=s).map(|i| error(i, j)).sum());
    columns.fold(0.0, f64::max)
}

#[test]
fn the_bound_holds_over_truncated_series() {
    let errors = (0..150).map(|k| scaled_error_over_series(&mut Gen::from_size_and_seed(100, k)));
    let worst = errors.fold(0.0, f64::max);
    assert!((0.2..1.0).contains(&worst), "{worst}");
}

/// The upper triangular matrices [[a, b], [0, c]] over Z, with the norm |a| + |b| + |c|.
struct Triangles;

impl Ring for Triangles {
    type Elem = [Integer; 3];

    fn zero(&self) -> Self::Elem {
        Default::default()
    }

    fn one(&self) -> Self::Elem {
        [1, 0, 1].map(Integer::from)
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        a.iter().all(Integer::is_zero)
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        a.iter_mut().zip(b).for_each(|(a, b)| *a += b);
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        a.iter_mut().for_each(|a| *a *= -1);
    }

    fn mul(&self, [a, b, c]: &Self::Elem, [x, y, z]: &Self::Elem) -> Self::Elem {
        [a.clone() * x, a.clone() * y + b * z, c.clone() * z]
    }
}

impl Coordinates for Triangles {
    fn rank(&self) -> usize {
        3
    }

    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer> {
        a.to_vec()
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem {
        coordinates.try_into().unwrap()
    }
}

impl Norm for Triangles {
    fn norm(&self, a: &Self::Elem) -> Integer {
        a.iter().map(|x| x.clone().abs()).sum()
    }
}

#[test]
fn a_ring_need_not_commute_but_the_corners_must() {
    let (ring, monitor) = (Matrices::dense(Triangles, 2), Monitor::default());
    let with_corner = |corner: [i64; 3]| {
        elements(&ring, move |n| {
            let rows = [[[1, n as i64, -2], [0; 3]], [[2, 1, n as i64], corner]];
            let ring = Matrices::dense(Triangles, 2);
            ring.element(|i, j| rows[i][j].map(Integer::from))
        })
    };
    let (input, b_hat) = (TruncBinSplit::new(40, 20, 3, 1), with_corner([3, 0, 3]));
    let output = input.run_over(&ring, &b_hat, &monitor).unwrap();
    let exact = exact_product(&b_hat, 0..20, &monitor).unwrap();
    let unit = Integer::from(1) << output.fraction_bits() as u32;
    let denominator = Integer::from(3_u64.pow(20));
    let error = ring.sub(
        &ring.mul_integer(output.numerators(), &denominator),
        &ring.mul_integer(&exact, &unit),
    );
    let column: Integer = (0..2)
        .map(|i| Triangles.norm(&ring.entry(&error, i, 0)))
        .sum();
    assert!(output.delta() > 1 && column << 40 <= unit * denominator);

    let refused = input.run_over(&ring, &with_corner([3, 1, 3]), &monitor);
    assert!(matches!(refused, Err(Error::Setting { .. })));
}

#[test]
fn a_corner_that_is_a_zero_divisor_is_refused() {
    let ring = Matrices::dense(Series::new(Integers, 2), 1);
    let b_hat = elements(&ring, |_| ring.element(|_, _| vec![0.into(), 1.into()]));
    let refused = TruncBinSplit::new(8, 1, 1, 1).run_over(&ring, &b_hat, &Monitor::default());
    assert!(matches!(refused, Err(Error::Setting { .. })));
}

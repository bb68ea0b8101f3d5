//! Algorithm 2 against the exact product.

use prodtree::paper::TruncBinSplit;
use prodtree::{Error, Matrices, Monitor, elements, exact_product};
use quickcheck::{Arbitrary, Gen};
use ring_traits::{Gaussian, Gaussians, Integer, Norm, Ring};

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

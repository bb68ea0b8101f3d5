//! Balls as rings, and the maps into them.

use midrad::rings::*;
use midrad::{Complex, Mag, Real};
use ring_traits::laws::{self, Gen, Laws};
use ring_traits::*;
use rug::Rational;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn field(modulus: &[i32]) -> NumberField<Integers> {
    NumberField::new(Integers, modulus.iter().map(|&c| c.into()).collect()).unwrap()
}

#[test]
fn balls_obey_the_laws() -> Outcome {
    let map = IntoBalls::gaussians(20);
    let sample = |g: &mut Gen| map.apply(&Gaussian::new(laws::integer(g), laws::integer(g)));
    let laws = Laws::sampling(map.target(), sample).agreeing(Complex::overlaps);
    laws.check()?;
    Ok(laws.check_units()?)
}

#[test]
fn embeddings_obey_the_laws() -> Outcome {
    Laws::of(&Integers).check_map(&IntoBalls::integers(10), Complex::overlaps)?;
    Laws::of(&Gaussians).check_map(&IntoBalls::gaussians(10), Complex::overlaps)?;
    let cubic = field(&[-2, 0, 0, 1]);
    let near = num_complex::Complex64::new(-0.6, 1.0);
    let first = FieldEmbedding::new(cubic.clone(), IntoBalls::integers(30), near)?;
    Laws::of(&cubic)
        .effort(30, 4)
        .check_map(&first, Complex::overlaps)?;

    let tower = NumberField::new(
        cubic.clone(),
        vec![cubic.generator(), cubic.zero(), cubic.one()],
    )?;
    let series = Coefficientwise::new(FieldEmbedding::new(tower, first, 1.0)?, 2);
    let overlap = |a: &Vec<Complex>, b: &Vec<_>| a.iter().zip(b).all(|(x, y)| x.overlaps(y));
    Ok(Laws::of(series.source())
        .effort(10, 4)
        .check_map(&series, overlap)?)
}

#[test]
fn the_chosen_root_is_used_and_cancellation_costs_no_accuracy() -> Outcome {
    let golden = field(&[-1, -1, 1]);
    let power = golden.pow(&golden.generator(), 3000);
    for (near, sign) in [(1.6, 1), (-0.6, -1)] {
        let map = FieldEmbedding::new(golden.clone(), IntoBalls::integers(8), near)?;
        let image = map.with_precision(100).apply(&power);
        let root = Real::from(5)
            .sqrt(9000)
            .mul(&sign.into(), 9000)
            .add(&Real::one(), 9000);
        assert!(image.is_real() && image.re().contains(&root.mul_2exp(-1).pow(3000, 9000)));
        assert!(image.rad() < image.abs_upper().max(Mag::ONE).mul_2exp(-97));
    }
    Ok(())
}

#[test]
fn an_unclear_root_is_refused() {
    let refusal = |modulus, near: f64| {
        FieldEmbedding::new(field(modulus), IntoBalls::integers(64), near).err()
    };
    assert_eq!(refusal(&[-2, 0, 1], 0.0), Some(EmbeddingError::Ambiguous));
    assert_eq!(
        refusal(&[-2, 0, 1], f64::NAN),
        Some(EmbeddingError::Ambiguous)
    );
    assert!(matches!(
        refusal(&[1, -2, 1], 1.0),
        Some(EmbeddingError::Roots(_))
    ));
    assert_eq!(refusal(&[0, -1, 1], 0.1), None);
}

/// At a few bits, and with errors that reach the rim, no term of the radius can be spared.
#[test]
fn norm_balls_hold_the_exact_result() {
    let exact = Series::new(Numeric::<Rational>::new(), 3);
    let holds = |ball: &NormBall, value: &[Rational]| {
        let errors = ball
            .midpoint()
            .iter()
            .zip(value)
            .map(|(x, y)| (x.mid_rational() - y).abs());
        errors.sum::<Rational>() <= ball.rad().to_rational().unwrap()
    };
    for seed in 0..300 {
        let g = &mut Gen::from_size_and_seed(2, seed);
        let map = IntoNormBalls::new(Series::new(Integers, 3), [3, 200][seed as usize % 2]);
        let balls = map.target();
        let mut sample = || {
            let mut a: Vec<_> = (0..3).map(|_| laws::integer(g).abs()).collect();
            let (mut ball, error) = (map.apply(&a), laws::integer(g).abs());
            balls.add_error(&mut ball, Mag::from_integer(&error));
            a[0] += error;
            (ball, Vec::from_iter(a.into_iter().map(Rational::from)))
        };
        let ((x, a), (y, b)) = (sample(), sample());
        assert!(holds(&balls.sub(&x, &y), &exact.sub(&a, &b)));
        assert!(holds(&balls.add(&x, &y), &exact.add(&a, &b)));
        assert!(holds(&balls.mul(&x, &y), &exact.mul(&a, &b)));
        assert!(a.iter().sum::<Rational>() <= balls.abs_upper(&x).to_rational().unwrap());
        let seventh = balls.reciprocal(&7.into()).unwrap();
        assert!(holds(&seventh, &exact.element(vec![(1, 7).into()])));
        assert_eq!(balls.reciprocal(&0.into()), None);
    }
}

#[test]
fn errors_and_norms_cover_every_coordinate() {
    let points = [
        (Balls::real(30), Complex::one()),
        (Balls::complex(30), Complex::one().mul_i()),
    ];
    for (balls, point) in points {
        let series = Series::new(balls, 2);
        let mut ball = series.zero();
        series.add_error(&mut ball, Mag::ONE);
        assert!(ball[1].contains(&point));
    }
    let map = IntoNormBalls::new(Series::new(Integers, 3), 200);
    let ball = map.apply(&vec![Integer::from(1) << 100_u32, 1.into(), 0.into()]);
    assert!(map.target().abs_upper(&ball) > Mag::pow2(100));
}

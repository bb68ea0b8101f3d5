//! The law suite on every ring and map, and on rings that are broken on purpose.

use ring_traits::laws::{self, Gen, Laws, Violation};
use ring_traits::typenum::U3;
use ring_traits::*;
use rug::Rational;

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn integers(values: &[i32]) -> Vec<Integer> {
    values.iter().map(|&n| n.into()).collect()
}

fn gaussian(re: i32, im: i32) -> Gaussian {
    Gaussian::new(re.into(), im.into())
}

fn list(g: &mut Gen, len: usize) -> Vec<Integer> {
    (0..len).map(|_| laws::integer(g)).collect()
}

fn check_with_table<R: Coordinates<Elem: std::fmt::Debug>>(ring: &R) -> Result<(), Violation> {
    Laws::of(ring).effort(30, 40).check()?;
    Laws::of(ring).effort(30, 40).check_coordinates()?;
    Laws::of(&TableRing::of(ring)).effort(30, 40).check()
}

/// 2×2 integer matrices, by their table.
fn matrix_table() -> TableRing {
    let product = |a: usize, b: usize| {
        let unit = |k| a % 2 == b / 2 && k == a / 2 * 2 + b % 2;
        (0..4).map(|k| u8::from(unit(k)).into()).collect()
    };
    TableRing::new(integers(&[1, 0, 0, 1]), product).unwrap()
}

#[test]
fn rings_combination_obey_the_laws() -> Outcome {
    check_with_table(&Integers)?;
    check_with_table(&Gaussians)?;
    for modulus in [
        &[3, 1][..],
        &[-1, -1, 1],
        &[-1, 0, 1],
        &[0, 0, 1],
        &[7, -2, 0, 3, 0, 1],
    ] {
        check_with_table(&NumberField::new(Integers, integers(modulus))?)?;
    }
    check_with_table(&Series::new(Integers, 1))?;
    check_with_table(&Series::new(matrix_table(), 2))?;
    check_with_table(&FixedSeries::<_, U3>::new(Gaussians))?;
    Ok(check_with_table(
        &FixedSeries::<_, U3>::new(matrix_table()),
    )?)
}

#[test]
fn towers_obey_the_laws() -> Outcome {
    let modulus = vec![gaussian(2, -1), gaussian(0, 3), gaussian(1, 0)];
    let first = TableRing::of(&NumberField::new(Gaussians, modulus)?);
    let modulus = vec![
        integers(&[1, 0, -2, 1]),
        integers(&[0, 0, 1, 0]),
        first.one(),
    ];
    let second = NumberField::new(first, modulus)?;
    Ok(check_with_table(&Series::new(second, 2))?)
}

#[test]
fn long_operands_obey_the_laws() -> Outcome {
    let field = NumberField::new(
        Gaussians,
        vec![gaussian(1, 1), gaussian(0, 0), gaussian(1, 0)],
    )?;
    Laws::of(&field).effort(4, 2000).check()?;
    Ok(Laws::of(&field).effort(4, 2000).check_coordinates()?)
}

#[test]
fn other_rings_obey_the_laws() -> Outcome {
    for modulus in [
        Integer::from(2),
        Integer::from(360),
        Integer::from(Integer::u_pow_u(7, 90)),
    ] {
        let ring = Modular::new(modulus)?;
        Laws::sampling(&ring, laws::integer).check()?;
        let series = Series::new(&ring, 4);
        Laws::sampling(&series, |g| list(g, 4)).check_units()?;
        let fixed = FixedSeries::<_, U3>::new(&ring);
        Laws::sampling(&fixed, |g| fixed.element(list(g, 3))).check_units()?;
    }
    let polynomials = Polynomials::new(Modular::new(12.into())?);
    let sample = |g: &mut Gen| {
        let len = *g.choose(&[0, 1, 2, 5]).unwrap();
        list(g, len)
    };
    Laws::sampling(&polynomials, sample).check()?;
    let fraction = |g: &mut Gen| Rational::from((laws::integer(g), laws::integer(g).abs() + 1));
    Ok(Laws::sampling(&Numeric::new(), fraction)
        .effort(50, 3)
        .check()?)
}

#[test]
fn norms_and_maps_obey_the_laws() -> Outcome {
    Laws::of(&Series::new(Gaussians, 3)).check_norm()?;
    Laws::of(&FixedSeries::<_, U3>::new(Integers)).check_norm()?;
    assert_eq!(
        [gaussian(3, 4), gaussian(1, 1)].map(|z| Gaussians.norm(&z)),
        [5, 2]
    );
    let reduce = Canonical::new(Modular::new(11.into())?);
    Laws::of(&Series::new(Integers, 3)).check_map(&Coefficientwise::new(&reduce, 3), Vec::eq)?;
    let field = NumberField::new(Integers, integers(&[-5, 0, 1]))?;
    let at = |root: i32| AtRoot::new(field.clone(), &reduce, root.into());
    assert_eq!(at(5).err(), Some(RingError::NotARoot));
    Ok(Laws::of(&field).check_map(&at(7)?, Integer::eq)?)
}

#[test]
fn bad_definitions_are_refused() {
    let refusal = |modulus| NumberField::new(Integers, integers(modulus)).err();
    assert_eq!(refusal(&[]), Some(RingError::ConstantModulus));
    assert_eq!(refusal(&[1, 0]), Some(RingError::ConstantModulus));
    assert_eq!(refusal(&[1, 2]), Some(RingError::NotMonic));
    assert_eq!(Modular::new(0.into()), Err(RingError::NonPositiveModulus));

    let table = |one, product: &dyn Fn(usize, usize) -> Vec<Integer>| {
        TableRing::new(integers(one), product).err()
    };
    assert_eq!(table(&[], &|_, _| vec![]), Some(RingError::TableShape));
    assert_eq!(
        table(&[1], &|_, _| integers(&[1, 1])),
        Some(RingError::TableShape)
    );
    assert!(matches!(
        table(&[1], &|_, _| integers(&[2])),
        Some(RingError::NotUnital { index: 0, .. })
    ));
    let skew = |i: usize, j: usize| {
        let k = if i * j == 0 { i + j } else { 3 - i };
        (0..3).map(|index| u8::from(index == k).into()).collect()
    };
    assert!(matches!(
        table(&[1, 0, 0], &skew),
        Some(RingError::NotAssociative {
            indices: [1, 1, 1],
            ..
        })
    ));
}

#[test]
fn a_reducible_modulus_gives_the_quotient_ring() -> Outcome {
    let ring = NumberField::new(Integers, integers(&[-1, 0, 1]))?;
    assert_eq!(ring.mul(&integers(&[1, 1]), &integers(&[-1, 1])), [0, 0]);
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    WrongProduct,
    WrapsLongSums,
    SwapsInBatches,
    EverythingIsZero,
    NormTooSmall,
}

/// 2×2 matrices with one fault.
struct Broken(TableRing, Fault);

impl Ring for Broken {
    type Elem = Vec<Integer>;

    fn zero(&self) -> Self::Elem {
        self.0.zero()
    }

    fn one(&self) -> Self::Elem {
        self.0.one()
    }

    fn is_zero(&self, a: &Self::Elem) -> bool {
        self.1 == Fault::EverythingIsZero || self.0.is_zero(a)
    }

    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        self.0.add_assign(a, b);
        if self.1 == Fault::WrapsLongSums {
            a[0].keep_signed_bits_mut(1000);
        }
    }

    fn neg_assign(&self, a: &mut Self::Elem) {
        self.0.neg_assign(a);
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let mut product = self.0.mul(a, b);
        if self.1 == Fault::WrongProduct {
            product[1] += &a[1] * &b[2];
        }
        product
    }

    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        if self.1 != Fault::SwapsInBatches {
            return plain_dots(self, plan, left, right);
        }
        let opposite = TableRing::new(self.one(), |i, j| {
            let mut product = self.zero();
            for (k, c) in self.0.basis_product(j, i) {
                product[*k] = c.clone();
            }
            product
        });
        opposite.unwrap().dots(plan, left, right)
    }
}

impl Norm for Broken {
    fn norm(&self, a: &Self::Elem) -> Integer {
        a.iter().map(|c| c.clone().abs()).max().unwrap()
    }
}

#[test]
fn the_suite_catches_broken_rings() {
    let failed_law = |fault| {
        let ring = Broken(matrix_table(), fault);
        let laws = Laws::sampling(&ring, |g| list(g, 4));
        laws.check()
            .and_then(|()| laws.check_norm())
            .unwrap_err()
            .law()
    };
    assert_eq!(failed_law(Fault::WrongProduct), "(a b) c = a (b c)");
    assert!(failed_law(Fault::WrapsLongSums).contains('+'));
    assert_eq!(failed_law(Fault::SwapsInBatches), "dots = plain_dots");
    assert_eq!(failed_law(Fault::EverythingIsZero), "0 is zero, 1 is not");
    assert_eq!(failed_law(Fault::NormTooSmall), "|a b| <= |a| |b|");

    let real_part = FnMap::new(Gaussians, Integers, |z| z.re.clone());
    let violation = Laws::of(&Gaussians).check_map(&real_part, Integer::eq);
    assert_eq!(violation.unwrap_err().law(), "f(a b) = f(a) f(b)");
}

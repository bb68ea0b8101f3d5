//! A ring of one's own, not commutative: (1 + z)·y' = (i + 2j + 2k)·y with y(0) = j, at z = 4,
//! through both trees.

use holonomic::generic::{Domain, Operator};
use holonomic::{Accuracy, Algorithm, Options};
use holonomic_examples::{DIGITS, Outcome, check_real, float};

use prodtree::Fraction;
use ring_traits::{Coordinates, Integer, Ring, laws::Laws};

/// The quaternions with integer coordinates on 1, i, j, k.
#[derive(Clone, Copy)]
struct Quaternions;

type Quaternion = [Integer; 4];

impl Ring for Quaternions {
    type Elem = Quaternion;

    fn zero(&self) -> Quaternion {
        Quaternion::default()
    }
    fn one(&self) -> Quaternion {
        [1, 0, 0, 0].map(Integer::from)
    }
    fn is_zero(&self, a: &Quaternion) -> bool {
        a.iter().all(Integer::is_zero)
    }
    fn add_assign(&self, a: &mut Quaternion, b: &Quaternion) {
        a.iter_mut().zip(b).for_each(|(x, y)| *x += y);
    }
    fn neg_assign(&self, a: &mut Quaternion) {
        a.iter_mut().for_each(|x| *x *= -1);
    }
    fn mul(&self, a: &Quaternion, b: &Quaternion) -> Quaternion {
        let m = |i: usize, j: usize| Integer::from(&a[i] * &b[j]);
        [
            m(0, 0) - m(1, 1) - m(2, 2) - m(3, 3),
            m(0, 1) + m(1, 0) + m(2, 3) - m(3, 2),
            m(0, 2) - m(1, 3) + m(2, 0) + m(3, 1),
            m(0, 3) + m(1, 2) - m(2, 1) + m(3, 0),
        ]
    }
}

impl Coordinates for Quaternions {
    fn rank(&self) -> usize {
        4
    }
    fn coordinates(&self, a: &Quaternion) -> Vec<Integer> {
        a.to_vec()
    }
    fn combination(&self, coordinates: Vec<Integer>) -> Quaternion {
        coordinates.try_into().expect("four coordinates")
    }
}

fn main() -> Outcome {
    let laws = Laws::of(&Quaternions);
    laws.check()?;
    laws.check_coordinates()?;

    let element = |coordinates: [i32; 4]| coordinates.map(Integer::from);
    let coefficients = vec![vec![element([0, -1, -2, -2])], vec![Quaternions.one(); 2]];
    let domain = Domain::new(Quaternions)?;
    let system = domain.equation(&Operator::new(Quaternions, coefficients)?)?;
    let initial = [domain.coordinates(&Fraction::new(element([0, 0, 1, 0]), 1))?];

    // y(4) = (cos t + (i + 2j + 2k)/3·sin t)·j with t = 3·ln 5
    let angle = float(5).ln() * 3u32;
    let (sin, cos) = (angle.clone().sin() / 3u32, angle.cos());
    let expected = [sin.clone() * -2, sin.clone() * -2, cos, sin];
    for algorithm in [Algorithm::Exact, Algorithm::Truncated] {
        let options = Options::from(Accuracy::Digits(DIGITS)).algorithm(algorithm);
        let y = system.eval_along(&initial, &[0.into(), 4.into()], options)?;
        for (k, unit) in ["1", "i", "j", "k"].iter().enumerate() {
            let name = format!("{algorithm:?} [{unit}]");
            check_real(&name, &y.value().value()[k], expected[k].clone(), DIGITS)?;
        }
    }
    Ok(())
}

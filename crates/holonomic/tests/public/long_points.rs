//! Rectangular splitting at long points, against bit burst.

use holonomic::{Accuracy, Algorithm, Options};

use crate::{assert_matrices_meet, assert_meets, assert_narrow, equation, numbers, solution};

const BITS: u64 = 3000;

#[test]
fn one_series_gives_what_bit_burst_does() {
    for (text, coordinates) in [
        ("Dz^2 - z", "1, 2"),
        ("Dz^2 + 2*z*Dz", "3, i"),
        ("z*Dz^2 + Dz + z", "0, 1"),
        ("z^2*Dz^2 + z*Dz + z^2 - 1/9", "1, 1"),
        ("(3-z)*Dz - 1/3", "1"),
        ("Dz^3 + i", "1, 2, 3"),
    ] {
        // The last two ends are on the cut, and just below it.
        for end in ["pi/5", "sqrt(2)/3 - i*pi/7", "-pi/5", "-pi/5 - i*pi/10^40"] {
            let (path, what) = (numbers(&format!("0, {end}")), format!("{text} at {end}"));
            let options = |algorithm| Options::from(Accuracy::Bits(BITS)).algorithm(algorithm);
            let both = [Algorithm::Auto, Algorithm::Truncated];
            let [short, burst] = both.map(|way| {
                solution(text, coordinates)
                    .eval_along(&path, options(way))
                    .unwrap()
            });
            assert!(
                short.stats().steps().len() < burst.stats().steps().len(),
                "{what}"
            );
            assert_meets(short.value().value(), burst.value().value(), &what);
            assert_narrow(short.value().value(), BITS, &what);
            let [short, burst] =
                both.map(|way| equation(text).transition(&path, options(way)).unwrap());
            assert_matrices_meet(short.value(), burst.value(), &what);
        }
    }
}

#[test]
fn a_ball_around_a_long_point_holds_the_values_at_its_edges() {
    let airy = solution("Dz^2 - z", "1, 2");
    let value = |end: &str| {
        let answer = airy.eval_along(&numbers(&format!("0, {end}")), Accuracy::Bits(BITS));
        answer.unwrap().into_value().into_value()
    };
    let ball = value("pi/5 + [0 +/- 1e-890]");
    for edge in ["pi/5 + 99/10^892", "pi/5 - 99/10^892"] {
        assert!(ball.contains(&value(edge)));
    }
    assert_narrow(&ball, 2950, "the ball");
}

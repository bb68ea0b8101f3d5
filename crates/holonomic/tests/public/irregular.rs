//! Irregular singular points: known values, far points, and the product of the Stokes matrices.

use holonomic::{
    Accuracy, Complex, Equation, ErrorKind, Matrix, Monomial, Number, Options, Reader, Side,
};

use crate::draw::{Draw, repeat};
use crate::{
    ALGORITHMS, assert_matrices_meet, assert_meets, assert_narrow, equation, formula, numbers,
    solution,
};

const BITS: u64 = 150;
const AIRY: &str = "Dz^2 - z";
const AI: &str = "exp(-2/3*z^(3/2)) / (2*sqrt(pi)*z^(1/4))";
const AI_AT_ZERO: &str = "1/(3^(2/3)*gamma(2/3)), -1/(3^(1/3)*gamma(1/3))";
const EULER: &str = "z^3*Dz^2 + (z^2+z)*Dz - 1";

fn like(text: &str, first_terms: &str) -> Equation {
    Reader::default().like(equation(text), first_terms).unwrap()
}

fn options() -> Options {
    Accuracy::Bits(BITS).into()
}

#[track_caller]
fn value(solution: &Equation, path: &str, options: Options) -> Complex {
    let answer = solution.eval_along(&numbers(path), options);
    let answer = answer.unwrap_or_else(|e| panic!("{solution} along {path}: {e}"));
    answer.into_value().into_value()
}

#[test]
fn solutions_named_at_an_irregular_point_have_their_values() {
    let kummer = "z*Dz^2 + (3/5 - z)*Dz - 2/7";
    for (text, first_terms, path, expected) in [
        (AIRY, AI, "inf,0", "1/(3^(2/3)*gamma(2/3))"),
        (AIRY, AI, "(1+2*i)*inf,0", "1/(3^(2/3)*gamma(2/3))"),
        (kummer, "z^(-2/7)", "i*inf,0", "gamma(2/5)/gamma(24/35)"),
        ("Dz^2 + 2*z*Dz", "exp(-z^2)/z", "inf,0", "sqrt(pi)"),
        ("z^2*Dz - 1", "exp(-1/z)", "0,i", "exp(i)"),
        ("Dz^3 - z*Dz", &format!("{AI}/sqrt(z)"), "inf,0,-inf", "1"),
    ] {
        for algorithm in ALGORITHMS {
            let found = value(
                &like(text, first_terms),
                path,
                options().algorithm(algorithm),
            );
            assert_meets(&found, &formula(expected, 2 * BITS), text);
            assert_narrow(&found, BITS, text);
        }
    }
    assert!(value(&like(AIRY, AI), "inf,1", options()).is_real());
}

#[test]
fn an_irregular_end_gives_the_limit() {
    for (text, coordinates, path, expected) in [
        ("Dz^2 + 2*z*Dz", "0,1", "0,inf", "sqrt(pi)/2"),
        ("z*Dz^3 + 2*Dz^2 + z*Dz", "0,0,1", "0,-inf", "-pi/2"),
        ("Dz^2 - 2*i*z*Dz", "0,1", "0,i,inf", "sqrt(i*pi)/2"),
        ("z^2*Dz - 1", "1", "1,0", "0"),
    ] {
        let found = value(&solution(text, coordinates), path, options());
        assert_meets(&found, &formula(expected, 2 * BITS), text);
        assert_narrow(&found, BITS, text);
    }
}

#[test]
fn the_side_of_a_singular_direction_changes_the_sum_by_the_small_solution() {
    let [left, right] = [Side::Left, Side::Right]
        .map(|side| value(&like(EULER, "z"), "0,-1", options().detour(side)));
    let jump = right.sub(&left, 2 * BITS);
    assert_meets(&jump, &formula("2*pi*i/e", 2 * BITS), "Euler's series");
}

#[test]
fn what_cannot_be_proved_at_an_irregular_point_is_refused() {
    use ErrorKind::{Divergent, Invalid, IrregularPoint, Limit, SingularPath};
    let levels = solution("Dz^3 + (2*z+1)*Dz^2 + 2*z*Dz", "0,1,0");
    for (solution, path, kind, cause) in [
        (like(EULER, "z"), "0,-1", SingularPath, "--detour"),
        (like(AIRY, "exp(-z)"), "inf,1", Invalid, "factor"),
        (
            like(AIRY, "exp(-2/3*z^(3/2))*O(1)"),
            "inf,1",
            Invalid,
            "t^(1/4)",
        ),
        (solution("Dz^2 + 1", "0,1"), "0,inf", Divergent, "no limit"),
        // exp(i·z²) grows along a ray below the real axis.
        (
            solution("Dz^2 - 2*i*z*Dz", "0,1"),
            "0,-i,inf",
            Divergent,
            "no limit",
        ),
        (
            solution(EULER, "1,0"),
            "1,0,i",
            IrregularPoint,
            "first or the last",
        ),
        (levels, "0,inf", IrregularPoint, "levels"),
        (solution(AIRY, AI_AT_ZERO), "0,10^6", Limit, "--like"),
    ] {
        let error = solution.eval_along(&numbers(path), options()).unwrap_err();
        assert_eq!(error.kind(), kind, "{solution}: {error}");
        assert!(error.to_string().contains(cause), "{solution}: {error}");
    }
}

#[test]
fn far_points_take_few_terms() {
    for (text, coordinates, path, expected) in [
        ("Dz^2 + 1", "0,1", "0,10^15", "sin(10^15)"),
        ("Dz^2 + 1", "0,1", "-10^9,10^9+i", "sin(2*10^9+i)"),
        ("z^4*Dz^2 + 2*z^3*Dz + 1", "0,-1", "1,1/10^9", "sin(10^9-1)"),
        ("4*z*Dz^2 + 2*Dz + 1", "0,1", "0,10^20", "sin(10^10)"),
        (
            "4*z*Dz^2 + 2*Dz + 1",
            "0,1",
            "0,1,i,-1,-i,10^20",
            "-sin(10^10)",
        ),
    ] {
        let answer = solution(text, coordinates).eval_along(&numbers(path), options());
        let answer = answer.unwrap();
        assert_meets(answer.value().value(), &formula(expected, 2 * BITS), text);
        assert_narrow(answer.value().value(), BITS, text);
        assert!(answer.stats().terms() < 100_000, "{text}");
    }
}

#[test]
fn many_factors_and_nearly_parallel_sums_need_few_bits() {
    let stokes = equation("Dz^4 - z")
        .stokes(&numbers("inf")[0], Accuracy::Digits(5))
        .unwrap();
    assert!(stokes.stats().attempts() <= 2);
    // Both Hankel functions are about 10^700 at 1.
    let bessel = solution("z^2*Dz^2 + z*Dz + z^2 - 300^2", "0,1");
    let far = bessel
        .eval_along(&numbers("0,10^7"), Accuracy::Significant(20))
        .unwrap();
    assert!(far.stats().working_precision() < 40_000);
}

/// A system takes ordinary steps all the way.
#[test]
fn far_points_agree_with_ordinary_steps() {
    for (p, q, path) in [
        ("0", "-z", "0,-150"),
        ("0", "-z", "150*i,-150+20*i,140-3*i"),
        ("1/z", "1-1/(9*z^2)", "1,1500+i"),
        ("1/z", "1-1/(9*z^2)", "-1500+i/2,1600-i"),
        ("(3/4-z)/z", "-1/(3*z)", "-1,-1500,1500*i"),
        ("(z+1)/z^2", "-1/z^3", "1+i,-1/1500"),
    ] {
        let texts = [
            format!("y''+({p})*y'+({q})*y=0"),
            format!("[[0,1],[-({q}),-({p})]]"),
        ];
        let [quick, plain] = texts.map(|text| {
            let matrix = equation(&text).transition(&numbers(path), Accuracy::Significant(8));
            matrix.unwrap().into_value()
        });
        assert_matrices_meet(&quick, &plain, path);
    }
}

/// The F with Y(t·e^(2πi)) = Y(t)·F, for formal solutions whose exponents have no whole gaps but 0.
fn formal_monodromy(monomials: &[Monomial], bits: u64) -> Matrix {
    let is_near = |a: &str, b: &Number| formula(a, 60).overlaps(&formula(&b.to_string(), 60));
    Matrix::from_fn(monomials.len(), monomials.len(), |row, col| {
        let (new, old) = (&monomials[row], &monomials[col]);
        let mut terms = old.exponential().iter().zip(new.exponential());
        let is_image = old.exponential().len() == new.exponential().len()
            && terms.all(|((s, c), (_, image))| is_near(&format!("({c})*exp(-2*pi*i*{s})"), image))
            && is_near(&old.exponent().to_string(), new.exponent());
        match old.log_power().checked_sub(new.log_power()) {
            Some(k) if is_image => {
                let phase = format!("exp(2*pi*i*({}))", old.exponent());
                formula(&format!("{phase}*(2*pi*i)^{k}/gamma({k}+1)"), bits)
            }
            _ => Complex::zero(),
        }
    })
}

/// One turn around an irregular point, by ordinary steps, is S_n ⋯ S_1·F in the basis of the sums.
pub fn stokes_and_monodromy(draw: &mut Draw) {
    let (regular, others) = (draw.int(0, 2), draw.int(1, 3));
    let (others, degree) = (others.min(4 - regular), draw.int(1, 3));
    let exponent = |_| format!("*(theta-({}))", draw.pick(&["0", "0", "1/3", "-1/4", "i"]));
    let indicial: String = (0..regular).map(exponent).collect();
    let (order, scale) = (regular + others, draw.pick(&["1", "-1", "2", "i"]));
    let leading = draw.pick(&["1", "1", "(1+z/4)"]);
    let (lower, middle) = (draw.polynomial("theta", order - 1, false), draw.int(-1, 1));
    let text = format!(
        "z^{degree}*({leading}*theta^{order}+{lower}/3)+({middle})*z*theta^{regular}+({scale}){indicial}"
    );
    let (operator, prec) = (equation(&text), draw.bits + 300);
    let stokes = operator.stokes(&0.into(), draw.options());
    let stokes = stokes
        .unwrap_or_else(|e| panic!("{text}: {e}"))
        .into_value();
    let formal = formal_monodromy(&operator.monomials(&0.into()).unwrap(), prec);
    let product = (stokes.iter()).fold(formal, |product, own| own.matrix().mul(&product, prec));
    let mut along = |path: &str| {
        let matrix = operator.transition(&numbers(path), draw.options().detour(Side::Left));
        matrix
            .unwrap_or_else(|e| panic!("{text}: {e}"))
            .into_value()
    };
    let (sums, turn) = (along("0,-1"), along("-1,-i,1,i,-1"));
    assert_matrices_meet(&sums.mul(&product, prec), &turn.mul(&sums, prec), &text);
    for entry in stokes.iter().flat_map(|own| own.matrix().entries()) {
        assert_narrow(entry, draw.bits, &text);
    }
}

#[test]
fn stokes_matrices_and_the_formal_monodromy_multiply_to_the_monodromy() {
    repeat(stokes_and_monodromy, 12);
}

#[test]
fn the_stokes_multipliers_of_bessel_functions_are_cosines() {
    let bessel = equation("z^2*Dz^2 + z*Dz + z^2 - 1/25");
    let stokes = bessel.stokes(&numbers("inf")[0], options()).unwrap();
    let [below, above] = &stokes.value()[..] else {
        panic!("there are two directions");
    };
    assert_meets(below.direction(), &formula("-i", BITS), "the first");
    let multiplier = |matrix: &Matrix| matrix[(0, 1)].add(&matrix[(1, 0)], 2 * BITS);
    let product = multiplier(below.matrix()).mul(&multiplier(above.matrix()), 2 * BITS);
    assert_meets(
        &product,
        &formula("-4*cos(pi/5)^2", 2 * BITS),
        "the product",
    );
}

#[test]
fn directions_whose_order_is_not_proved_are_refused() {
    let operator = equation("z*Dz*(Dz-1)*(Dz-2+i/10^400) + 1 + Dz/3");
    let refusal = operator.stokes(&numbers("inf")[0], Accuracy::Bits(10));
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Undecided);
}

#[test]
fn an_exponent_of_unknown_sign_does_not_prove_that_there_is_no_limit() {
    let solution = solution("z*Dz - i*z + [0+/-0.1]", "1");
    let refusal = solution.eval_along(&numbers("1, inf"), options());
    assert!(
        refusal
            .unwrap_err()
            .to_string()
            .contains("could not be proved")
    );
}

#[test]
fn a_coefficient_that_cannot_be_evaluated_is_not_taken_for_nonzero() {
    // The order in which the two balls are adjoined depends on their text.
    for radius in ["0.3", "0.4", "0.5", "0.6"] {
        let reader = Reader::default().define("x", "[1.1+/-0.05]").unwrap();
        let reader = reader.define("w", &format!("[0+/-{radius}]")).unwrap();
        let refusal = (reader.equation("w/(x-1)/(x-1)*Dz - w/(x-1)/(x-1)"))
            .and_then(|operator| operator.transition(&numbers("0, 1"), options()));
        assert!(
            refusal
                .unwrap_err()
                .to_string()
                .contains("could not decide")
        );
    }
}

//! The expansion of a random problem against its result at one tiny value of the parameter.

use holonomic::{Accuracy, Complex, Equation, ErrorKind, Mag, Number, Options, Reader, Result};

use crate::draw::{Draw, repeat};
use crate::{assert_meets, assert_narrow, matrix_text, numbers};

/// The parameter is 2^-SCALE.
const SCALE: i64 = 100;

const EXPONENTS: [&str; 10] = [
    "0",
    "0",
    "eps",
    "-2*eps",
    "1",
    "1-eps",
    "2+eps",
    "1/2+eps",
    "eps+eps^2",
    "i*eps",
];

/// Regular singular at 0, with exponents that meet or come an integer apart at ε = 0. Its other
/// singular point may move.
fn operator(draw: &mut Draw) -> String {
    let order = draw.int(1, 3);
    let factors = (0..order).map(|_| format!("(theta-({}))", draw.pick(&EXPONENTS)));
    let indicial = factors.collect::<Vec<_>>().join("*");
    let top = draw.pick(&["0", "1", "-1", "(1+eps)", "(1/(2-eps))"]);
    let [plain, first] = [(); 2].map(|()| draw.polynomial("theta", order - 1, false));
    format!("{indicial}+z*({top}*theta^{order}+{plain}+eps*{first})")
}

/// The same as a system, whose components are scaled by powers of ε and of z.
fn system(draw: &mut Draw) -> String {
    let size = draw.int(2, 3) as usize;
    let mut a = draw.triangular(size, &EXPONENTS);
    let pole = draw.pick(&["(z-1)", "(z+1+eps)", "(z^2+1)"]);
    let scales: Vec<_> = (0..size)
        .map(|_| (draw.int(0, 1), draw.pick(&[0, 0, 1])))
        .collect();
    for (row, (p, q)) in scales.iter().enumerate() {
        for (col, (r, s)) in scales.iter().enumerate() {
            let (far, shift) = (draw.polynomial("eps", 1, false), q * i64::from(row == col));
            a[row][col] = format!(
                "(({}+{shift})/z+{far}/4/{pole})*eps^({})*z^({})",
                a[row][col],
                p - r,
                q - s
            );
        }
    }
    matrix_text(&a)
}

/// The numbers of a result, for each power.
type Series = Vec<(i64, Vec<Complex>)>;

/// What is left after the power K must be below 2^(SCALE/2)·ε^(K+1) times the largest coefficient,
/// or 1. No drawn problem has coefficients that grow so fast, and an error of 2^(-SCALE/2) of that
/// size in the last coefficient shows, as do far smaller ones in the others.
pub fn expansion(draw: &mut Draw) {
    let text = match draw.one_in(2) {
        true => operator(draw),
        false => system(draw),
    };
    let mut path = draw.path();
    match draw.int(0, 4) {
        0 | 1 => path[0] = "0".into(),
        2 => path.push("0".into()),
        _ => {}
    }
    let (through, is_value) = (draw.int(0, 3), draw.one_in(2));
    let values = ["0", "1", "1/eps", "gamma(1+eps)", "2^eps/(1-eps)", "eps"];
    let init = [(); 3].map(|()| draw.pick(&values));
    let what = format!("{text} along {path:?} through {through}, {is_value} from {init:?}");
    let path: Vec<Number> = numbers(&path.join(","));
    let solve = |reader: &Reader, through, options: Options| -> Result<Series> {
        let equation: Equation = reader.equation(&text)?;
        if !is_value {
            let series = equation.expand(through).transition(&path, options)?;
            let terms = series.into_value().into_terms();
            return Ok(terms.map(|(k, m)| (k, m.into_entries())).collect());
        }
        let init = init[..equation.order()].join(",");
        let solution = reader.coordinates(equation, &init)?;
        let options = options.regularized(true);
        let series = solution.expand(through).eval_along(&path, options)?;
        let terms = series.into_value().into_terms();
        Ok(terms.map(|(k, y)| (k, y.components().to_vec())).collect())
    };

    let symbolic = Reader::default().with_parameter("eps").unwrap();
    let found = match solve(&symbolic, through, draw.options()) {
        Err(e) if e.kind() == ErrorKind::SingularPath && e.to_string().contains("passes") => return,
        found => found.unwrap_or_else(|e| panic!("{what}: {e}")),
    };
    let bits = (SCALE * (through + 1 - found[0].0.min(0))) as u64 + draw.bits;
    let fine = solve(&symbolic, through, Accuracy::Bits(bits).into()).unwrap();
    for (power, coefficients) in &found {
        let finer = fine.iter().find(|(other, _)| other == power);
        for (at, coefficient) in coefficients.iter().enumerate() {
            let finer = finer.map_or(0.into(), |(_, finer)| finer[at].clone());
            assert_meets(coefficient, &finer, &what);
            assert_narrow(coefficient, draw.bits, &what);
        }
    }

    let fixed = Reader::default().define("eps", &format!("2^(-{SCALE})"));
    let fixed = solve(&fixed.unwrap(), 0, Accuracy::Bits(bits).into());
    let fixed = fixed.unwrap_or_else(|e| panic!("{what}: {e}"));
    let sizes = fine.iter().flat_map(|(_, all)| all).map(Complex::abs_upper);
    let size = sizes.map(Mag::log2).fold(0.0, f64::max).ceil() as i64;
    let rest = Mag::pow2(size + SCALE / 2 - SCALE * (through + 1));
    for (at, expected) in fixed[0].1.iter().enumerate() {
        let sum = fine.iter().fold(Complex::from(0), |sum, (power, all)| {
            sum.add(&all[at].mul_2exp(-SCALE * power), 2 * bits + 500)
        });
        assert_meets(&sum.with_error(rest), expected, &what);
    }
}

#[test]
fn expansions_agree_with_a_tiny_parameter() {
    repeat(expansion, 12);
}

//! Identities that hold for every equation.

use holonomic::{Accuracy, Algorithm, Complex, ErrorKind, Matrix, Number, Options, Real};
use rayon::ThreadPoolBuilder;
use rug::{Integer, Rational};

use crate::draw::{Draw, repeat};
use crate::{
    ALGORITHMS, assert_matrices_meet, assert_meets, assert_narrow, equation, formula, numbers,
    solution,
};

/// `None` if a segment happens to pass through a singular point.
pub fn transition(text: &str, path: &[String], options: impl Into<Options>) -> Option<Matrix> {
    match equation(text).transition(&numbers(&path.join(",")), options) {
        Ok(matrix) => Some(matrix.into_value()),
        Err(e) if e.kind() == ErrorKind::SingularPath && e.to_string().contains("passes") => None,
        Err(e) => panic!("{text} along {path:?}: {e}"),
    }
}

/// Each algorithm at p bits meets a far narrower ball.
pub fn algorithms_and_precisions(draw: &mut Draw) {
    let (text, path) = draw.problem();
    let finer = (4 * draw.bits).min(draw.bits + 1000) + 100;
    let Some(fine) = transition(&text, &path, Accuracy::Bits(finer)) else {
        return;
    };
    for algorithm in &ALGORITHMS[1..] {
        let what = format!("{text} along {path:?} by {algorithm:?}");
        let options = Options::from(Accuracy::Bits(draw.bits)).algorithm(*algorithm);
        let matrix = transition(&text, &path, options).unwrap();
        assert_matrices_meet(&matrix, &fine, &what);
        for entry in matrix.entries() {
            assert_narrow(entry, draw.bits, &what);
        }
    }
}

pub fn there_and_back(draw: &mut Draw) {
    let (text, path) = draw.problem();
    let reversed: Vec<String> = path.iter().rev().cloned().collect();
    let Some(there) = transition(&text, &path, draw.options()) else {
        return;
    };
    let back = transition(&text, &reversed, draw.options()).unwrap();
    let identity = Matrix::identity(there.rows());
    let what = format!("{text} along {path:?}");
    assert_matrices_meet(&back.mul(&there, draw.bits + 500), &identity, &what);
}

/// A segment against two sides of a triangle that holds no singular point.
pub fn homotopic_paths(draw: &mut Draw) {
    let (text, mut path) = draw.problem();
    path.truncate(2);
    let singular = equation(&text).singular_positions().unwrap();
    let [a, b] = [0, 1].map(|at| formula(&path[at], 60).to_c64());
    let is_clear = |corner: &String| {
        let c = formula(corner, 60).to_c64();
        let keeps_branch = path[0] != "0" || b.im * c.im > 0.0;
        let mut others = singular.iter().map(Complex::to_c64).filter(|&s| s != a);
        keeps_branch
            && others.all(|s| {
                let sides = [(a, b), (b, c), (c, a)].map(|(p, q)| ((s - p) * (q - p).conj()).im);
                sides.iter().any(|&side| side > 1e-9) && sides.iter().any(|&side| side < -1e-9)
            })
    };
    let corner = (0..8).map(|_| draw.point()).find(is_clear);
    let corner = corner.unwrap_or_else(|| format!("({}+2*{})/3", path[0], path[1]));
    let bent = [path[0].clone(), corner, path[1].clone()];
    if let Some(straight) = transition(&text, &path, draw.options()) {
        let other = transition(&text, &bent, draw.options()).unwrap();
        assert_matrices_meet(&other, &straight, &format!("{text} along {bent:?}"));
    }
}

/// Between singular points with logarithms at several exponents: the whole way is the product of
/// its halves, and each column of the first half is that solution on its own.
pub fn singular_ends(draw: &mut Draw) {
    let order = draw.int(2, 5);
    let exponent = |_| format!("(theta-{})", draw.pick(&["0", "0", "1", "1", "3", "1/2"]));
    let indicial = (0..order).map(exponent).collect::<Vec<_>>().join("*");
    let (far, end) = draw.pick(&[
        ("z", "1"),
        ("(7*z-z^2)", "(7-sqrt(45))/2"),
        ("i*z", "-i"),
        ("(z+z^3)", "root(x^3+x-1,0.7)"),
    ]);
    let lower = draw.polynomial("theta", order - 1, false);
    let text = format!("(1-{far})*{indicial}+z*{lower}");
    let [start, middle, end] = ["0".into(), format!("({end})/3"), end.into()];
    draw.bits *= draw.pick(&[1, 3]);
    let mut between = |a: &String, b: &String| {
        transition(&text, &[a.clone(), b.clone()], draw.options()).unwrap()
    };
    let (first, second) = (between(&start, &middle), between(&middle, &end));
    let whole = between(&start, &end);
    assert_matrices_meet(&whole, &second.mul(&first, draw.bits + 500), &text);

    let column = draw.int(0, order - 1);
    let unit: Vec<&str> = (0..order)
        .map(|k| ["0", "1"][usize::from(k == column)])
        .collect();
    let path = numbers(&format!("0,{middle}"));
    let alone = solution(&text, &unit.join(",")).eval_along(&path, draw.options());
    assert_meets(
        alone.unwrap().value().value(),
        &first[(0, column as usize)],
        &text,
    );
}

/// With a_(r−1)/a_r = Σ c/(z − s), a segment from a to b multiplies the determinant by
/// Π ((b − s)/(a − s))^−c. That tells on which side the path passes each point.
pub fn abel(draw: &mut Draw) {
    let poles = draw.pick(&[
        ["0", "1", "-1"],
        ["i", "-i", "1/2"],
        ["1", "1+1/10^6", "-i"],
        ["0", "1+i", "2*i"],
    ]);
    let residues = poles.map(|_| format!("({}/5)", draw.nonzero(7)));
    let order = draw.int(1, 3);
    let [p, q, s] = poles.map(|pole| format!("(z-({pole}))"));
    let [c, d, e] = &residues;
    let mut text = format!(
        "{p}*{q}*{s}*Dz^{order}+({c}*{q}*{s}+{d}*{p}*{s}+{e}*{p}*{q})*Dz^{}",
        order - 1
    );
    for k in 0..order - 1 {
        text += &format!("+{}*Dz^{k}", draw.polynomial("z", 1, false));
    }
    let mut path = draw.path();
    // The last segment misses a singular point by a hair.
    let miss = format!("({})/10^{}", draw.nonzero(3), draw.pick(&[1, 3, 12, 60]));
    path.push(format!(
        "(2*({})-{}+{miss})",
        draw.pick(&poles),
        path[path.len() - 1]
    ));
    let Some(matrix) = transition(&text, &path, draw.options()) else {
        return;
    };
    let mut expected = String::from("1");
    for ends in path.windows(2) {
        for (pole, c) in poles.iter().zip(&residues) {
            expected += &format!("*(({}-({pole}))/({}-({pole})))^(-{c})", ends[1], ends[0]);
        }
    }
    let prec = draw.bits + 300;
    let what = format!("{text} along {path:?}");
    assert_meets(&matrix.determinant(prec), &formula(&expected, prec), &what);
}

/// Each loop's matrix, formal or mirrored as it may be, is the transition along its path.
pub fn monodromy(draw: &mut Draw) {
    let (text, base) = match draw.int(0, 5) {
        0 => (draw.system(), draw.point()),
        1 => (draw.operator_at_zero(), "0".into()),
        2 => (draw.operator(), draw.point()),
        3 => (draw.operator(), "-4".into()),
        _ => (draw.operator(), draw.pick(&["1/3", "-1/3", "3"]).into()),
    };
    let (operator, what) = (equation(&text), format!("{text} from {base}"));
    let loops = operator.monodromy(numbers(&base).swap_remove(0), draw.options());
    let loops = loops.unwrap_or_else(|e| panic!("{what}: {e}")).into_value();
    assert_eq!(loops.len(), operator.singular_positions().unwrap().len());
    let mut product = Matrix::identity(operator.order());
    for one in &loops {
        product = one.matrix().mul(&product, draw.bits + 500);
        // `transition` divides out a common factor, which changes the basis at its root.
        if base != "0" || operator.monomials(&0.into()).unwrap().len() == operator.order() {
            let along = operator.transition(one.path(), draw.options());
            let along = along.unwrap_or_else(|e| panic!("{what}: {e}"));
            assert_matrices_meet(one.matrix(), along.value(), &what);
        }
    }
    if base == "-4" {
        let around = operator.transition(&numbers("-4,-4*i,4,4*i,-4"), Accuracy::Significant(10));
        assert_matrices_meet(&product, around.unwrap().value(), &what);
    }
}

pub fn threads(draw: &mut Draw) {
    let (text, path) = draw.problem();
    let options = Options::from(Accuracy::Bits(draw.bits + 1500));
    let [one, two] = [1, 2].map(|threads| {
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        format!(
            "{:?}",
            pool.install(|| transition(&text, &path, options.clone()))
        )
    });
    assert!(one == two, "{text} along {path:?}");
}

/// A value, its samples and a ball around its point all agree with the transition matrix.
pub fn values_and_samples(draw: &mut Draw) {
    let (text, mut path) = draw.problem();
    let what = format!("{text} along {path:?}");
    let Some(matrix) = transition(&text, &path, Accuracy::Bits(draw.bits + 200)) else {
        return;
    };
    let start: Vec<i64> = (0..matrix.cols()).map(|_| draw.int(-1, 2)).collect();
    let column = Matrix::from_fn(start.len(), 1, |row, _| start[row].into());
    let expected = matrix.mul(&column, draw.bits + 500);
    let coordinates = start.into_iter().map(Number::from).collect();
    let one = equation(&text).with_coordinates(coordinates).unwrap();
    let points = numbers(&path.join(","));
    let value = one
        .eval_along(&points, draw.options().derivatives(1))
        .unwrap();
    assert_meets(value.value().value(), &expected[(0, 0)], &what);
    if !one.is_system() && one.order() > 1 {
        assert_meets(&value.value().derivatives()[0], &expected[(1, 0)], &what);
    }
    let samples = one
        .samples(&points, 4, draw.options())
        .unwrap()
        .into_value();
    assert_meets(samples[3].value().unwrap(), &expected[(0, 0)], &what);

    // The true point is on the edge of the ball.
    let (at, radius) = (
        draw.pick(&[0, path.len() - 1]),
        draw.pick(&["1e-3", "1e-9", "1e-40"]),
    );
    if path[at] != "0" {
        path[at] += &format!("+[{radius} +/- {radius}]");
        match one.eval_along(&numbers(&path.join(",")), draw.options()) {
            Ok(wide) => assert_meets(wide.value().value(), &expected[(0, 0)], &what),
            Err(e) => assert!(
                radius == "1e-3" && e.kind() == ErrorKind::SingularPath,
                "{what}: {e}"
            ),
        }
    }
}

/// Taylor coefficients in plain rationals, against the value, the recurrence and the local basis.
pub fn rational_series(draw: &mut Draw) {
    const TERMS: usize = 90;
    let order = draw.int(1, 3) as usize;
    let mut a: Vec<[i64; 3]> = (0..=order)
        .map(|_| [(); 3].map(|_| draw.int(-3, 3)))
        .collect();
    a[order][0] = draw.pick(&[3, -4, 5]);
    let mut y = vec![Rational::new(); order];
    let marked = draw.int(0, order as i64 - 1) as usize;
    y[marked] += 1;
    let init: Vec<String> = y.iter().map(Rational::to_string).collect();
    let falling = |m: usize, k: usize| (m + 1..=m + k).map(Integer::from).product::<Integer>();
    for n in 0..TERMS {
        let mut sum = Rational::new();
        for (k, j) in (0..=order).flat_map(|k| (0..=n.min(2)).map(move |j| (k, j))) {
            if (k, j) != (order, 0) {
                sum -= y[n - j + k].clone() * falling(n - j, k) * a[k][j];
            }
        }
        y.push(sum / falling(n, order) / a[order][0]);
    }
    let term = |(k, [c, d, e]): (usize, &[i64; 3])| format!("({c}+({d})*z+({e})*z^2)*Dz^{k}");
    let text = a.iter().enumerate().map(term).collect::<Vec<_>>().join("+");
    let one = solution(&text, &init.join(","));

    // The radius of convergence is above 1/2, so the terms left out are below 2^-300.
    let x = Rational::from((draw.nonzero(3), 100));
    let sum = y.iter().rev().fold(Rational::new(), |sum, c| sum * &x + c);
    let sum =
        Complex::from(Real::from_rational(&sum, 600)).add(&formula("[0 +/- 1e-90]", 400), 600);
    for algorithm in [Algorithm::Direct, Algorithm::Exact, Algorithm::Truncated] {
        let value = one.eval(x.clone().into(), draw.options().algorithm(algorithm));
        assert_meets(value.unwrap().value().value(), &sum, &text);
    }
    let index = draw.int(0, TERMS as i64);
    let found = one
        .recurrence()
        .unwrap()
        .term(index, draw.options())
        .unwrap();
    assert_eq!(*found.value().re(), y[index as usize], "{text} at {index}");
    let basis = one.local_basis(&0.into(), 6, draw.options()).unwrap();
    let expected: Vec<_> = y[marked..marked + 6].iter().filter(|c| **c != 0).collect();
    let terms = basis.value()[marked].terms();
    assert_eq!(terms.len(), expected.len(), "{text}");
    for (term, c) in terms.iter().zip(expected) {
        assert!(term.coefficient().re().contains_rational(c), "{text}");
    }
}

/// The first terms of the local basis at a singular point give its values very near there.
pub fn local_expansion(draw: &mut Draw) {
    let text = draw.operator_at_zero();
    let x = draw.pick(&["(1/10^6)", "(-1/10^6)", "(-i/10^6)"]);
    let matrix = transition(&text, &["0".into(), x.into()], Accuracy::Bits(250)).unwrap();
    let basis = equation(&text).local_basis(&0.into(), 12, Accuracy::Bits(400));
    let log = formula(&format!("log({x})"), 500);
    for (column, one) in basis.unwrap().value().iter().enumerate() {
        let mut sum = formula("[0 +/- 1e-40] + i*[0 +/- 1e-40]", 500);
        for term in one.terms() {
            let power = numbers(x)[0].pow(term.monomial().exponent()).unwrap();
            let mut value = power.eval(Accuracy::Bits(500)).unwrap().into_value();
            for k in 1..=term.monomial().log_power() as i64 {
                value = value.mul(&log, 500).div(&k.into(), 500);
            }
            sum = sum.add(&value.mul(term.coefficient(), 500), 500);
        }
        assert_meets(&matrix[(0, column)], &sum, &format!("{text} at {x}"));
    }
}

#[test]
fn algorithms_and_precisions_overlap() {
    repeat(algorithms_and_precisions, 20);
}

#[test]
fn there_and_back_is_the_identity() {
    repeat(there_and_back, 20);
}

#[test]
fn homotopic_paths_agree() {
    repeat(homotopic_paths, 20);
}

#[test]
fn singular_ends_agree_with_their_halves_and_columns() {
    repeat(singular_ends, 25);
}

#[test]
fn determinants_follow_abels_formula() {
    repeat(abel, 12);
}

#[test]
fn loops_give_the_monodromy() {
    repeat(monodromy, 16);
}

#[test]
fn threads_do_not_change_the_output() {
    repeat(threads, 3);
}

#[test]
fn values_and_samples_follow_the_transition() {
    repeat(values_and_samples, 15);
}

#[test]
fn plain_rational_series_agree() {
    repeat(rational_series, 30);
}

#[test]
fn local_bases_give_the_values_nearby() {
    repeat(local_expansion, 25);
}

/// The tree goes from 4 + i to 5, and on to 4 − i.
#[test]
fn an_edge_may_be_the_mirror_image_of_another_backwards() {
    let operator = equation("((z-4)^2+1)*(z-5)*Dz^2 + (z^2-26/3*z+19)*Dz + 1");
    let loops = operator.monodromy(0.into(), Accuracy::Bits(80)).unwrap();
    assert_eq!(loops.value().len(), 3);
    for one in loops.value() {
        let along = operator.transition(one.path(), Accuracy::Bits(80)).unwrap();
        assert_matrices_meet(one.matrix(), along.value(), "a loop");
    }
}

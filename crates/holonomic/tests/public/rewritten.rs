//! A random problem against the same problem written another way.
//!
//! Each rewriting maps coordinates at the start by a matrix S and at the end by a matrix E, so the
//! transition matrices satisfy M′·S = E·M.

use holonomic::{Accuracy, Complex, Matrix};

use crate::draw::{Draw, repeat};
use crate::identities::transition;
use crate::{
    assert_matrices_meet, assert_meets, assert_narrow, equation, formula, matrix_text, number,
};

/// A term c·t^ν·log(t)^k/k! in one component.
#[derive(Clone)]
struct Term {
    component: usize,
    exponent: Complex,
    log_power: usize,
    coefficient: Complex,
}

/// The matrix that takes the basis of `old` at a point to that of `new`, where `rewrite` says what
/// becomes of the terms of a solution. Coordinates are read off the marked monomials.
fn change_of_basis(
    [old, new]: [&str; 2],
    point: &str,
    prec: u64,
    rewrite: impl Fn(Vec<Term>) -> Vec<Term>,
) -> Matrix {
    let (point, accuracy) = (number(point), Accuracy::Bits(prec));
    let basis = equation(old).local_basis(&point, 16, accuracy);
    let basis = basis.unwrap_or_else(|e| panic!("{old}: {e}")).into_value();
    let marked = equation(new).monomials(&point);
    let marked = marked.unwrap_or_else(|e| panic!("{new}: {e}"));
    let ball = |exponent: &holonomic::Number| exponent.eval(accuracy).unwrap().into_value();
    let images = basis.iter().map(|solution| {
        let terms = solution.terms().iter().map(|term| Term {
            component: term.monomial().component(),
            exponent: ball(term.monomial().exponent()),
            log_power: term.monomial().log_power(),
            coefficient: term.coefficient().clone(),
        });
        rewrite(terms.collect())
    });
    let images: Vec<_> = images.collect();
    Matrix::from_fn(marked.len(), images.len(), |row, col| {
        let (monomial, exponent) = (&marked[row], ball(marked[row].exponent()));
        let on_it = images[col].iter().filter(|term| {
            (term.component, term.log_power) == (monomial.component(), monomial.log_power())
                && term.exponent.overlaps(&exponent)
        });
        on_it.fold(0.into(), |sum, term| term.coefficient.add(&sum, prec))
    })
}

fn formulas(size: usize, prec: u64, entry: impl Fn(usize, usize) -> String) -> Matrix {
    Matrix::from_fn(size, size, |row, col| formula(&entry(row, col), prec))
}

/// `new` was asked for with `bits`, and `old` with far more.
#[track_caller]
fn assert_same_map([old, new]: [&Matrix; 2], [start, end]: [&Matrix; 2], bits: u64, what: &str) {
    let prec = bits + 500;
    assert_matrices_meet(&new.mul(start, prec), &end.mul(old, prec), what);
    for entry in new.entries() {
        assert_narrow(entry, bits, what);
    }
}

/// The gauge transform that adds c·t^k times one component to another, or multiplies a component by
/// t^k if the two are the same.
struct Move {
    to: usize,
    from: usize,
    factor: i64,
    power: i64,
}

impl Move {
    /// T·A·T⁻¹ + T′·T⁻¹, where `rate` is t′/t.
    fn on_system(&self, a: &mut [Vec<String>], t: &str, rate: &str) {
        let (to, from, k) = (self.to, self.from, self.power);
        let f = format!("(({})*{t}^({k}))", self.factor);
        if to == from {
            for other in (0..a.len()).filter(|&other| other != to) {
                a[to][other] = format!("({})*{f}", a[to][other]);
                a[other][to] = format!("({})/{f}", a[other][to]);
            }
            a[to][to] += &format!("+({k})*{rate}");
            return;
        }
        let added = a[from].clone();
        for (entry, added) in a[to].iter_mut().zip(added) {
            *entry += &format!("+({added})*{f}");
        }
        for row in a.iter_mut() {
            row[from] = format!("{}-({})*{f}", row[from], row[to]);
        }
        a[to][from] += &format!("+({k})*{rate}*{f}");
    }

    fn on_terms(&self, terms: Vec<Term>, prec: u64) -> Vec<Term> {
        let moved = terms.iter().filter(|term| term.component == self.from);
        let moved = moved.map(|term| Term {
            component: self.to,
            exponent: term.exponent.add(&self.power.into(), prec),
            log_power: term.log_power,
            coefficient: term.coefficient.mul(&self.factor.into(), prec),
        });
        let kept = |term: &&Term| self.to != self.from || term.component != self.to;
        terms.iter().filter(kept).cloned().chain(moved).collect()
    }

    fn matrix(&self, size: usize, t: &str, prec: u64) -> Matrix {
        let mut matrix = Matrix::identity(size);
        let f = format!("({})*{t}^({})", self.factor, self.power);
        matrix[(self.to, self.from)] = formula(&f, prec);
        matrix
    }
}

/// A system with simple poles against a gauge transform, which mostly has a higher pole: from that
/// point, to it, through it, past it and around it.
pub fn gauge(draw: &mut Draw) {
    let point = draw.pick(&["0", "0", "1", "i", "sqrt(2)", "inf", "-inf"]);
    let [t, rate, other_pole] = match point.ends_with("inf") {
        true => ["(1/z)", "(-1/z)", "(z*(z-2*i))"].map(String::from),
        false => ["(z-P)", "(1/(z-P))", "(z-P+2)"].map(|text| text.replace('P', point)),
    };
    let size = draw.int(2, 3) as usize;
    let mut a = draw.triangular(size, &["0", "0", "1", "-1", "2", "1/2", "-1/2", "i"]);
    if draw.one_in(4) {
        // The exponents are then mostly irrational.
        a[1][0] = draw.nonzero(2).to_string();
    }
    for entry in a.iter_mut().flatten() {
        *entry = format!("({entry})*{rate}+({})/2/{other_pole}", draw.int(-2, 2));
    }
    let moves: Vec<Move> = (0..draw.int(1, 3))
        .map(|_| Move {
            to: draw.int(0, size as i64 - 1) as usize,
            from: draw.int(0, size as i64 - 1) as usize,
            factor: draw.nonzero(2),
            power: draw.int(-2, 1),
        })
        .collect();
    let old = matrix_text(&a);
    for one in &moves {
        one.on_system(&mut a, &t, &rate);
    }
    let new = matrix_text(&a);

    let (bits, prec) = (draw.bits, draw.bits + 200);
    let change_at = |vertex: &str| match vertex == point {
        true => change_of_basis([&old, &new], point, prec, |terms| {
            moves
                .iter()
                .fold(terms, |terms, one| one.on_terms(terms, prec))
        }),
        false => moves.iter().fold(Matrix::identity(size), |product, one| {
            let t = t.replace('z', vertex);
            one.matrix(size, &t, prec).mul(&product, prec)
        }),
    };
    let mut path = draw.path();
    let last = path.len() - 1;
    match draw.int(0, 5) {
        0 | 1 => path[0] = point.into(),
        2 => path[last] = point.into(),
        3 if !point.ends_with("inf") => path.insert(1, point.into()),
        _ => {}
    }
    let what = format!("{new} along {path:?}");
    let start = change_at(&path[0]);
    if draw.one_in(5) {
        let loops = equation(&new).monodromy(number(&path[0]), draw.options());
        for one in loops.unwrap_or_else(|e| panic!("{what}: {e}")).value() {
            let before = equation(&old).transition(one.path(), Accuracy::Bits(prec));
            let before = before.unwrap_or_else(|e| panic!("{what}: {e}"));
            assert_same_map([before.value(), one.matrix()], [&start; 2], bits, &what);
        }
    } else if let Some(after) = transition(&new, &path, draw.options()) {
        let before = transition(&old, &path, Accuracy::Bits(prec)).unwrap();
        let end = change_at(&path[path.len() - 1]);
        assert_same_map([&before, &after], [&start, &end], bits, &what);
    }
}

/// Over Q(i)(α) with α^d = c, the parts of a solution on 1, α, …, α^(d−1) solve a system over Q(i)
/// that is d times as large. One singular point is α itself.
pub fn number_field(draw: &mut Draw) {
    let (alpha, degree, c) = draw.pick(&[
        ("sqrt(2)", 2, "2"),
        ("(-sqrt(5))", 2, "5"),
        ("sqrt(-3)", 2, "(-3)"),
        ("sqrt(1+i)", 2, "(1+i)"),
        ("2^(1/3)", 3, "2"),
        ("root(x^3-3,-0.7+1.2*i)", 3, "3"),
    ]);
    let (size, is_system) = (draw.int(1, 2) as usize, draw.one_in(2));
    let below = draw.pick(&["1", "(z-1)", "(z^2+1)"]);
    let mut small = vec![vec![String::new(); size]; size];
    let mut large = vec![vec![String::from("0"); size * degree]; size * degree];
    for (row, col) in (0..size).flat_map(|row| (0..size).map(move |col| (row, col))) {
        let is_drawn = is_system || row + 1 == size;
        let residue = if is_drawn { draw.int(-1, 1) } else { 0 };
        small[row][col] = format!("({residue})/2/(z-{alpha})");
        for power in 0..degree {
            let part = match is_drawn {
                true => format!("{}/(4*{below})", draw.polynomial("z", 1, false)),
                false => u8::from(power == 0 && col == row + 1).to_string(),
            };
            small[row][col] += &format!("+{part}*({alpha})^{power}");
            // 1/(z − α) is the sum of z^(d−1−k)·α^k/(z^d − c).
            let pole = format!("({residue})/2*z^{}/(z^{degree}-{c})", degree - 1 - power);
            for from in 0..degree {
                let wrap = if from + power < degree { "1" } else { c };
                large[row * degree + (from + power) % degree][col * degree + from] =
                    format!("({part}+{pole})*{wrap}");
            }
        }
    }
    let text = match is_system {
        true => matrix_text(&small),
        false => (0..size).fold(format!("Dz^{size}"), |text, k| {
            format!("{text}-({})*Dz^{k}", small[size - 1][k])
        }),
    };
    let (path, prec) = (draw.path(), draw.bits + 100);
    let Some(parts) = transition(&matrix_text(&large), &path, Accuracy::Bits(prec)) else {
        return;
    };
    let found = transition(&text, &path, draw.options()).unwrap();
    let (alpha, what) = (formula(alpha, prec), format!("{text} along {path:?}"));
    for (row, col) in (0..size).flat_map(|row| (0..size).map(move |col| (row, col))) {
        let expected = (0..degree).rev().fold(Complex::from(0), |sum, power| {
            let part = &parts[(row * degree + power, col * degree)];
            sum.mul(&alpha, prec).add(part, prec)
        });
        assert_meets(&found[(row, col)], &expected, &what);
        assert_narrow(&found[(row, col)], draw.bits, &what);
    }
}

/// The problem in the variable w with z = `value`, again named z. `slope` is dz/dw, and `theta` is
/// what becomes of θ.
fn substituted(text: &str, value: &str, slope: &str, theta: &str) -> String {
    let text = text.replace("Dz", "#").replace('z', value);
    match text.starts_with('[') {
        // Each entry of a drawn system is one quotient.
        true => text.replace("/(2*", &format!("*{slope}/(2*")),
        false => text
            .replace("theta", theta)
            .replace('#', &format!("(1/{slope}*Dz)")),
    }
}

/// y(c·z) solves an equation with c among its coefficients and in its singular points.
pub fn rescaled(draw: &mut Draw) {
    let c = draw.pick(&["pi", "e", "log(2)", "gamma(1/3)", "(pi-sqrt(2))", "sqrt(3)"]);
    let (old, path) = draw.problem();
    let new = substituted(&old, &format!("({c}*z)"), c, "theta");
    let (bits, prec) = (draw.bits, draw.bits + 200);
    let Some(before) = transition(&old, &path, Accuracy::Bits(prec)) else {
        return;
    };
    let nearer: Vec<String> = path.iter().map(|z| format!("{z}/{c}")).collect();
    let after = transition(&new, &nearer, draw.options()).unwrap();
    let is_system = equation(&old).is_system();
    let end = formulas(before.rows(), prec, |row, col| match row == col {
        true => format!("{c}^{}", if is_system { 0 } else { row }),
        false => "0".into(),
    });
    // (c·t)^ν·log(c·t)^k/k! is the sum of c^ν·log(c)^j/j! times t^ν·log(t)^(k−j)/(k−j)!.
    let log = formula(&format!("log({c})"), prec);
    let stretch = |term: Term| {
        let exponent = holonomic::Number::from_ball(term.exponent.clone());
        let power = number(c).pow(&exponent).unwrap().eval(Accuracy::Bits(prec));
        let mut coefficient = term.coefficient.mul(power.unwrap().value(), prec);
        let lower = (0..=term.log_power).map(|j| {
            if j > 0 {
                coefficient = coefficient.mul(&log, prec).div(&(j as i64).into(), prec);
            }
            Term {
                log_power: term.log_power - j,
                coefficient: coefficient.clone(),
                ..term.clone()
            }
        });
        lower.collect::<Vec<_>>()
    };
    let start = match path[0].as_str() {
        "0" => change_of_basis([&old, &new], "0", prec, |terms| {
            terms.into_iter().flat_map(stretch).collect()
        }),
        _ => end.clone(),
    };
    let what = format!("{new} along {nearer:?}");
    assert_same_map([&before, &after], [&start, &end], bits, &what);
}

/// Leaving or reaching infinity is leaving or reaching 0 in the variable 1/z, in the same basis.
pub fn inverted(draw: &mut Draw) {
    let old = match draw.int(0, 3) {
        0 => draw.system(),
        1 => draw.operator(),
        _ => draw.operator_at_zero(),
    };
    let new = substituted(&old, "(1/z)", "(-1/z^2)", "(-theta)");
    let x = format!("({}*{})", draw.pick(&[1, 5]), draw.point());
    let direction = draw.pick(&["1", "(-1)", "i", "(-i)", "(-2+i)"]);
    let [near, along] = [&x, direction].map(|text| formula(text, 60).to_c64());
    // Then the ray's image is an arc of less than a quarter turn, nearer to 0 than any other
    // singular point. Otherwise the ray points away from 0, and its image is straight.
    let (mut ray, mut image) = match near.norm() > 2.1 && (near * along.conj()).re > 0.0 {
        true => (
            vec![format!("{direction}*inf")],
            vec!["0".into(), format!("1/(9*{direction})")],
        ),
        false => (vec![format!("{x}*inf")], vec!["0".into()]),
    };
    ray.push(x.clone());
    image.push(format!("1/{x}"));

    let (bits, prec) = (draw.bits, draw.bits + 200);
    let (size, is_system) = (equation(&old).order(), equation(&old).is_system());
    // The coefficient of h^n in (1/(x + h) − 1/x)^k.
    let at_x = formulas(size, prec, |n, k| match (n, k) {
        _ if is_system || k == 0 || k > n => u8::from(n == k).to_string(),
        _ => format!(
            "(-1)^{n}*gamma({n})/gamma({k})/gamma({n}-{k}+1)/{x}^{}",
            n + k
        ),
    });
    let identity = Matrix::identity(size);
    let mut ends = [&identity, &at_x];
    if draw.one_in(2) {
        ray.reverse();
        image.reverse();
        ends.reverse();
    }
    if let Some(before) = transition(&old, &image, Accuracy::Bits(prec)) {
        let after = transition(&new, &ray, draw.options()).unwrap();
        let what = format!("{new} along {ray:?}");
        assert_same_map([&before, &after], ends, bits, &what);
    }
}

#[test]
fn gauge_transforms_agree() {
    repeat(gauge, 12);
}

#[test]
fn number_fields_agree_with_larger_systems() {
    repeat(number_field, 10);
}

#[test]
fn transcendental_coefficients_agree_with_a_rescaled_variable() {
    repeat(rescaled, 16);
}

#[test]
fn infinity_agrees_with_zero_in_the_inverse_variable() {
    repeat(inverted, 20);
}

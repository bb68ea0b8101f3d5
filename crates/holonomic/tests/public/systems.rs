//! Systems at their singular points, and large sparse ones.

use holonomic::{Equation, ErrorKind, PointKind};

use crate::refusals::assert_refused;
use crate::values::{assert_are, eval, options};
use crate::{ALGORITHMS, equation, number, numbers, solution};

const JORDAN: &str = "[[0,1/z],[0,0]]";

#[test]
fn the_basis_is_in_echelon_form() {
    for [text, path, expected] in [
        [JORDAN, "0,-3", "log(-3);1;1;0"],
        [JORDAN, "2,0", "0;1;1;-log(2)"],
        [JORDAN, "-1,0,2", "1;log(2)-pi*i;0;1"],
        [JORDAN, "0,inf", "-1;0;0;1"],
        [JORDAN, "0,-inf", "-1;0;2*pi*i;1"],
        // An integer gap, with a logarithm and without one.
        ["[[1/z,1],[0,0]]", "0,2", "2*log(2);2;1;0"],
        ["[[1/z,z],[0,0]]", "0,2", "4;2;1;0"],
        [
            "[[0,1/z],[2/z,0]]",
            "0,2",
            "2^(-sqrt(2));2^sqrt(2);-sqrt(2)*2^(-sqrt(2));sqrt(2)*2^sqrt(2)",
        ],
        // Higher poles, in a triangular matrix and in a full one.
        ["[[0,1/z^4],[0,0]]", "0,2", "1/8;1;-3;0"],
        ["[[0,1],[2/z^2,0]]", "0,2", "-1/2;2;1/4;2"],
        ["[[0,1/z^(2)],[0,z^(1)/z^(2)]]", "0,2", "log(2);1;2;0"],
        [
            "[[0,1/(z^2-2)],[0,0]]",
            "sqrt(2),sqrt(8)",
            "log(sqrt(8)/3);1;sqrt(8);0",
        ],
    ] {
        for algorithm in ALGORITHMS {
            let found = equation(text).transition(&numbers(path), options().algorithm(algorithm));
            let found = found.unwrap_or_else(|e| panic!("{text}: {e}"));
            assert_are(found.value().entries(), expected, text);
        }
    }
}

/// The components are Li₃, Li₂, Li₁ and 1.
const POLYLOGARITHMS: &str = "[[0,1/z,0,0],[0,0,1/z,0],[0,0,0,1/(1-z)],[0,0,0,0]]";

#[test]
fn singular_ends_give_every_component() {
    let regularized = || options().regularized(true);
    let found = eval(POLYLOGARITHMS, "0,0,0,1", "0,1", regularized());
    assert_are(found.components(), "zeta(3);pi^2/6;pi*i;1", "at 1");
    let found = eval(POLYLOGARITHMS, "0,0,0,1", "0,-inf", regularized());
    let expected = "0;pi^2/3;-pi*i;1";
    assert_are(found.components(), expected, "at infinity");
    let found = eval("[[0,1/z^50],[0,0]]", "0,1", "1,0", regularized());
    assert_are(found.components(), "1/49;1", "below a pole");
    let found = eval("[[0,1/z],[0,1/z]]", "3,1", "1,0", options().derivatives(2));
    assert_are(found.components(), "2;0", "a limit");
    assert_are(found.derivatives(), "1;0", "a limit");
}

#[test]
fn vertices_without_a_value() {
    use ErrorKind::{Divergent, IrregularPoint};
    for (text, init, path, kind, cause) in [
        (POLYLOGARITHMS, "0,0,0,1", "0,1", Divergent, "--regularized"),
        (
            "[[0,1/z^2],[1/z,0]]",
            "1,0",
            "0,1",
            IrregularPoint,
            "irregular",
        ),
        (
            "[[0,1/z^2],[1/z,0]]",
            "1,0",
            "1,0",
            IrregularPoint,
            "irregular",
        ),
    ] {
        let found = solution(text, init).eval_along(&numbers(path), options());
        assert_refused(found, kind, cause);
    }
}

#[test]
fn points_are_classified_whatever_the_order_of_the_pole() {
    let system = equation("[[0,1/z^2,0],[1/z,0,1/(z-2)^3],[0,0,1/(z-1)]]");
    let points = system.singular_points(options()).unwrap().into_value();
    let kinds: Vec<_> = points.iter().map(|point| point.kind()).collect();
    assert_are(
        points.iter().map(|point| point.position()),
        "0;1;2",
        "poles",
    );
    use PointKind::{Apparent, Irregular, Regular};
    assert_eq!(kinds, [Irregular, Apparent, Regular]);
}

#[test]
fn the_local_basis_of_a_companion_system() {
    // The solutions are (y, y′) for y = cos(z)/√z and sin(z)/√z, each times a constant.
    let system = equation("[[0,1],[1/(4*z^2)-1,-1/z]]");
    let basis = system.local_basis(&0.into(), 3, options()).unwrap();
    let written = basis.value().iter().map(|solution| {
        let terms = solution.terms().iter().map(|term| {
            let (monomial, c) = (term.monomial(), term.exact().unwrap());
            format!("{c}*{}*e{}", monomial.display("z"), monomial.component())
        });
        terms.collect::<Vec<_>>().join(", ")
    });
    assert_eq!(
        written.collect::<Vec<_>>(),
        [
            "1*z^(-3/2)*e1, -2*z^(-1/2)*e0, 3/2*z^(1/2)*e1",
            "1*z^(-1/2)*e1, 2*z^(1/2)*e0, -5/6*z^(3/2)*e1",
        ]
    );
}

#[test]
fn loops_from_a_singular_base() {
    let system = equation("[[0,1/z^2+1/z+2/(z-1)],[0,0]]");
    let loops = system.monodromy(number("0"), options()).unwrap();
    assert_eq!(loops.value().len(), 2);
    for one in loops.value() {
        let residue = if one.singularity().contains_zero() {
            1
        } else {
            2
        };
        let expected = format!("1;0;-{residue}*2*pi*i;1");
        assert_are(one.matrix().entries(), &expected, "a loop");
    }
}

#[test]
fn a_long_chain() {
    // Y_k′ = Y_(k−1)/(1 + z), so Y_k is log(1 + z)^k/k!.
    const SIZE: usize = 300;
    let entries = (1..SIZE).map(|k| (k, k - 1, vec![1], vec![1, 1]));
    let start = (0..SIZE).map(|k| i64::from(k == 0).into()).collect();
    let chain = Equation::from_entries(SIZE, entries).unwrap();
    let chain = chain.with_coordinates(start).unwrap();
    let found = chain.eval(20.into(), options()).unwrap();
    let expected = (0..SIZE).map(|k| format!("log(21)^{k}/gamma({k}+1)"));
    let expected = expected.collect::<Vec<_>>().join(";");
    assert_are(found.value().components(), &expected, "a chain");
}

/// The system of (z − 1)^(1/2) and 1, after two gauge moves that give it a pole of order 7.
#[test]
fn entries_that_cancel_near_a_high_pole_cost_few_bits() {
    // T = [[1, t^-2], [t^-2, 1 + t^-4]] has the determinant 1, and A = (T′ + T·diag(r, 0))·T⁻¹.
    let [t, r] = ["(z-sqrt(2))", "(1/(2*z-2))"];
    let text = "[[r*(1+t^-4)+2*t^-5, -r*t^-2-2*t^-3],\
        [(r*t^-2-2*t^-3)*(1+t^-4)+4*t^-7, -r*t^-4-2*t^-5]]";
    let system = equation(&text.replace('r', r).replace('t', t));
    let path = numbers("sqrt(2), 5");
    let found = system.transition(&path, holonomic::Accuracy::Bits(30));
    let found = found.unwrap();
    assert!(
        found.stats().working_precision() < 1000,
        "{:?}",
        found.stats()
    );
    // By Abel's formula, the determinant grows like (z − 1)^(1/2) from that of the local basis.
    let (m, wanted) = (found.value(), crate::formula("4/(sqrt(2)-1)", 100));
    let determinant = (m[(0, 0)].mul(&m[(1, 1)], 100)).sub(&m[(0, 1)].mul(&m[(1, 0)], 100), 100);
    crate::assert_meets(&determinant.pow(2, 100), &wanted, "the determinant");
}

/// The same system with t = 1/z, where the entries grow like z^11. It has the solutions T·(√(z − 3i), 0)
/// and T·(0, 1).
#[test]
fn entries_that_cancel_near_infinity_cost_few_terms() {
    let gauge = |z: &str| {
        let entries = ["1", "Z^4", "Z^4", "1+Z^8"].map(|text| text.replace('Z', z));
        let ball = |row: usize, col: usize| crate::formula(&entries[2 * row + col], 300);
        holonomic::Matrix::from_fn(2, 2, ball)
    };
    let text = "[[r*(1+z^8)-4*z^7, -r*z^4+4*z^3],\
        [(r*z^4+4*z^3)*(1+z^8)-8*z^11, -r*z^8+4*z^7]]";
    let system = equation(&text.replace('r', "(1/(2*z-6*i))"));
    let found = system.transition(&numbers("9,4"), options()).unwrap();
    assert!(found.stats().terms() < 2000, "{:?}", found.stats());
    let mut plain = holonomic::Matrix::identity(2);
    plain[(0, 0)] = crate::formula("sqrt((4-3*i)/(9-3*i))", 300);
    let sides = [
        found.value().mul(&gauge("9"), 300),
        gauge("4").mul(&plain, 300),
    ];
    crate::assert_matrices_meet(&sides[0], &sides[1], "a gauge at infinity");
}

//! Each kind of refusal.

use holonomic::{Accuracy, ErrorKind, Monitor, Options, Recurrence, Result};

use crate::values::{ARCTAN, LOG};
use crate::{equation, numbers, solution};

const DIGITS: Accuracy = Accuracy::Digits(20);

#[track_caller]
pub fn assert_refused<T>(result: Result<T>, kind: ErrorKind, cause: &str) {
    let error = result
        .err()
        .unwrap_or_else(|| panic!("no refusal for {cause}"));
    assert!(
        error.kind() == kind && error.to_string().contains(cause),
        "{error:?}"
    );
}

#[test]
fn paths_and_conditions() {
    use ErrorKind::{Divergent, Invalid, IrregularPoint, Limit, SingularPath, Undecided};
    for (text, init, path, kind, cause) in [
        (LOG, "", "1,-1", SingularPath, "passes through"),
        ("(z^2-2)*Dz-1", "1", "0,2", SingularPath, "passes through"),
        (LOG, "", "1,-inf", SingularPath, "from 1 to -inf passes"),
        (
            "(z-1)*Dz+z",
            "1",
            "0,inf",
            SingularPath,
            "from 0 to inf passes",
        ),
        (
            "z^2*(z-1)*Dz+1",
            "1",
            "0,3",
            SingularPath,
            "from 0 to 3 passes",
        ),
        (
            LOG,
            "",
            "1,[0 +/- 0.1]",
            SingularPath,
            "holds the singular point",
        ),
        (LOG, "", "1,-1+i*[0.1 +/- 0.2]", SingularPath, "may meet"),
        ("[[1/z^2]]", "1", "1,0", IrregularPoint, "irregular"),
        ("z^2*Dz-1", "1", "1,0,i", IrregularPoint, "irregular"),
        (LOG, "", "1,0", Divergent, "--regularized"),
        ("z*Dz-i", "1", "1,0", Divergent, "diverges"),
        (
            LOG,
            "",
            "1,log(6)-log(2)-log(3)",
            Undecided,
            "could not decide",
        ),
        (ARCTAN, "", "1,2", Invalid, "the conditions are at"),
        ("y''=y", "", "0,1", Invalid, "missing"),
        ("x*y'=y, y(0)=0", "", "0,1", Invalid, "open"),
        ("x*y'=y, y(0)=1", "", "0,1", Invalid, "contradict"),
        ("y'=y", "1", "0,1e300", Limit, "limit"),
        (
            "theta*(theta-10^20)-z",
            "1,0",
            "0,1",
            Limit,
            "further apart",
        ),
    ] {
        assert_refused(
            solution(text, init).eval_along(&numbers(path), DIGITS),
            kind,
            cause,
        );
    }
}

#[test]
fn requests_that_make_no_sense() {
    let (invalid, path) = (ErrorKind::Invalid, numbers("0,1"));
    assert_refused(
        equation("y'=y+1").transition(&path, DIGITS),
        invalid,
        "right side",
    );
    assert_refused(equation(ARCTAN).eval_along(&[], DIGITS), invalid, "empty");
    for text in [
        "y'=y, y(inf)=0",
        "f'(x)=f(x), f(inf)=0",
        "Dz-1, y(∞)=1",
        "y'=y, y'(-oo)=0",
    ] {
        assert_refused(text.parse::<holonomic::Equation>(), invalid, "--like");
    }
    assert!(
        "inf(n+1) = 2*inf(n), inf(0) = 1"
            .parse::<holonomic::Recurrence>()
            .is_ok()
    );
    assert_refused(
        equation(ARCTAN).samples(&path, 1, DIGITS),
        invalid,
        "at least 2",
    );
    let ball = numbers("[1 +/- 0.1]").swap_remove(0);
    assert_refused(equation(ARCTAN).monodromy(ball, DIGITS), invalid, "exact");
}

#[test]
fn sequences_without_an_answer() {
    let sequence = |text: &str| text.parse::<Recurrence>().unwrap();
    let harmonic = sequence("(n+1)*a(n+1)=n*a(n), a(1)=1");
    assert_refused(harmonic.sum(DIGITS), ErrorKind::Divergent, "diverge");
    let open = sequence("(n-5)*a(n)=(n-5)*a(n-1), a(0)=1");
    assert_refused(open.term(9, DIGITS), ErrorKind::Undetermined, "a(5)");
}

#[test]
fn memory_and_cancellation() {
    let options = Options::from(Accuracy::Digits(1_000_000));
    let eval = |options| equation(ARCTAN).eval(2.into(), options);
    assert_refused(
        eval(options.clone().max_memory(1 << 20)),
        ErrorKind::Limit,
        "memory",
    );
    let monitor = Monitor::default();
    monitor.cancel();
    assert_refused(
        eval(options.monitor(monitor)),
        ErrorKind::Cancelled,
        "cancel",
    );
}

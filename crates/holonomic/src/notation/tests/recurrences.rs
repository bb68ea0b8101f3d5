use super::assert_read;
use crate::Recurrence;

#[track_caller]
fn read(expected: &str, texts: &[&str]) {
    assert_read::<Recurrence>(expected, texts);
}

#[test]
fn terms_in_any_spelling() {
    read(
        "(n + 2)*a(n+1) - (4*n + 2)*a(n) = 0, a(0) = 1",
        &[
            "(n+2)*a(n+1) = (4*n+2)*a(n), a(0)=1",
            "{(n+2)*a(n+1) - (4*n+2)*a(n), a(0) = 1}",
            "rectoproc({(n+2)*a(n+1) - (4*n+2)*a(n), a(0) = 1}, a(n));",
            "{(2 + n) a[1 + n] == 2 (1 + 2 n) a[n], a[0] == 1}",
            "RecurrenceTable[{(n + 2) a[n + 1] == (4 n + 2) a[n], a[0] == 1}, a, {n, 0, 10}]",
            r"DifferenceRoot[Function[{\[FormalA], \[FormalN]}, {(-2 - 4 \[FormalN]) \[FormalA][\[FormalN]] + (2 + \[FormalN]) \[FormalA][1 + \[FormalN]] == 0, \[FormalA][0] == 1}]][n]",
            "rsolve(Eq((n+2)*a(n+1), (4*n+2)*a(n)), a(n), {a(0): 1})",
            "HolonomicSequence((-4*n - 2) + (n + 2)Sn, n), a(0) = 1",
            r"(n+2)a_{n+1} = 2(2n+1)a_n, \quad a_0 = 1",
            r"$(n+2)\,a_{n+1} = 4na_{n} + 2a_n$, $a_{0}=1$",
            "(n+2)aₙ₊₁ = (4n+2)aₙ, a₀ = 1",
            "(n+2)a_(n+1) = (4n+2)a_n, a_0 = 1",
            "((n+2)*Sn - (4*n+2))*a(n) = 0, a(0) = 1",
        ],
    );
    read(
        "(n + 2)*a(n+1) - (4*n + 2)*a(n) = 0",
        &[
            "(n+2)*Sn - (4*n+2)",
            "Sn*(n+1) - (4*n+2)",
            "Sn(n+1) - 4n - 2",
            "(n+2)S_n - 4n - 2",
            "(n+2)*S - 4*n - 2",
        ],
    );
    read(
        "a(n) - n*a(n-1) = 0",
        &[
            "a(n) = na(n-1)",
            "1 - n*Sn^-1",
            "a[n_] := a[n] = n a[n - 1]",
            "a(n) = a(-1+n)n",
        ],
    );
    read("n*a(n) - a(n-1) = 0", &["na(n) = a(n-1)"]);
    read(
        "S(k) - S(k-1) = k",
        &["S(k) = S(k-1) + k", "S_k = S_{k-1} + k"],
    );
    read(
        "fib(i+2) - fib(i+1) - fib(i) = 0",
        &["fib(i+2) = fib(i+1) + fib(i)"],
    );
    read(
        "e(j+1) - j*e(j) = 0, e(-1) = 2",
        &["e(j+1) = j*e(j), e(-1) = 2"],
    );
    read(
        "A000142(n) - n*A000142(n-1) = 0",
        &["A000142(n) = n*A000142(n-1)"],
    );
}

#[test]
fn formula_lines_of_the_oeis() {
    read(
        "n*a(n) - (4*n - 2)*a(n-1) = 0, a(0) = 1, a(1) = 2",
        &[
            "D-finite with recurrence: n*a(n) +2*(-2*n+1)*a(n-1)=0, a(0)=1, a(1)=2.",
            "Conjecture D-finite with recurrence +n*a(n) +2*(-2*n+1)*a(n-1)=0. a(0)=1. a(1)=2.",
            "Conjecture: n*a(n) = (4*n-2)*a(n-1) with a(0)=1 and a(1)=2. - _A. N. Author_, Jan 01 2020",
            "Recurrence: n*a(n) = (4*n-2)*a(n-1). - _Zoë O'Neill_, Oct 17 2012, a(0)=1, a(1)=2",
            "%F A000984 n*a(n) = (4*n-2)*a(n-1), where a(0)=1, a(1)=2. – Ann Author, May 5 2001",
            "a(0)=1, a(1)=2; thereafter n*a(n) = (4*n-2)*a(n-1). [From _Ann Author_, May 05 2009]",
            "From _Ann Author_, May 05 2009: (Start)\nn*a(n) = (4*n-2)*a(n-1).\na(0)=1, a(1)=2. (End)",
        ],
    );
    read(
        "a(n) - 2*a(n-1) = 0 for n >= 2, a(0) = 1, a(1) = 1",
        &[
            "a(n) = 2*a(n-1) for n > 1, a(0)=a(1)=1",
            "a(n) = 2*a(n-1), n>=2; a(0)=a(1)=1",
            "a(n) = 2*a(n-1) (n ≥ 2), with initial conditions a(0) = a(1) = 1",
            "a(n) = 2*a(n-1) (for n>1), a(0) = a(1) = 1",
            "a(0)=a(1)=1; for all 1 < n, a(n) = 2a(n-1).",
            "For n>1: a(n) = 2*a(n-1), a(0)=a(1)=1",
            "Recurrence (for n>=2): a(n) = 2*a(n-1), a(0)=a(1)=1",
            "a(n) = 2*a(n-1) if n > 1, a(0)=a(1)=1",
            r"a_n = 2a_{n-1} \; n \geq 2, a_0 = a_1 = 1",
        ],
    );
}

#[test]
fn written_denominators_are_remembered() {
    read(
        "n*a(n)/(n) - n*a(n-1)/(n) = (1)/(n)",
        &["a(n) = a(n-1) + 1/n", r"a_n = a_{n-1} + \frac{1}{n}"],
    );
    read(
        "(n - 3)*a(n)/(n - 3) - (n - 3)*a(n-1)/(n - 3) = 0",
        &["a(n) = (n-3)*a(n-1)/(n-3)"],
    );
    read(
        "a(n+1) - a(n) = n + 1",
        &["Sn - 1 = n + 1", "Sn*(a(n) - n) = a(n)"],
    );
}

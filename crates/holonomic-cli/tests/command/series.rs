//! Series in a parameter, first terms, and the local data of systems.

use super::refusals::assert_refused;
use super::*;

/// The words of a line, of which none holds a space.
fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn log(value: i32) -> Float {
    float(value).ln()
}

fn euler() -> Float {
    Float::with_val(PREC, rug::float::Constant::Euler)
}

#[test]
fn a_series_in_json_lists_its_powers() {
    let line = "eval z*Dz-d/2 --let d=4-2*eps --init gamma(eps) --path 1,2 --derivatives 1 \
        --expand eps --through 0 --digits 40";
    let series = &json(&words(line))["series"];
    assert_eq!(series.as_array().unwrap().len(), 2);
    assert_eq!([&series[0]["power"], &series[1]["power"]], [-1, 0]);
    assert_real(&series[0]["value"], float(4), "1e-40");
    assert_real(&series[1]["value"], -(euler() + log(2)) * 4, "1e-40");
    let slope = -(euler() + log(2)) * 4 - 2;
    assert_real(&series[1]["derivatives"][0], slope, "1e-40");
}

#[test]
fn each_command_keeps_its_keys_in_a_series() {
    let first_order = |job: &str| {
        let line = format!("{job} --expand eps --through 1 --digits 20");
        let series = json(&words(&line))["series"].take();
        let term = series.as_array().unwrap().last().unwrap().clone();
        assert_eq!(term["power"], 1);
        term
    };
    let system = "[[0,1/z],[0,eps/z]]";
    let values = first_order(&format!("eval {system} --like z^eps,? --at 3"));
    assert_real(&values["value"], log(3), "1e-20");
    assert_real(&values["values"][1], float(1), "1e-20");
    let matrix = first_order(&format!("transition {system} --path 1,3"));
    assert_real(&matrix["matrix"][0][1], log(3).square() / 2, "1e-20");
    let loops = first_order("monodromy (z-eps)*Dz-eps --base 1");
    assert_real(&loops["loops"][0]["singularity"], float(0), "1e-20");
    let turn = (float(0), pi() * 2);
    assert_encloses(&loops["loops"][0]["matrix"][0][0], turn, "1e-20");
    let samples = first_order("eval z*Dz-eps --init 1 --path 1,3 --samples 3");
    assert_real(&samples["samples"][1]["value"], log(2), "1e-20");
}

#[test]
fn a_series_in_text_reads_like_one() {
    let line = "eval z*Dz-h --init 1/h --path 1,2 --expand h --through 1 --digits 8";
    let out = text(&words(line));
    let lines: Vec<&str> = out.lines().map(str::trim).collect();
    let expected = [
        ("[1.0000000", "]*h^-1"),
        ("+ [0.6931471", "]"),
        ("+ [0.2402265", "]*h"),
        ("+ O(", "h^2)"),
    ];
    assert_eq!(lines.len(), expected.len(), "{out}");
    for (line, (start, end)) in lines.iter().zip(expected) {
        assert!(line.starts_with(start) && line.ends_with(end), "{out}");
    }
    let late = "eval Dz --init h^7 --at 1 --expand h --through 3";
    assert_eq!(text(&words(late)).trim(), "O(h^4)");
}

#[test]
fn samples_of_a_series_have_a_column_for_the_power() {
    let line = "eval z*Dz-eps --init 1 --path 1,3 --samples 3 --expand eps --through 1 --digits 8";
    let out = text(&words(line));
    let lines: Vec<&str> = out.lines().collect();
    assert_eq!(lines.len(), 7, "{out}");
    assert!(lines[0].starts_with("power,point_re,"), "{out}");
    assert!(lines[5].starts_with("1,2,0,0.6931471"), "{out}");
}

#[test]
fn the_local_data_of_a_system_and_at_infinity() {
    let points = text(&words("local [[0,1/z^2],[1/z,1/(z-1)/2]]"));
    let rows: Vec<Vec<&str>> = (points.lines().skip(1))
        .map(|row| row.split_whitespace().collect())
        .collect();
    assert_eq!(rows[0], ["0", "irregular"]);
    assert_eq!(rows[1], ["1", "regular", "0,", "1/2"]);
    let basis = text(&words("local [[0,1/z],[0,0]] --at 0"));
    assert!(basis.contains("Y1 = log(z) + ...\n  Y2 = 1"), "{basis}");
    let basis = &json(&words("local [[0,1],[0,0]] --at inf"))["basis"];
    assert_eq!(basis[0]["exponent"], "-1");
    let terms = &basis[0]["terms"];
    assert_eq!([&terms[0]["component"], &terms[1]["component"]], [0, 1]);
}

#[test]
fn each_refusal_has_its_status() {
    for (job, status, mention) in [
        ("eps*Dz-1 --init 1 --at 1", 1, "Laurent series"),
        ("(z+eps)*Dz-1 --init 1 --at 1", 1, "moves onto"),
        ("theta^2-eps-z --init 1,0 --at 1", 1, "power series"),
        ("z^2*Dz-eps --init 1 --at 1", 1, "irregular"),
        ("z*Dz-eps --init 1 --path 1,0", 1, "--regularized"),
        ("Dz-exp(eps) --init 1 --at 1", 2, "rational"),
        ("Dz-1 --init 1 --at eps", 2, "eps"),
        ("Dz-1 --let eps=1 --init 1 --at 1", 2, "is the parameter"),
    ] {
        let line = format!("eval {job} --expand eps --through 2");
        assert_refused(run(&words(&line)), status, mention);
    }
    for (line, status, mention) in [
        ("eval Dz-h --init 1 --at 1 --expand h", 2, "--through"),
        (
            "eval Dz-h --init 1 --at 1 --expand h --through 1e9",
            2,
            "limit",
        ),
        (
            "eval Dz-z --init 1 --at 1 --expand z --through 1",
            2,
            "variable",
        ),
        ("eval Dz^2+1 --like 1 --at 1", 2, "missing"),
        ("eval Dz^2+1 --like 1+O(z^3) --at 1", 2, "no solution"),
        (
            "eval Dz-1 --like 1 --init 1 --at 1",
            2,
            "cannot be used with",
        ),
        ("transition [[0,1/z^2],[1/z,0]] --path 0,1", 1, "irregular"),
        (
            "transition theta^2-[1+/-1e-9]+z --path 0,1",
            1,
            "could not decide",
        ),
        ("transition Dz --path 1,inf,2", 2, "first or the last"),
    ] {
        assert_refused(run(&words(line)), status, mention);
    }
}

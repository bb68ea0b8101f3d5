//! Values against MPFR's, and the forms in which they print.

use super::*;

#[test]
fn each_accuracy_and_algorithm_encloses_the_value() {
    let atan = || (float(1) / 3u32).atan();
    for (option, count, limit) in [
        ("--digits", "1e3", "1e-1000"),
        ("--bits", "10", "0.0009765625"),
        ("--significant", "50", "3.2e-51"),
    ] {
        for algorithm in ["auto", "direct", "exact", "truncated"] {
            let answer = json(&[
                "eval",
                ATAN,
                "--at",
                "1/3",
                option,
                count,
                "--algorithm",
                algorithm,
            ]);
            assert_real(&answer["value"], atan(), limit);
        }
    }
}

#[test]
fn significant_digits_follow_tiny_and_huge_values() {
    for (at, limit) in [(-500, "7.1e-248"), (500, "1.4e187")] {
        let answer = json(&["eval", "y' = y, y(0)=1", "--at", &at.to_string()]);
        assert_real(&answer["value"], float(at).exp(), limit);
    }
}

#[test]
fn any_value_may_start_with_a_hyphen() {
    let operator = "-(x^2+1)*Dx^2 - 2*x*Dx";
    let answer = json(&["eval", operator, "--init", "-1,-1", "--at", "-1/2"]);
    assert_real(&answer["value"], float(0.5).atan() - 1, "1e-30");
    let answer = json(&["transition", "--path", "-1,0", "-h*Dh^2-Dh^2*(h+5)+h*Dh^2"]);
    assert_eq!(answer["matrix"].as_array().unwrap().len(), 2);
    assert_eq!(
        text(&["term", "-a(n) = 2*a(n-1), a(-3)=1", "--index", "-1"]),
        "4\n"
    );
}

#[test]
fn systems_and_derivatives_list_their_balls() {
    let system = json(&["eval", "[[0,1],[-1,0]]", "--init", "0,1", "--at", "1"]);
    assert_eq!(system["value"], system["values"][0]);
    assert_real(&system["values"][0], float(1).sin(), "1e-30");
    assert_real(&system["values"][1], float(1).cos(), "1e-30");
    let answer = json(&["eval", ATAN, "--at", "1", "--derivatives", "2"]);
    assert_real(&answer["derivatives"][0], float(0.5), "1e-30");
    assert_real(&answer["derivatives"][1], float(-0.5), "1e-30");
}

#[test]
fn a_detour_picks_the_branch() {
    for (side, sign) in [("left", -1), ("right", 1)] {
        let answer = json(&[
            "eval",
            "z*Dz^2 + Dz",
            "--init",
            "0,1",
            "--path",
            "1,-1",
            "--detour",
            side,
        ]);
        assert_encloses(&answer["value"], (float(0), pi() * sign), "4e-30");
    }
}

#[test]
fn a_loop_is_the_transition_along_its_path() {
    let answer = json(&["monodromy", "z*Dz^2 + Dz", "--base", "1", "--digits", "40"]);
    let found = &answer["loops"][0];
    assert_real(&found["singularity"], float(0), "1e-40");
    let vertices = found["path"].as_array().unwrap().iter();
    let path = vertices
        .map(|vertex| vertex.as_str().unwrap())
        .collect::<Vec<_>>()
        .join(",");
    let again = json(&[
        "transition",
        "z*Dz^2 + Dz",
        "--path",
        &path,
        "--digits",
        "40",
    ]);
    for matrix in [&found["matrix"], &again["matrix"]] {
        assert_encloses(&matrix[0][1], (float(0), pi() * 2), "1e-40");
        assert_real(&matrix[1][1], float(1), "1e-40");
    }
}

#[test]
fn close_singular_points_print_apart() {
    let answer = json(&[
        "monodromy",
        "(z-1/3)*(z-1/3-10^-20)*Dz - 10^-20/2",
        "--base",
        "0",
        "--digits",
        "5",
    ]);
    let [a, b] = [0, 1].map(|k| decimal(answer["loops"][k]["singularity"]["re"].as_str().unwrap()));
    assert!((a - b).abs() > 0.9e-20);
}

#[test]
fn local_data_are_exact_where_they_can_be() {
    let points = &json(&["local", ELLIPTIC])["singular_points"];
    assert_eq!(
        (&points[1]["point"], &points[1]["kind"]),
        (&"1".into(), &"regular".into())
    );
    assert_eq!(points[1]["exponents"][0]["multiplicity"], 2);
    let basis = &json(&["local", ELLIPTIC, "--at", "0", "--terms", "3"])["basis"];
    assert_eq!(basis[0]["log_power"], 1);
    assert_eq!(basis[1]["terms"][2]["exact"], "9/64");
}

#[test]
fn sequences_and_constants() {
    let recurrence = text(&["recurrence", "y' = y, y(0)=1"]);
    let term = feed(
        &mut holonomic(&["term", "-", "--index", "10"]),
        recurrence.as_bytes(),
    );
    assert_eq!(term.out, "1/3628800\n");
    let wilson = json(&[
        "term",
        "Sn - (n+1)",
        "--init",
        "1",
        "--index",
        "1008",
        "--modulus",
        "10^3+9",
    ]);
    assert_eq!(wilson["exact"], "1008");
    assert_real(
        &json(&["sum", &recurrence, "--digits", "500"])["value"],
        float(1).exp(),
        "1e-500",
    );
    assert_real(
        &json(&["const", "pi", "--digits", "999"])["value"],
        pi(),
        "1e-999",
    );
}

#[test]
fn samples_are_csv_or_json() {
    let args = [
        "eval",
        "(1-x)*y' = y, y(0)=1",
        "--at",
        "1",
        "--samples",
        "5",
        "--digits",
        "9",
    ];
    let samples = &json(&args)["samples"];
    assert_eq!(samples[1]["point"], "1/4");
    assert_real(&samples[1]["value"], float(4) / 3, "1e-9");
    assert!(samples[4]["value"].is_null());
    let table = text(&args);
    let lines: Vec<_> = table.lines().collect();
    assert_eq!(
        (lines[0], lines[5]),
        ("point_re,point_im,re,im,rad", "1,0,,,")
    );
    assert!(lines[2].starts_with("0.25,0,1.333333333"), "{table}");
}

#[test]
fn a_printed_ball_reads_back_as_an_inexact_input() {
    let printed = text(&[
        "eval", "Dz - 1", "--init", "1", "--at", "1+i", "--digits", "12",
    ]);
    let done = run(&[
        "eval",
        "Dz - 1",
        "--init",
        printed.trim(),
        "--path",
        "1+i,0",
        "--json",
    ]);
    assert!(
        done.err.starts_with("note: ") && done.err.contains("wider"),
        "{}",
        done.err
    );
    let answer: Value = serde_json::from_str(&done.out).unwrap();
    assert_real(&answer["value"], float(1), "1e-12");
    assert!(done.out.len() < 100, "{}", done.out);
}

#[test]
fn threads_and_kernels_do_not_change_the_output() {
    let args = [
        "transition",
        "Dz^2 - z",
        "--path",
        "0,1/3+i/5",
        "--digits",
        "3e4",
    ];
    let one = text(&[&args[..], &["--threads", "1"]].concat());
    assert!(one == text(&[&args[..], &["--threads", "3"]].concat()));
    assert!(one == feed(holonomic(&args).env("BIGMUL_KERNEL", "gmp"), b"").out);
}

#[test]
fn statistics_and_the_version_name_the_kernel() {
    let args = [
        "eval",
        ATAN,
        "--at",
        "1/3",
        "--algorithm",
        "truncated",
        "--stats",
    ];
    let done = feed(holonomic(&args).env("BIGMUL_KERNEL", "gmp"), b"");
    for word in [
        "truncated tree",
        "steps",
        "terms",
        "precision",
        "time",
        "peak memory",
        "gmp",
    ] {
        assert!(done.err.contains(word), "{word} is not in {}", done.err);
    }
    assert_eq!(done.out, text(&args[..6]));
    assert!(text(&["--version"]).contains(&bigmul::kernel().to_string()));
    assert!(text(&["completions", "bash"]).contains("--regularized"));
}

#[test]
fn a_defined_name_holds_in_every_text() {
    let names = ["--let", "a=log(2)", "--let", "b=-a", "--let", "c=1+2"];
    let job = ["eval", "y' = c*y", "--init", "c", "--at", "-b"];
    assert_real(
        &json(&[&job[..], &names].concat())["value"],
        float(24),
        "1e-28",
    );
    let job = ["term", "u(n+1) = c*u(n)", "--init", "c", "--index", "3"];
    assert_eq!(text(&[&job[..], &names].concat()), "81\n");
    let refused = run(&["eval", "y' = y", "--at", "1", "--let", "a=1 + 1/0"]);
    assert_eq!(refused.status, Some(2));
    assert!(
        refused.err.contains("--let a\n  | 1 + 1/0\n  |     ^^^"),
        "{}",
        refused.err
    );
}

#[test]
fn a_huge_gap_between_exponents_is_named_before_the_work() {
    use std::io::{BufRead, BufReader};

    let args = [
        "eval",
        "z*Dz^2 - 10^10*Dz + 1",
        "--init",
        "1,0",
        "--at",
        "1",
    ];
    let mut child = holonomic(&args).spawn().unwrap();
    let (stderr, (sender, lines)) = (child.stderr.take().unwrap(), std::sync::mpsc::channel());
    std::thread::spawn(move || sender.send(BufReader::new(stderr).lines().next()));
    let line = lines.recv_timeout(std::time::Duration::from_secs(30));
    child.kill().unwrap();
    child.wait().unwrap();
    let line = line.unwrap().unwrap().unwrap();
    assert!(
        line.starts_with("note: ") && line.contains("1e10 terms"),
        "{line}"
    );
}

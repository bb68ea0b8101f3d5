//! Statuses and messages.

use std::io::Read;

use super::*;

#[track_caller]
pub fn assert_refused(done: Run, status: i32, mention: &str) {
    assert_eq!(
        (done.status, done.out.as_str()),
        (Some(status), ""),
        "{}",
        done.err
    );
    assert!(
        done.err.contains(mention),
        "{mention} is not in {}",
        done.err
    );
}

#[test]
fn each_refusal_has_its_status_and_names_its_cause() {
    for (line, status, mention) in [
        ("eval (1-z)*Dz-1 --init 1 --at 2", 1, "--detour"),
        ("eval (1-z)*Dz-1 --init 1 --at 1", 1, "--regularized"),
        ("sum a(n)=2*a(n-1),a(0)=1", 1, "diverge"),
        ("eval Dz-1 --init 1", 2, "--at"),
        ("eval Dz-1 --at 1", 2, "--init"),
        (
            "eval Dz-1 --init 1 --at 1 --path 0,1",
            2,
            "cannot be used with",
        ),
        (
            "eval Dz-1 --init 1 --at 1 --samples 5 --derivatives 1",
            2,
            "cannot be used with",
        ),
        ("eval Dz-1 --init 1 --at 0,5", 2, "comma"),
        ("eval Dz-1 --init 1 --at 1 --plot out.png", 2, ".svg"),
        ("eval @absent.txt --at 1", 2, "absent.txt"),
        ("eval - --at -", 2, "empty"),
        ("transition Dz-1 --path 0,1 --init 1", 2, "--init"),
        ("local Dz-1 --terms 3", 2, "--at"),
        ("term Sn-2 --init 1 --index 5 --digits 5", 2, "--digits"),
        (
            "term Sn-2 --init 1 --index 5 --modulus 1/2",
            2,
            "whole number",
        ),
        ("eval --digit 5 -Dz-1 --at -1", 2, "'--digits'"),
        (
            "eval Dz-1 --init -1 --at --digits 5",
            2,
            "required for '--at",
        ),
        ("const tau", 2, "zeta3"),
        ("const pi --digits 5 --bits 5", 2, "cannot be used with"),
        ("const pi --digits -5", 2, "negative"),
        ("const pi --digits 1e30", 2, "limit"),
        ("const pi --digits 1e7 --max-memory 1M", 2, "--max-memory"),
        ("const pi --max-memory lots", 2, "500M"),
        ("const pi --threads 0", 2, "at least one thread"),
        ("const pi --threads 1e6", 2, "limit"),
    ] {
        assert_refused(run(&line.split(' ').collect::<Vec<_>>()), status, mention);
    }
    let done = feed(
        holonomic(&["const", "pi"]).env("BIGMUL_KERNEL", "neon"),
        b"",
    );
    assert_refused(done, 2, "BIGMUL_KERNEL");
}

#[test]
fn an_error_in_a_file_has_its_line_and_column() {
    let folder = tempfile::tempdir().unwrap();
    let text = "\u{feff}# θ\r\ny′ − sin(x)·y = 0\r\n";
    let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path().join("eq.txt"), bytes).unwrap();
    let attempt = |name| {
        feed(
            holonomic(&["eval", name, "--at", "1"]).current_dir(&folder),
            b"",
        )
    };
    assert_refused(
        attempt("@eq.txt"),
        2,
        " --> eq.txt:2:6\n  | y′ − sin(x)·y = 0\n  |      ^^^",
    );
    assert_refused(attempt("eq.txt"), 2, "@eq.txt");
}

#[test]
fn a_file_past_a_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let name = format!("@{}", file.path().display());
    file.as_file().set_len(1 << 20).unwrap();
    assert_refused(
        run(&["recurrence", &name, "--max-memory", "1M"]),
        2,
        "--max-memory",
    );
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert_refused(run(&["recurrence", &name]), 2, "1 GiB");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut child = holonomic(&["const", "e", "--digits", "3e5"])
        .spawn()
        .unwrap();
    let mut start = [0; 5];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    let done = Run::from(child.wait_with_output().unwrap());
    assert_eq!(
        (&start, done.status, done.err.as_str()),
        (b"[2.71", Some(0), "")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = || {
        std::fs::OpenOptions::new()
            .write(true)
            .open("/dev/full")
            .unwrap()
    };
    for args in [&["const", "pi"][..], &["completions", "zsh"], &["--help"]] {
        assert_refused(feed(holonomic(args).stdout(full()), b""), 1, "cannot write");
    }
    let job = br#"{"args": ["const", "pi"]}"#;
    assert_refused(
        feed(holonomic(&["batch"]).stdout(full()), job),
        1,
        "cannot write",
    );
}

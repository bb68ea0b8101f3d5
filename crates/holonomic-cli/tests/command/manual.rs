//! The examples in the manual and in `--help` run, and print what the manual shows.

use std::path::Path;

use super::*;

/// Runs a line of words, or a pipeline of them, in which `echo`, `cat` and `holonomic` are the programs.
fn shell(line: &str, folder: &Path) -> Run {
    let words = shlex::split(line).unwrap();
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    let mut done = Run {
        status: Some(0),
        out: String::new(),
        err: String::new(),
    };
    for stage in words.split(|&word| word == "|") {
        match stage {
            ["echo", rest @ ..] => done.out = rest.join(" ") + "\n",
            ["cat", file] => done.out = std::fs::read_to_string(folder.join(file)).unwrap(),
            ["holonomic", args @ ..] | ["./x", "run", "--release", "--", args @ ..] => {
                done = feed(holonomic(args).current_dir(folder), done.out.as_bytes());
            }
            _ => panic!("cannot run {line}"),
        }
    }
    done
}

/// Whether the text is the pattern, where `…` stands for anything.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once('…') else {
        return pattern == text;
    };
    let (middle, end) = pattern.rsplit_once('…').unwrap_or(("", pattern));
    let inside = text
        .strip_prefix(start)
        .and_then(|rest| rest.strip_suffix(end));
    let skip = |rest, piece| Some(str::split_once(rest, piece)?.1);
    inside
        .and_then(|rest| middle.split('…').try_fold(rest, skip))
        .is_some()
}

#[test]
fn an_ellipsis_matches_anything_and_the_rest_only_itself() {
    assert!(matches("a…c…e", "abcde") && matches("…", "") && matches("a…", "a\nb"));
    assert!(!matches("a…c…e", "abde") && !matches("a…a", "a") && !matches("a", "ab"));
}

/// The commands of a page's `console` blocks, each with the lines under it.
fn examples(page: &str) -> Vec<(&str, &str)> {
    let blocks = page
        .split("```console")
        .skip(1)
        .flat_map(|rest| rest.split("```").next());
    let examples = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    examples
        .map(|example| example.split_once('\n').unwrap_or((example, "")))
        .collect()
}

#[test]
fn the_manual_shows_what_the_command_prints() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = [root.clone(), root.join("docs")]
        .into_iter()
        .flat_map(|folder| folder.read_dir().unwrap());
    let pages = pages
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|e| e == "md"));
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(root.join("docs/bubble.m"), folder.path().join("bubble.m")).unwrap();
    let (mut count, mut wrong) = (0, String::new());
    for path in pages {
        let page = std::fs::read_to_string(&path).unwrap();
        for (line, shown) in examples(&page) {
            if !["holonomic ", "echo ", "cat ", "./x run "]
                .iter()
                .any(|start| line.starts_with(start))
            {
                continue;
            }
            let Run { status, out, err } = shell(line, folder.path());
            // Notes come before a result; statistics and a batch's verdict come after it.
            let (notes, rest): (String, String) = err
                .split_inclusive('\n')
                .partition(|line| line.starts_with("note: "));
            let printed = notes + &out + &rest;
            // An example without output only has to work.
            let right = match shown.trim_end() {
                "" => status == Some(0),
                shown => {
                    matches(shown, printed.trim_end())
                        && (status == Some(0)) != shown.contains("error")
                }
            };
            if !right {
                wrong += &format!("\n{}:\n$ {line}\n{printed:.3000}", path.display());
            }
            count += 1;
        }
    }
    assert!(
        count > 0 && wrong.is_empty(),
        "these print something else:{wrong}"
    );
}

#[test]
fn the_examples_in_the_help_work() {
    let folder = tempfile::tempdir().unwrap();
    for command in [
        "help",
        "eval",
        "transition",
        "monodromy",
        "local",
        "recurrence",
        "term",
        "sum",
        "const",
        "batch",
    ] {
        let help = text(&[command, "--help"][..if command == "help" { 1 } else { 2 }]);
        let examples = help.split("Examples:\n").nth(1).unwrap().lines();
        for line in examples.take_while(|line| !line.is_empty() && !line.contains('>')) {
            let done = shell(line, folder.path());
            assert!(
                done.status == Some(0) && !done.out.is_empty(),
                "{line}: {}",
                done.err
            );
        }
    }
}

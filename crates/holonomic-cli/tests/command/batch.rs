//! Batches: order, streaming, failures, memory and the forms of files.

use std::io::{BufRead, BufReader};

use super::*;

fn lines(done: &Run) -> Vec<Value> {
    done.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn results_keep_their_order_and_failures_stop_nothing() {
    let jobs = r#"{"id": "slow", "args": ["const", "zeta3", "--digits", "1e5"], "other": 1}
        {"id": 123456789012345678901234567890, "args": ["term", "Sn - 2", "--init", 0.1, "--index", 3]}
        {"id": "\"<", "args": ["sum", "a(n) = 2*a(n-1), a(0)=1"]}
        not JSON
        {"id": [5], "args": "const pi"}
        {"args": ["eval", "-", "--at", "1"]}
        {"args": ["batch"]}
        {"args": ["const", "pi", "--at", "1"]}
        {"id": "last", "args": ["eval", "D*t - 2", "--init", "1", "--path", "1,2", "--stats"]}"#;
    let done = feed(
        &mut holonomic(&["batch", "--threads", "3"]),
        jobs.as_bytes(),
    );
    assert_eq!(done.status, Some(1));
    assert!(
        done.out
            .contains(r#"{"id":123456789012345678901234567890,"exact":"4/5"}"#)
    );
    let lines = lines(&done);
    assert_eq!(lines.len(), 9);
    assert_eq!(
        lines[0]["value"],
        json(&["const", "zeta3", "--digits", "1e5"])["value"]
    );
    assert_eq!(
        (&lines[2]["id"], &lines[2]["status"]),
        (&"\"<".into(), &1.into())
    );
    for (line, mention) in
        lines[3..]
            .iter()
            .zip(["line 4", "`args`", "standard input", "batch", "--at"])
    {
        assert!(
            line["error"].as_str().unwrap().contains(mention) && line["status"] == 2,
            "{line}"
        );
    }
    assert_real(&lines[8]["value"], float(2), "2e-30");
    assert!(lines[8]["notes"][0].is_string() && lines[8]["stats"]["terms"].is_string());
}

#[test]
fn each_line_is_answered_before_the_next_is_written() {
    let mut child = holonomic(&["batch"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (index, ending) in ["\n", "\r", "\r\n"].into_iter().enumerate() {
        write!(
            input,
            r#"{{"args": ["term", "Sn - 2", "--init", "1", "--index", "{index}"]}}{ending}"#
        )
        .unwrap();
        assert_eq!(
            output.next().unwrap().unwrap(),
            format!(r#"{{"id":null,"exact":"{}"}}"#, 1 << index)
        );
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_job_past_its_share_of_the_memory_runs_alone() {
    let job = |digits| format!(r#"{{"args": ["const", "e", "--digits", "{digits}"]}}"#);
    // Five million digits are predicted to need 33 MB, and a share is under 30 MB.
    let jobs = ["5e6", "1e8", "10"].map(job).join("\n");
    let done = feed(
        &mut holonomic(&["batch", "--threads", "2", "--max-memory", "100M"]),
        jobs.as_bytes(),
    );
    let failed: Vec<_> = lines(&done)
        .iter()
        .map(|line| line["error"].is_string())
        .collect();
    assert_eq!(failed, [false, true, false]);
}

#[test]
fn an_array_of_jobs_runs_like_their_lines() {
    let jobs = serde_json::json!([
        {"id": {"name": "], {"}, "args": ["term", "Sn - 2", "--init", 1, "--index", 10]},
        {"id": 2, "args": ["const", "e"]},
    ]);
    let answer = |text: String| feed(&mut holonomic(&["batch"]), text.as_bytes());
    let expected = lines(&answer(format!("{}\n{}", jobs[0], jobs[1])));
    assert_eq!(expected[0]["exact"], "1024");
    for done in [format!("{jobs}"), format!("{jobs:#}")].map(answer) {
        assert_eq!((done.status, lines(&done)), (Some(0), expected.clone()));
    }
}

#[test]
fn a_note_on_the_input_is_told_once() {
    let args = ["eval", "R'' = r*R", "--init", "1,0", "--at", "1"];
    assert_eq!(run(&args).err.matches("note: ").count(), 1);
    let job = serde_json::json!({"args": args}).to_string();
    let done = feed(&mut holonomic(&["batch"]), job.as_bytes());
    assert_eq!(lines(&done)[0]["notes"].as_array().unwrap().len(), 1);
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("rec.txt"), "Sn - 3").unwrap();
    let plain = "{\"id\": \"é\", \"args\": [\"term\", \"@rec.txt\", \"--init\", \"1\", \"--index\", \"2\"]}\n";
    let windows = format!(
        "\u{feff}# jobs\r\n// one\r\n\r\n{},\r\n \r\n\u{1a}",
        plain.trim()
    );
    let forms: [Vec<u8>; 5] = [
        plain.into(),
        windows.clone().into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        plain.chars().map(|c| c as u8).collect(),
    ];
    let file = folder.path().join("jobs.jsonl");
    for bytes in forms {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(
            text(&["batch", file.to_str().unwrap()]),
            "{\"id\":\"é\",\"exact\":\"9\"}\n"
        );
    }
    assert_eq!(run(&["batch", "absent.jsonl"]).status, Some(2));
}

//! Runs every example. Each fails if its identity does.

use std::path::Path;
use std::process::Command;

use holonomic_examples::{check_real, float};
use midrad::{Complex, Mag};

#[test]
fn every_example_passes() {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/bin");
    let one_binary = Path::new(env!("CARGO_BIN_EXE_ln2"));
    for source in sources.read_dir().unwrap() {
        let source = source.unwrap().path();
        let binary = one_binary.with_file_name(source.file_stem().unwrap());
        let output = Command::new(&binary).output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && !output.stdout.is_empty(),
            "{source:?}: {complaint}"
        );
    }
}

#[test]
fn the_check_refuses_a_wrong_or_wide_ball() {
    let passes = |ball: Complex| check_real("x", &ball, float(2), 10).is_ok();
    assert!(passes(2.into()));
    assert!(!passes(3.into()));
    assert!(!passes(Complex::from(2).with_error(Mag::pow2(-30))));
}

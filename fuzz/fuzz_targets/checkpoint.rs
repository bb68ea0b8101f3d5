//! A job finds the input in its checkpoint, in place of a unit that it wrote.
//!
//! The first byte picks the job, and the second how the rest becomes the file. Most ways give it the
//! right head and checksum. Nothing can tell such a file's numbers from true ones, so the job must
//! only survive them. Any other file must leave the result as it was.
#![no_main]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use holonomic::{Checkpoint, Complex, Equation, Result, parse_numbers};
use holonomic_fuzz::{options, reader};
use sha2::{Digest, Sha256};

/// The bytes of the magic text, the version and the key.
const HEAD: usize = 56;
const JOBS: usize = 4;

fn job(index: usize, folder: &Path) -> Result<Vec<Complex>> {
    let options = options().checkpoint(Checkpoint::open(folder).unwrap());
    let solution = |equation: Equation, start| equation.with_coordinates(parse_numbers(start)?);
    let path = parse_numbers("0, 1/2, 1 + i")?;
    let (equation, start) = match index {
        0 => ("y' = y", "1"),
        1 => ("z*(2-z)*Dz^2 + Dz - 1", "1, 2"),
        2 => (
            "[[0,1,0,0], [0,0,1,0], [0,0,0,1], [1/(z-2),0,0,0]]",
            "1, 2, 3, 4",
        ),
        _ => {
            let reader = reader().with_parameter("eps")?;
            let solution = solution(reader.equation("(2-z)*Dz^2 - eps")?, "1, 2")?;
            let answer = solution.expand(1).eval_along(&path, options)?;
            let terms = answer.value().terms();
            return Ok(terms.map(|(_, term)| term.value().clone()).collect());
        }
    };
    let answer = solution(equation.parse()?, start)?.eval_along(&path, options)?;
    Ok(answer.value().components().to_vec())
}

struct Original {
    result: Vec<Complex>,
    files: Vec<(PathBuf, Vec<u8>)>,
}

static ORIGINALS: LazyLock<[Original; JOBS]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let folder = tempfile::tempdir().unwrap();
        let result = job(index, folder.path()).unwrap();
        let entries = folder.path().read_dir().unwrap().flatten();
        let read =
            |entry: fs::DirEntry| (entry.file_name().into(), fs::read(entry.path()).unwrap());
        let mut files: Vec<_> = entries.map(read).collect();
        files.sort();
        Original { result, files }
    })
});

fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    [bytes, &Sha256::digest(bytes)].concat()
}

/// Each nine bytes of the input are the number of a word, and a word to put there.
fn patched(unit: &[u8], input: &[u8]) -> Vec<u8> {
    let mut unit = unit[..unit.len() - 32].to_vec();
    let (words, _) = unit[HEAD..].as_chunks_mut::<8>();
    for [at, word @ ..] in input.as_chunks::<9>().0 {
        words[usize::from(*at) % words.len()] = *word;
    }
    with_checksum(&unit)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let &[pick, way, ref input @ ..] = bytes else {
        return;
    };
    let (index, file) = (usize::from(pick) % JOBS, usize::from(pick) / JOBS);
    let original = &ORIGINALS[index];
    let (name, unit) = &original.files[file % original.files.len()];
    let (content, is_sealed) = match way % 8 {
        0 => (input.to_vec(), false),
        1 => ([&unit[..HEAD], input].concat(), false),
        2 | 3 => (with_checksum(&[&unit[..HEAD], input].concat()), true),
        _ => (patched(unit, input), true),
    };
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    let result = job(index, folder.path());
    assert!(is_sealed || result.unwrap() == original.result);
});

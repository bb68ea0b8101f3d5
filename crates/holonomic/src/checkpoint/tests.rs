//! Work that was cut off goes on to the same result, and no bad file changes it.

use std::borrow::Cow;
use std::fmt::Debug;

use midrad::{Mag, Real};
use rug::Integer;

use super::*;
use crate::{
    Accuracy, Algorithm, Answer, Constant, Equation, Options, Reader, Recurrence, parse_numbers,
};

/// The answer of a run that has everything kept until it has made `writes` writes, as if it were
/// killed there, and the writes that it made.
fn cut_off<T>(
    folder: &Path,
    writes: u64,
    accuracy: Accuracy,
    job: impl Fn(Options) -> Result<Answer<T>> + Sync,
) -> (Answer<T>, u64)
where
    T: Send,
{
    let checkpoint = Checkpoint::open(folder).unwrap();
    checkpoint.pace().writes_left = Some(writes);
    let options = Options::from(accuracy).checkpoint(checkpoint.clone());
    let alone = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let answer = alone.install(|| job(options)).unwrap();
    let left = checkpoint.pace().writes_left.unwrap();
    (answer, writes - left)
}

/// Wherever the job is cut off, the next run does only the rest, and gives the same bits.
fn goes_on<T: Debug + Send>(digits: u64, job: impl Fn(Options) -> Result<Answer<T>> + Sync) {
    let accuracy = Accuracy::Digits(digits);
    let text = |answer: &Answer<T>| format!("{:?} {:?}", answer.value(), answer.notes());
    let expected = text(&job(accuracy.into()).unwrap());
    let (_, all) = cut_off(
        tempfile::tempdir().unwrap().path(),
        u64::MAX,
        accuracy,
        &job,
    );
    assert!(all >= 3, "only {all} writes");
    for writes in [1, all / 3, all / 2, all - 1, all] {
        let folder = tempfile::tempdir().unwrap();
        assert!(text(&cut_off(folder.path(), writes, accuracy, &job).0) == expected);
        let (answer, rest) = cut_off(folder.path(), u64::MAX, accuracy, &job);
        assert!(text(&answer) == expected, "after {writes} of {all} writes");
        assert_eq!(writes + rest, all);
    }
}

#[test]
fn constants_go_on() {
    goes_on(20_000, |options| Constant::Catalan.eval(options));
    goes_on(8_000, |options| Constant::EulerGamma.eval(options));
}

#[test]
fn terms_and_sums_go_on() {
    let read = |text: &str| text.parse::<Recurrence>().unwrap();
    for text in [
        "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2), a(0)=1, a(1)=1",
        "n*a(n) = (n+i)*a(n-1) - a(n-2), a(0)=1, a(1)=2",
    ] {
        goes_on(0, |options| read(text).term(8_000, options));
    }
    let sequence = read("5*n*a(n) = (n+1)*a(n-1) + i*n*a(n-2), a(0)=1, a(1)=2");
    goes_on(10_000, |options| sequence.sum(options));
}

#[test]
fn paths_and_loops_go_on_between_steps_and_within_them() {
    let (bessel, path) = (
        "z*Dz^2 + Dz + sqrt(2)*z".parse::<Equation>().unwrap(),
        parse_numbers("0, 1/2 + i, pi").unwrap(),
    );
    goes_on(300, |options| bessel.transition(&path, options));
    let elliptic: Equation = "z*(1-z)*Dz^2 + (1-2*z)*Dz - 1/4".parse().unwrap();
    goes_on(100, |options| elliptic.monodromy(path[1].clone(), options));
    goes_on(3_000, |options| {
        elliptic.transition(&path[..2], options.algorithm(Algorithm::Truncated))
    });
}

#[test]
fn expansions_and_carried_solutions_go_on() {
    let (reader, path) = (
        Reader::default().with_parameter("d").unwrap(),
        parse_numbers("0, 1/2 + i, 3").unwrap(),
    );
    let equation = reader.equation("z*(1-z)*Dz^2 + (1+d-2*z)*Dz - d").unwrap();
    goes_on(50, |options| equation.expand(2).transition(&path, options));
    let system: Equation = "[[0,1,0,0], [0,0,1,0], [0,0,0,1], [1/(z-1),0,z,0]]"
        .parse()
        .unwrap();
    let solution = |start: &str| {
        system
            .clone()
            .with_coordinates(parse_numbers(start).unwrap())
            .unwrap()
    };
    goes_on(50, |options| {
        solution("1, 2, 3, 4").eval_along(&path, options)
    });

    // The same steps, applied to another solution, are other work.
    let (folder, accuracy) = (tempfile::tempdir().unwrap(), Accuracy::Digits(50));
    for start in ["1, 2, 3, 4", "1, 2, 3, 5"] {
        let job = |options| solution(start).eval_along(&path, options);
        let (kept, _) = cut_off(folder.path(), u64::MAX, accuracy, job);
        assert_eq!(
            kept.value().value(),
            job(accuracy.into()).unwrap().value().value()
        );
    }
}

fn sample() -> (Key, Unit<'static>) {
    let long = Integer::from(Integer::u_pow_u(3, 100));
    let balls = [
        Real::zero(),
        Real::indeterminate(),
        Real::from_dyadic(-long, -1 << 40).with_error(Mag::from_u64(0xffff_ffff).mul_2exp(-77)),
    ];
    let (words, balls) = (vec![7, -1], balls.map(Cow::Owned).into());
    (Key([5; 32]), Unit { words, balls })
}

#[test]
fn every_change_to_a_unit_is_noticed() {
    let ((key, unit), mut bytes) = (sample(), Vec::new());
    unit.write(&mut bytes, &key).unwrap();
    let read = |bytes: &[u8], key| Unit::read(bytes, bytes.len() as u64, key);
    assert_eq!(read(&bytes, &key).unwrap(), unit);
    assert!(read(&bytes, &Key([6; 32])).is_err());
    assert!(read(&[&bytes[..], &[0]].concat(), &key).is_err());
    for bit in 0..8 * bytes.len() {
        let mut changed = bytes.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        assert!(read(&changed, &key).is_err(), "bit {bit}");
        assert!(read(&bytes[..bit / 8], &key).is_err());
    }
}

fn catalan(folder: &Path, digits: u64) -> (Answer<midrad::Complex>, u64) {
    let job = |options| Constant::Catalan.eval(options);
    cut_off(folder, u64::MAX, Accuracy::Digits(digits), job)
}

fn only_file(folder: &Path) -> PathBuf {
    let files: Vec<_> = folder.read_dir().unwrap().flatten().collect();
    assert_eq!(files.len(), 1);
    files[0].path()
}

/// The first release with checkpoints wrote these files, for the two jobs here. They are never
/// written again. If a later release finds its keys among them, the numbers must mean the same.
#[test]
fn the_stored_sample_of_format_1_opens() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/checkpoint/format-1");
    let (folder, mut units) = (tempfile::tempdir().unwrap(), Vec::new());
    for entry in stored.read_dir().unwrap().flatten() {
        let name = entry.file_name().into_string().unwrap();
        fs::copy(entry.path(), folder.path().join(&name)).unwrap();
        let key = Key(std::array::from_fn(|at| {
            u8::from_str_radix(&name[2 * at..][..2], 16).unwrap()
        }));
        units.push(
            Checkpoint::open(&folder)
                .unwrap()
                .load(&key)
                .unwrap()
                .unwrap(),
        );
    }
    units.sort_by_key(Unit::bytes);
    let [step, sum] = &units[..] else {
        panic!("two units are stored")
    };
    let root_of_e = "exp(1/2)"
        .parse::<crate::Number>()
        .unwrap()
        .eval(Accuracy::Digits(99))
        .unwrap();
    assert_eq!(step.words, [0, 1, 1, 1, 0, 0, 0, 0]);
    assert!(
        step.balls[0].contains(root_of_e.value().re()) && step.balls[0].rad() < Mag::pow2(-100)
    );
    assert_eq!((sum.words[0], sum.balls.len()), (sum.words[1], 5));

    let (growth, path) = (
        "y' = y".parse::<Equation>().unwrap(),
        parse_numbers("0, 1/2").unwrap(),
    );
    let (matrix, _) = cut_off(folder.path(), 0, Accuracy::Digits(30), |options| {
        growth.transition(&path, options)
    });
    assert!(matrix.value()[(0, 0)].contains(root_of_e.value()) && matrix.notes().is_empty());
    let finer = Constant::Catalan.eval(Accuracy::Digits(20_100)).unwrap();
    let (constant, _) = catalan(folder.path(), 20_000);
    assert!(constant.value().contains(finer.value()) && constant.notes().is_empty());
}

#[test]
fn a_damaged_or_foreign_file_is_named_and_replaced() {
    let [own, other] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let (expected, all) = catalan(own.path(), 20_000);
    catalan(other.path(), 20_001);
    let file = only_file(own.path());
    let good = fs::read(&file).unwrap();
    let changed = |at: usize| [&good[..at], &[!good[at]], &good[at + 1..]].concat();
    for (bytes, cause) in [
        (changed(good.len() / 2), "damaged"),
        (good[..good.len() / 2].to_vec(), "damaged"),
        (changed(16), "unknown version"),
        (Vec::new(), "not a unit"),
        (fs::read(only_file(other.path())).unwrap(), "other work"),
    ] {
        fs::write(&file, bytes).unwrap();
        let (answer, writes) = catalan(own.path(), 20_000);
        assert_eq!((answer.value(), writes), (expected.value(), all));
        assert!(answer.notes()[0].contains(cause), "{:?}", answer.notes());
        assert_eq!(fs::read(&file).unwrap(), good);
    }
}

#[test]
fn a_failed_write_is_noted_and_a_useless_folder_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let lost = folder.path().join("lost");
    let job = |options| {
        fs::remove_dir(&lost).unwrap();
        Constant::Catalan.eval(options)
    };
    let (answer, _) = cut_off(&lost, u64::MAX, Accuracy::Digits(20_000), job);
    assert_eq!(answer.value(), catalan(folder.path(), 20_000).0.value());
    assert!(matches!(answer.notes(), [note] if note.contains("could not be kept")));
    assert!(
        Checkpoint::open(only_file(folder.path()))
            .unwrap_err()
            .is_bad_input()
    );
}

#[test]
fn only_old_unfinished_files_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    let long_ago = std::time::SystemTime::now() - 2 * ABANDONED;
    let [old, new, other] = [
        format!("1{UNFINISHED}"),
        format!("2{UNFINISHED}"),
        "notes".into(),
    ]
    .map(|name| folder.path().join(name));
    File::create(&new).unwrap();
    for file in [&old, &other] {
        File::create(file).unwrap().set_modified(long_ago).unwrap();
    }
    Checkpoint::open(&folder).unwrap();
    assert_eq!(
        [old, new, other].map(|file| file.exists()),
        [false, true, true]
    );
}

#[test]
fn a_slow_disk_is_written_to_less_often() {
    let (mut pace, second) = (Pace::new(), Duration::from_secs(1));
    assert!(pace.allows(Duration::ZERO, 1000, true) && !pace.allows(Duration::ZERO, 1000, false));
    assert!(pace.allows(second, 1000, false) && !pace.allows(second, 1 << 30, true));
    (0..20).for_each(|_| pace.record(1000, second));
    assert!(!pace.allows(20 * second, 1000, true) && pace.allows(60 * second, 1000, false));
}

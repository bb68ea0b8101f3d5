//! How much memory the process may still take.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Assumed where the system does not say.
const FALLBACK: u64 = 8 << 30;

/// The bytes that the machine, the process's control groups and its own limits leave free.
pub fn free_memory() -> u64 {
    free_under(Path::new("/proc"), Path::new("/sys/fs/cgroup"))
}

fn free_under(proc: &Path, groups: &Path) -> u64 {
    let kibibytes = |file, label| Some(field(&proc.join(file), label)? << 10);
    let machine = kibibytes("meminfo", "MemAvailable:").unwrap_or(FALLBACK);
    let limits = text_of(&proc.join("self/limits")).unwrap_or_default();
    let own = [
        ("Max data size", "VmData:"),
        ("Max address space", "VmSize:"),
    ];
    let own = own.into_iter().filter_map(|(limit, used)| {
        let limit = number_after(&limits, limit)?;
        Some(limit.saturating_sub(kibibytes("self/status", used).unwrap_or(0)))
    });
    let memberships = text_of(&proc.join("self/cgroup")).unwrap_or_default();
    let grouped = memberships
        .lines()
        .filter_map(|line| free_in_group(line, groups));
    own.chain(grouped).fold(machine, u64::min)
}

/// The least that a line's group and its ancestors leave free. A container may see its own group
/// as the root, so folders that are missing are passed over.
fn free_in_group(membership: &str, groups: &Path) -> Option<u64> {
    let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
    let (root, limit, heap) = if controllers.is_empty() {
        (groups.to_owned(), "memory.max", "anon ")
    } else if controllers.split(',').any(|name| name == "memory") {
        (groups.join("memory"), "memory.limit_in_bytes", "total_rss ")
    } else {
        return None;
    };
    let ancestors = Path::new(group.trim_start_matches('/')).ancestors();
    let free = ancestors.filter_map(|ancestor| {
        let folder = root.join(ancestor);
        // Version 1 writes "no limit" as a number near 2^63.
        let limit = field(&folder.join(limit), "").filter(|&limit| limit < 1 << 62)?;
        // The page cache counts towards the usage but gives way, so only the heap is deducted.
        Some(limit.saturating_sub(field(&folder.join("memory.stat"), heap).unwrap_or(0)))
    });
    free.min()
}

/// These files state no length, so without a buffer each would take many short reads.
fn text_of(file: &Path) -> Option<String> {
    let mut text = String::with_capacity(4096);
    File::open(file).ok()?.read_to_string(&mut text).ok()?;
    Some(text)
}

fn field(file: &Path, label: &str) -> Option<u64> {
    number_after(&text_of(file)?, label)
}

/// The number after `label` on the first line that starts with it.
fn number_after(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// A size for a message.
pub(crate) fn describe(bytes: f64) -> String {
    let units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
    let power = (bytes.max(1.0).log10() / 3.0) as usize;
    match units.get(power) {
        Some(unit) => format!("{:.1} {unit}", bytes / 1e3_f64.powi(power as i32)),
        None => "more than an exabyte".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is free on a machine with 1,024,000 bytes and these files.
    fn free(files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemAvailable: 1000 kB")]
            .iter()
            .chain(files)
        {
            let file = root.path().join(name);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, text).unwrap();
        }
        free_under(&root.path().join("proc"), &root.path().join("groups"))
    }

    #[test]
    fn the_tightest_ancestor_of_the_own_group_counts() {
        let files = [
            ("proc/self/cgroup", "0::/slurm/job:7/step\n"),
            ("groups/slurm/job:7/step/memory.max", "max\n"),
            ("groups/slurm/job:7/memory.max", "5000\n"),
            ("groups/other/memory.max", "1\n"),
            ("groups/slurm/memory.max", "9000\n"),
            (
                "groups/slurm/memory.stat",
                "anon_thp 1\nanon 6000\nfile 2000\n",
            ),
        ];
        assert_eq!(
            [2, 5, 6].map(|n| free(&files[..n])),
            [1_024_000, 5000, 3000]
        );
    }

    #[test]
    fn version_one_has_a_tree_for_memory() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/a/b\n0::/\n"),
            ("groups/memory/other/memory.limit_in_bytes", "1"),
            (
                "groups/memory/a/b/memory.limit_in_bytes",
                "9223372036854771712",
            ),
            ("groups/memory/a/memory.limit_in_bytes", "7000"),
            ("groups/memory/a/memory.stat", "rss 0\ntotal_rss 500\n"),
        ];
        assert_eq!([3, 5].map(|n| free(&files[..n])), [1_024_000, 6500]);
    }

    #[test]
    fn a_container_may_see_its_group_as_the_root() {
        let limit = ("groups/memory/memory.limit_in_bytes", "7000");
        assert_eq!(
            free(&[("proc/self/cgroup", "4:memory:/docker/1f"), limit]),
            7000
        );
    }

    #[test]
    fn what_the_process_holds_counts_towards_its_own_limits() {
        let status = ("proc/self/status", "VmSize:\t 8 kB\nVmData:\t 2 kB\n");
        for (limits, left) in [
            (
                "Max data size unlimited\nMax address space 9192 unlimited",
                1000,
            ),
            ("Max data size 2148 unlimited\nMax address space 9192", 100),
        ] {
            assert_eq!(free(&[status, ("proc/self/limits", limits)]), left);
        }
    }
}

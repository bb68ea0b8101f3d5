//! How much memory the process may still take.

use std::fs::read_to_string;

/// Assumed where the system does not say.
const FALLBACK: u64 = 8 << 30;

/// The bytes that the machine, its container and the process's own limits leave free.
pub fn free_memory() -> u64 {
    let machine = field("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10);
    let limits = [
        container("memory.max", "memory.stat", "anon "),
        container("memory/memory.limit_in_bytes", "memory/memory.stat", "rss "),
        field("/proc/self/limits", "Max data size"),
        field("/proc/self/limits", "Max address space"),
    ];
    let limits = limits.into_iter().flatten();
    limits.fold(machine.unwrap_or(FALLBACK), u64::min)
}

/// The page cache counts towards a container's usage but gives way, so only the heap is deducted.
fn container(limit: &str, statistics: &str, heap: &str) -> Option<u64> {
    let limit = field(&format!("/sys/fs/cgroup/{limit}"), "")?;
    let used = field(&format!("/sys/fs/cgroup/{statistics}"), heap);
    Some(limit.saturating_sub(used.unwrap_or(0)))
}

/// The number after `label` on the first line of the file that starts with it.
fn field(file: &str, label: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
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

//! What the machine has, and what this process holds of it.

use std::path::{Path, PathBuf};

/// The memory that this process holds now, or 0 where the system does not tell.
pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// The default memory limit: most of the least of the machine's memory and the caps on this process.
pub(crate) fn usable_bytes() -> u64 {
    const UNKNOWN_MACHINE: u64 = 16 << 30;
    let installed =
        number_in("/proc/meminfo".as_ref(), "MemTotal:").map_or(UNKNOWN_MACHINE, |kilobytes| kilobytes << 10);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let physical = group_caps(&groups).filter_map(|path| number_in(&path, "")).fold(installed, u64::min);
    // These caps count address space, of which a growing vector takes up to twice what it uses.
    (physical / 5 * 4).min(address_space_cap() / 2)
}

fn number_in(path: &Path, after: &str) -> Option<u64> {
    std::fs::read_to_string(path).ok()?.split_once(after)?.1.split_whitespace().next()?.parse().ok()
}

/// The files that may cap the memory of the control groups in `groups`, or of those above them. A container has its cap
/// at the top, and a batch job has it further down.
fn group_caps(groups: &str) -> impl Iterator<Item = PathBuf> {
    let hierarchies = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
        ("", group) => Some(("/sys/fs/cgroup", group, "memory.max")),
        ("memory", group) => Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes")),
        _ => None,
    });
    hierarchies.flat_map(|(root, group, file)| {
        Path::new(group).ancestors().map(move |group| Path::new(root).join(group).join(file))
    })
}

#[cfg(unix)]
fn address_space_cap() -> u64 {
    use rustix::process::{Resource, getrlimit};
    [Resource::Data, Resource::As].into_iter().filter_map(|cap| getrlimit(cap).current).fold(u64::MAX, u64::min)
}

#[cfg(not(unix))]
fn address_space_cap() -> u64 {
    u64::MAX
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_above_the_process_can_cap_it() {
        let expected = [
            "memory/job/memory.limit_in_bytes",
            "memory/memory.limit_in_bytes",
            "a/b/memory.max",
            "a/memory.max",
            "memory.max",
        ];
        assert_eq!(
            Vec::from_iter(group_caps("5:cpu,cpuacct:/other\n4:memory:/job\n0::/a/b\n")),
            expected.map(|file| Path::new("/sys/fs/cgroup").join(file))
        );
    }
}

//! What the machine has, and what this process holds of it.

/// The memory that this process holds now, or 0 where the system does not tell.
pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// The default memory limit: most of the least of the machine's memory and the caps on this process.
pub(crate) fn usable_bytes() -> u64 {
    const UNKNOWN_MACHINE: u64 = 16 << 30;
    let number_in = |path: &str, after: &str| -> Option<u64> {
        std::fs::read_to_string(path).ok()?.split_once(after)?.1.split_whitespace().next()?.parse().ok()
    };
    let installed = number_in("/proc/meminfo", "MemTotal:").map_or(UNKNOWN_MACHINE, |kilobytes| kilobytes << 10);
    let groups = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    let physical = groups.iter().filter_map(|path| number_in(path, "")).fold(installed, u64::min);
    // These caps count address space, of which a growing vector takes up to twice what it uses.
    (physical / 5 * 4).min(address_space_cap() / 2)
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

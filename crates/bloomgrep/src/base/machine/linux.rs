//! Linux's answers, from /sys and /proc. Other systems lack these files, and so give none.

use std::fs::read_to_string;
use std::path::Path;

/// The bytes of a core's own cache (level 2), or of the shared one (level 3).
pub(crate) fn cache_size(level: u32) -> Option<usize> {
    // Level 1 takes up the first two indexes, for data and for code.
    let path = format!("/sys/devices/system/cpu/cpu0/cache/index{level}/size");
    let size = read_to_string(path).ok()?;
    let kibibytes: usize = size.trim().strip_suffix('K')?.parse().ok()?;
    Some(kibibytes << 10).filter(|&bytes| bytes > 0)
}

/// Bytes that this process could still get, within its control group's limit.
pub(crate) fn available_memory() -> Option<u64> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let line = info
        .lines()
        .find_map(|line| line.strip_prefix("MemAvailable:"))?;
    let free = line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10;
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups
        .lines()
        .find_map(|line| line.strip_prefix("0::/"))
        .unwrap_or_default();
    let root = Path::new("/sys/fs/cgroup");
    let own = root.join(own);
    let folders = own
        .ancestors()
        .take_while(|folder| folder.starts_with(root));
    let files = folders
        .map(|folder| folder.join("memory.max"))
        .chain([root.join("memory/memory.limit_in_bytes")]);
    let limits = files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok());
    Some(limits.fold(free, u64::min))
}

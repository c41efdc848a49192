//! The caches and memory of this machine.

use std::fs::read_to_string;
use std::sync::OnceLock;

/// Cache sizes in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Caches {
    pub private: usize,
    pub shared: usize,
}

impl Caches {
    /// No CPU in use has a smaller first-level cache.
    const INNERMOST: usize = 32 << 10;
    /// A larger shared cache is spread over so many cores that it is nearly as slow as memory.
    const LARGEST_USEFUL: usize = 32 << 20;

    /// What the system reports, or modest sizes where it reports nothing.
    pub fn detect() -> Self {
        static CACHES: OnceLock<Caches> = OnceLock::new();
        let size = |index: u32| {
            let size = read_to_string(format!(
                "/sys/devices/system/cpu/cpu0/cache/index{index}/size"
            ))
            .ok()?;
            let kibibytes: usize = size.trim().strip_suffix('K')?.parse().ok()?;
            Some(kibibytes << 10).filter(|&bytes| bytes > 0)
        };
        *CACHES.get_or_init(|| {
            let private = size(2).unwrap_or(512 << 10);
            let shared = size(3)
                .unwrap_or(8 << 20)
                .min(Self::LARGEST_USEFUL)
                .max(private);
            Self { private, shared }
        })
    }

    /// Nanoseconds for one of many independent reads from a table of this size.
    pub fn probe_cost(self, bytes: usize) -> f64 {
        // Text and the other tiers pass through the core's own cache, and other programs through
        // the shared one, so little of either is one table's.
        let steps = [
            (Self::INNERMOST, 0.22),
            (self.private / 8, 0.38),
            (self.private / 4, 0.5),
            (self.private / 2, 0.8),
            (self.private, 0.9),
            (self.private * 2, 0.95),
            (self.shared / 8, 1.6),
            (self.shared / 4, 2.6),
            (self.shared / 2, 3.4),
        ];
        steps
            .iter()
            .find(|(size, _)| bytes <= *size)
            .map_or(4.0, |(_, cost)| *cost)
    }
}

/// Bytes that this process could still get, within its control group's limit.
pub(super) fn available_memory() -> Option<u64> {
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
    let root = std::path::Path::new("/sys/fs/cgroup");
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

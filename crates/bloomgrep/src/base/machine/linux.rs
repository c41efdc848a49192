//! Linux's answers, from /sys and /proc. Other systems lack these files, and so give none.

use std::fs::read_to_string;
use std::path::Path;

/// The bytes of a core's own cache (level 2), or of the shared one (level 3).
pub fn cache_size(level: u32) -> Option<usize> {
    // Level 1 takes up the first two indexes, for data and for code.
    let path = format!("/sys/devices/system/cpu/cpu0/cache/index{level}/size");
    let size = read_to_string(path).ok()?;
    let kibibytes: usize = size.trim().strip_suffix('K')?.parse().ok()?;
    Some(kibibytes << 10).filter(|&bytes| bytes > 0)
}

/// Bytes that this process could still get, within the limits of its control groups and its own.
pub fn available_memory() -> Option<u64> {
    available_under(Path::new("/"))
}

fn available_under(root: &Path) -> Option<u64> {
    let read = |path: &Path| read_to_string(root.join(path)).unwrap_or_default();
    let number = |path: &Path, name: &str| -> Option<u64> {
        read(path).lines().find_map(|line| {
            line.strip_prefix(name)?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        })
    };
    let mut least = number("proc/meminfo".as_ref(), "MemAvailable:")? << 10;
    if let Some(limit) = number("proc/self/limits".as_ref(), "Max address space") {
        least = least.min(
            limit.saturating_sub(number("proc/self/status".as_ref(), "VmSize:").unwrap_or(0) << 10),
        );
    }
    // Without that file, the limit of a container is still at the root of either version.
    for line in read("proc/self/cgroup".as_ref())
        .lines()
        .chain(["0::/", "0:memory:/"])
    {
        let (mount, limits, used, own) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", own] => (
                "sys/fs/cgroup",
                &["memory.max", "memory.high"][..],
                "anon ",
                own,
            ),
            [_, names, own] if names.split(',').any(|name| name == "memory") => (
                "sys/fs/cgroup/memory",
                &["memory.limit_in_bytes"][..],
                "total_rss ",
                own,
            ),
            _ => continue,
        };
        for group in Path::new(own.trim_start_matches('/'))
            .ancestors()
            .map(|own| Path::new(mount).join(own))
        {
            // Cached files count as use too, but the system gives those up.
            let used = || number(&group.join("memory.stat"), used).unwrap_or(0);
            let limits = limits
                .iter()
                .filter_map(|file| number(&group.join(file), ""))
                .filter(|&limit| limit < 1 << 60);
            least = limits
                .map(|limit| limit.saturating_sub(used()))
                .fold(least, u64::min);
        }
    }
    Some(least)
}

#[cfg(test)]
mod tests {
    use std::fs;

    #[test]
    fn the_tightest_limit_counts() {
        let v1 = "sys/fs/cgroup/memory/slurm/memory.limit_in_bytes";
        for (files, expected) in [
            (&[][..], 1 << 30),
            (&[(v1, "5000\n")], 5000),
            (
                &[
                    ("sys/fs/cgroup/user/memory.high", "7000\n"),
                    ("sys/fs/cgroup/user/memory.max", "max\n"),
                ],
                7000,
            ),
            (
                &[
                    ("sys/fs/cgroup/memory.max", "9000\n"),
                    (
                        "sys/fs/cgroup/memory.stat",
                        "anon_thp 1\nanon 1000\nfile 7000\n",
                    ),
                ],
                8000,
            ),
            (
                &[
                    (
                        "proc/self/limits",
                        "Max address space   10240   unlimited  bytes\n",
                    ),
                    ("proc/self/status", "VmSize:\t 4 kB\n"),
                ],
                6144,
            ),
        ] {
            let root = tempfile::tempdir().unwrap();
            let always = [
                ("proc/meminfo", "MemAvailable: 1048576 kB\n"),
                (
                    "proc/self/cgroup",
                    "4:cpu,memory:/slurm/job\n0::/user/app\n",
                ),
            ];
            for (name, text) in always.iter().chain(files) {
                fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
                fs::write(root.path().join(name), text).unwrap();
            }
            assert_eq!(
                super::available_under(root.path()),
                Some(expected),
                "{files:?}"
            );
        }
    }
}

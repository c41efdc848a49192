//! What a read costs, by the size of its table and of this machine's caches.

use std::sync::OnceLock;

use crate::base::cache_size;

/// Cache sizes in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Caches {
    pub private: usize,
    pub shared: usize,
}

impl Caches {
    /// No CPU in use has a smaller first-level cache.
    const INNERMOST: usize = 32 << 10;
    /// A larger shared cache is spread over so many cores that it is nearly as slow as memory. The
    /// limit is an unmeasured choice.
    const LARGEST_USEFUL: usize = 32 << 20;

    /// What the system reports, or modest sizes where it reports nothing.
    pub fn detect() -> Self {
        static CACHES: OnceLock<Caches> = OnceLock::new();
        *CACHES.get_or_init(|| {
            let private = cache_size(2).unwrap_or(512 << 10);
            let shared = cache_size(3)
                .unwrap_or(8 << 20)
                .min(Self::LARGEST_USEFUL)
                .max(private);
            Self { private, shared }
        })
    }

    /// Nanoseconds for one of many independent reads from a table of this size.
    pub fn probe_cost(self, bytes: usize) -> f64 {
        // Text and the other tiers pass through the core's own cache, and other programs through
        // the shared one, so little of either is one table's. The costs are estimates, not a fit.
        // For scale, a probe on a Zen 4 with 1 MiB of L2 takes 0.6 ns up to 512 KiB, 1.2 ns at 4
        // MiB, and 8 to 10 ns from 16 MiB up.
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

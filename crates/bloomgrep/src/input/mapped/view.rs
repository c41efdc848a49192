//! A file's mapped stretches.

use std::ops::Range;
use std::sync::Arc;

use memmap2::{Mmap, MmapOptions};

use super::faults;
use crate::input::chunk::{Buffers, Chunk, Framing, room};
use crate::input::region::{OVERSHOOT, Region, Stamp};

/// A few huge pages. What is mapped counts as resident memory.
const VIEW_BYTES: u64 = 8 << 20;

/// A smaller file is read before mapping would pay.
const SMALLEST_FILE: u64 = 4 << 20;

/// Hands out the views of one file, in order.
pub(crate) struct Viewer {
    stamp: Stamp,
    current: Option<Arc<View>>,
}

/// A mapped stretch of a file, shared by the jobs that begin in it.
pub(crate) struct View {
    map: Mmap,
    /// Where the mapping starts in the region.
    start: u64,
    stamp: Stamp,
}

impl Viewer {
    pub(crate) fn new(region: &Region) -> Option<Self> {
        let pays = cfg!(target_os = "linux") && region.len() >= SMALLEST_FILE;
        let (_, range) = region.as_file().filter(|_| pays)?;
        let stamp = region.stamp().ok()?;
        (stamp.file_len() == range.end && faults::are_caught()).then_some(Self {
            stamp,
            current: None,
        })
    }

    /// `None` if the file cannot be mapped, or is being written to.
    pub(crate) fn view(&mut self, region: &Region, job: &Range<u64>) -> Option<Arc<View>> {
        let holds_job = |view: &Arc<View>| job.end <= view.start + view.map.len() as u64;
        if !self.current.as_ref().is_some_and(holds_job) {
            let (file, range) = region.as_file()?;
            let start = job.start.saturating_sub(1);
            let end = (job.start + VIEW_BYTES).max(job.end) + OVERSHOOT as u64;
            let mut options = MmapOptions::new();
            options.offset(range.start + start);
            options.len((end.min(region.len()) - start) as usize);
            // SAFETY: only `View::scan` reads the mapping. It survives a file that is cut short,
            // and gives up what it saw if the file has changed.
            let map = unsafe { options.map(file) }.ok()?;
            let stamp = self.stamp;
            let view = View { map, start, stamp };
            self.current = view.is_sound(region).then(|| Arc::new(view));
        }
        self.current.clone()
    }
}

impl View {
    /// See [`Job::scan_in_place`](crate::input::Job::scan_in_place).
    pub(crate) fn scan(
        &self,
        region: &Region,
        job: &Range<u64>,
        framing: &Framing,
        buffers: &Buffers,
        scan: impl FnOnce(&[u8]) -> bool,
    ) -> Option<Chunk> {
        // As when reading, the byte before the job says whether a line begins at its first byte.
        let from = (job.start.saturating_sub(1) - self.start) as usize;
        let last = (job.end - 1 - self.start) as usize;
        let chunk = faults::guard(&self.map, |bytes| {
            let start = match job.start {
                0 => 0,
                _ => from + framing.first_end(&bytes[from..last])?,
            };
            let end = last + framing.first_end(&bytes[last..])?;
            if framing.cuts_zeros && (bytes[from] == 0 || bytes[last..end].contains(&0)) {
                return None;
            }
            let text = &bytes[start..end];
            if framing.detect_binary && memchr::memchr(0, text).is_some() {
                return None;
            }
            let kept = if scan(text) { text } else { &[] };
            let mut buffer = buffers.lease();
            room(&mut buffer, 0..kept.len()).ok()?.copy_from_slice(kept);
            Some(Chunk::new(buffer, 0..kept.len(), self.start + start as u64))
        });
        chunk.filter(|_| self.is_sound(region))
    }

    fn is_sound(&self, region: &Region) -> bool {
        region.stamp().is_ok_and(|stamp| stamp == self.stamp) && !faults::have_happened()
    }
}

//! Large arrays: zeroed, or mapped from an index.

use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::{Mmap, MmapMut};

use super::format::{Section, bad_directory};
use crate::base::{Error, Result, parallel};

/// The smallest page of x86-64 and 64-bit ARM, so a write at each such step reaches every page.
const PAGE: usize = 4 << 10;
/// The huge page of x86-64, and of 64-bit ARM with 4 KiB pages.
const HUGE_PAGE: usize = 2 << 20;

/// An array that asks for huge pages when it is large, because it is read at random.
pub(crate) enum Table<T> {
    Heap(Vec<T>),
    Pages {
        map: MmapMut,
        start: usize,
        len: usize,
    },
    /// Only ever read.
    Mapped(Arc<Mmap>, Range<usize>),
}

impl<T: Pod> Table<T> {
    pub fn mapped(map: &Arc<Mmap>, section: Section) -> Result<Self> {
        bytemuck::try_cast_slice::<u8, T>(&map[section.range()]).map_err(|_| bad_directory())?;
        Ok(Self::Mapped(map.clone(), section.range()))
    }

    /// The whole items in `bytes`, which need not be aligned.
    pub fn copied(bytes: &[u8]) -> Result<Self> {
        let mut table = Self::zeroed(bytes.len() / size_of::<T>())?;
        let target: &mut [u8] = bytemuck::cast_slice_mut(&mut table);
        target.copy_from_slice(&bytes[..target.len()]);
        Ok(table)
    }

    /// For a table that will be filled all over. Its pages are had now, by several threads: a
    /// fresh page that is read before it is written faults twice, and stops every core.
    pub fn populated(len: usize, threads: usize) -> Result<Self>
    where
        T: Send,
    {
        let mut table = Self::zeroed(len)?;
        let pages = table.chunks_mut(HUGE_PAGE / size_of::<T>());
        parallel::map(threads, pages, touch);
        Ok(table)
    }

    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        // A small table is not worth a mapping of its own. The limit is an unmeasured choice.
        if bytes < HUGE_PAGE / 8 {
            return Ok(Self::Heap(vec![T::zeroed(); len]));
        }
        let map = MmapMut::map_anon(bytes.saturating_add(HUGE_PAGE)).map_err(|cause| {
            Error::limit(format!(
                "cannot allocate {bytes} bytes for the patterns: {cause}"
            ))
        })?;
        let start = (map.as_ptr() as usize).wrapping_neg() % HUGE_PAGE;
        // Only a hint. A last, partly used huge page would count in full towards the memory cap.
        #[cfg(target_os = "linux")]
        let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes - bytes % HUGE_PAGE);
        Ok(Self::Pages {
            map,
            start,
            len: bytes,
        })
    }
}

/// Writes to every page of `zeros`.
pub(crate) fn touch<T: Pod>(zeros: &mut [T]) {
    let firsts = zeros.iter_mut().step_by(PAGE / size_of::<T>());
    firsts.for_each(|item| *item = std::hint::black_box(T::zeroed()));
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items) => items,
            Self::Pages { map, start, len } => bytemuck::cast_slice(&map[*start..][..*len]),
            Self::Mapped(map, range) => bytemuck::cast_slice(&map[range.clone()]),
        }
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(items) => items,
            Self::Pages { map, start, len } => bytemuck::cast_slice_mut(&mut map[*start..][..*len]),
            Self::Mapped(..) => unreachable!("only new tables are filled"),
        }
    }
}

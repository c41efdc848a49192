//! Large arrays: zeroed, or mapped from an index.
#![allow(unsafe_code)]

use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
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
pub(crate) struct Table<T> {
    /// They lie in `home`. Finding them there again would be much of a short search.
    items: NonNull<[T]>,
    home: Home<T>,
}

/// None of these moves its content when it is moved.
#[expect(dead_code, reason = "they are only kept alive")]
enum Home<T> {
    Heap(Vec<T>),
    Pages(MmapMut),
    /// Only ever read.
    Mapped(Arc<Mmap>),
}

// SAFETY: a table owns its items, or shares ones that nobody writes.
unsafe impl<T: Send + Sync> Send for Table<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Table<T> {}

impl<T> From<Vec<T>> for Table<T> {
    fn from(mut items: Vec<T>) -> Self {
        Self {
            items: NonNull::from(&mut items[..]),
            home: Home::Heap(items),
        }
    }
}

impl<T: Pod> Table<T> {
    pub fn mapped(map: &Arc<Mmap>, section: Section) -> Result<Self> {
        let items = bytemuck::try_cast_slice(&map[section.range()]).map_err(|_| bad_directory())?;
        Ok(Self {
            items: NonNull::from(items),
            home: Home::Mapped(map.clone()),
        })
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
            return Ok(vec![T::zeroed(); len].into());
        }
        let mut map = MmapMut::map_anon(bytes.saturating_add(HUGE_PAGE)).map_err(|cause| {
            Error::limit(format!(
                "cannot allocate {bytes} bytes for the patterns: {cause}"
            ))
        })?;
        let start = (map.as_ptr() as usize).wrapping_neg() % HUGE_PAGE;
        // Only a hint. A last, partly used huge page would count in full towards the memory cap.
        #[cfg(target_os = "linux")]
        let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes - bytes % HUGE_PAGE);
        Ok(Self {
            items: NonNull::from(bytemuck::cast_slice_mut(&mut map[start..][..bytes])),
            home: Home::Pages(map),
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
        // SAFETY: `home` keeps the items alive and in place.
        unsafe { self.items.as_ref() }
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        assert!(
            !matches!(self.home, Home::Mapped(_)),
            "only new tables are filled"
        );
        // SAFETY: as for `deref`, and this table alone has them.
        unsafe { self.items.as_mut() }
    }
}

//! Vectors that a thread uses over and over, so that a call need not allocate.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// A larger vector is freed, since a thread would hold it for good.
const MOST_BYTES: usize = 512 << 10;

/// An item of which each thread keeps one vector.
pub(crate) trait Kept: Sized + 'static {
    fn place() -> &'static LocalKey<Cell<Vec<Self>>>;
}

/// Implements [`Kept`].
macro_rules! keep {
    ($item:ty) => {
        impl $crate::base::Kept for $item {
            #[inline]
            fn place() -> &'static std::thread::LocalKey<std::cell::Cell<Vec<Self>>> {
                use std::cell::Cell;
                thread_local!(static PLACE: Cell<Vec<$item>> = const { Cell::new(Vec::new()) });
                &PLACE
            }
        }
    };
}
pub(crate) use keep;

keep!(u8);

/// A vector that starts empty, with the room of the last one that this thread dropped.
pub(crate) struct Spare<T: Kept>(Vec<T>);

impl<T: Kept> Spare<T> {
    /// One without room, which costs nothing.
    pub const EMPTY: Self = Self(Vec::new());
}

impl<T: Kept> Default for Spare<T> {
    #[inline]
    fn default() -> Self {
        Self(T::place().try_with(Cell::take).unwrap_or_default())
    }
}

impl<T: Kept> Drop for Spare<T> {
    #[inline]
    fn drop(&mut self) {
        if (1..=MOST_BYTES / size_of::<T>()).contains(&self.0.capacity()) {
            self.0.clear();
            let _ = T::place().try_with(|place| place.set(std::mem::take(&mut self.0)));
        }
    }
}

impl<T: Kept> Deref for Spare<T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T: Kept> DerefMut for Spare<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

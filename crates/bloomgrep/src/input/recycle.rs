//! Reuse of buffers that travel between threads.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

use crate::base::lock;

/// A stock of reusable values. Each thread keeps its own, so they stay in that core's cache.
#[derive(Clone, Default)]
pub struct Recycler<T>(Arc<Mutex<Vec<T>>>);

impl<T: Default> Recycler<T> {
    /// The value returned last, with its old contents, or a new one.
    pub fn lease(&self) -> Lease<T> {
        Lease {
            value: lock(&self.0).pop().unwrap_or_default(),
            home: Arc::clone(&self.0),
        }
    }
}

/// A value that returns to its [`Recycler`] when dropped.
pub struct Lease<T: Default> {
    value: T,
    home: Arc<Mutex<Vec<T>>>,
}

impl<T: Default> Deref for Lease<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Default> DerefMut for Lease<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: Default> Drop for Lease<T> {
    fn drop(&mut self) {
        lock(&self.home).push(std::mem::take(&mut self.value));
    }
}

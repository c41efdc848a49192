//! A list's patterns, ready to be searched for by any number of threads.

use std::sync::{Arc, Mutex};

use hashbrown::{HashMap, hash_map};

use super::account::Account;
use super::cache::Cache;
use super::sources::{Listed, Sources};
use super::table::Table;
use crate::base::{Result, lock};
use crate::engine::pattern::{Dialect, Entry, Settings};

pub(crate) struct Signatures {
    pub(super) table: Table,
    pub(super) sources: Sources,
    pub(super) settings: Settings,
    pub(super) dialect: Dialect,
    /// How far a scan must see past the start of a match.
    pub reach: usize,
    pub(super) cache_bytes: usize,
    #[expect(
        clippy::vec_box,
        reason = "a search of a short text should not copy one"
    )]
    pub(super) idle: Mutex<Vec<Box<Cache>>>,
    pub(super) account: Arc<Mutex<Account>>,
}

impl Signatures {
    pub(super) fn with_cache<T>(&self, search: impl FnOnce(&mut Cache) -> T) -> T {
        let idle = lock(&self.idle).pop();
        let mut cache = idle.unwrap_or_else(|| Box::new(Cache::new(self.cache_bytes)));
        let found = search(&mut cache);
        lock(&self.idle).push(cache);
        found
    }

    /// Each pattern in list order, with the key that a scan gives for it.
    pub fn keyed_entries(&self) -> impl Iterator<Item = (u32, Entry<'_>)> {
        self.sources.iter()
    }

    /// `recent` spares reading a pattern each time.
    pub fn recall<'a>(&self, key: u32, recent: &'a mut HashMap<u32, Listed>) -> Result<Entry<'a>> {
        if recent.len() > 4096 {
            recent.clear();
        }
        Ok(Listed::entry(match recent.entry(key) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(place) => place.insert(self.sources.read(key)?),
        }))
    }
}

impl Drop for Signatures {
    fn drop(&mut self) {
        for cache in lock(&self.idle).iter() {
            cache.settle(&self.sources, &mut lock(&self.account));
        }
    }
}

//! The labels of the patterns that are listed with several. They are gathered when first asked for.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use hashbrown::{HashMap, HashSet};

use crate::base::Result;
use crate::engine::pattern::{Case, Entry, Settings};
use crate::list::PatternList;
use crate::normal::Normalizer;
use crate::search::repeats::Repeats;

type Table = HashMap<Vec<u8>, Vec<Vec<u8>>>;

pub(in crate::search) struct Labels<'a> {
    list: &'a PatternList,
    case: Case,
    normalizer: Normalizer,
    table: OnceLock<Result<Table>>,
}

impl<'a> Labels<'a> {
    pub fn new(list: &'a PatternList, settings: &Settings) -> Self {
        Self {
            list,
            case: settings.case,
            normalizer: Normalizer::new(settings),
            table: OnceLock::new(),
        }
    }

    fn with_key<T>(&self, listed: &[u8], take: impl FnOnce(&[u8]) -> T) -> T {
        self.normalizer.with(listed, None, |normal| {
            take(self.case.canonical(normal.text, &mut Vec::new()))
        })
    }

    /// `None` if `entry` has no label but its own.
    pub fn of(&self, entry: Entry<'_>) -> Option<&[Vec<u8>]> {
        if entry.label.is_empty() && !self.list.has_tables() {
            return None;
        }
        let table = self
            .table
            .get_or_init(|| self.gather())
            .as_ref()
            .ok()
            .filter(|table| !table.is_empty())?;
        self.with_key(entry.listed(), |key| table.get(key))
            .map(Vec::as_slice)
    }

    fn for_each(&self, mut visit: impl FnMut(&[u8], &[u8])) -> Result<()> {
        self.list.for_each_entry(|_, listed, label| {
            self.with_key(listed, |key| visit(key, label));
            ControlFlow::Continue(())
        })
    }

    fn gather(&self) -> Result<Table> {
        let (mut repeats, mut table) = (Repeats::new(self.list.bytes() as usize / 8), Table::new());
        self.for_each(|key, _| repeats.add(key))?;
        self.for_each(|key, label| {
            if repeats.may_repeat(key) {
                let labels = table.entry_ref(key).or_default();
                if labels.last().is_none_or(|last| last != label) {
                    labels.push(label.to_vec());
                }
            }
        })?;
        table.retain(|_, labels| {
            let (mut seen, differs) = (HashSet::new(), labels.len() > 1);
            labels.retain(|label| differs && !label.is_empty() && seen.insert(label.clone()));
            differs
        });
        Ok(table)
    }

    /// Fails if the list could not be read for them.
    pub fn finish(self) -> Result<()> {
        self.table.into_inner().transpose().map(drop)
    }
}

impl fmt::Debug for Labels<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Labels").finish_non_exhaustive()
    }
}

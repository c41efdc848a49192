//! How many entries of each type a list has.

use super::entry::Indicator;
use crate::base::{Error, NoteKind, Result, quoted};
use crate::engine::pattern::{Entry, PatternSource};

const NOUNS: [[&str; 2]; 7] = [
    ["domain", "domains"],
    ["address", "addresses"],
    ["range", "ranges"],
    ["hash", "hashes"],
    ["URL", "URLs"],
    ["e-mail address", "e-mail addresses"],
    ["other text", "other texts"],
];

#[derive(Default)]
pub(super) struct Census {
    /// In the order of [`NOUNS`], and then those that were not understood.
    counts: [u64; 8],
    first_unknown: Option<(u32, String)>,
}

impl Census {
    pub fn count(&mut self, entry: Entry<'_>, indicator: &Indicator<'_>) {
        self.counts[match indicator {
            Indicator::Domain(_) => 0,
            Indicator::Address(_) => 1,
            Indicator::Range(..) => 2,
            Indicator::Hash(_) => 3,
            Indicator::Url(_) => 4,
            Indicator::Email(_) => 5,
            Indicator::Other(_) => 6,
            Indicator::Unknown => {
                self.first_unknown
                    .get_or_insert_with(|| (entry.id, quoted(entry.pattern)));
                7
            }
        }] += 1;
    }

    pub fn add(&mut self, later: Self, id_base: u32) {
        self.counts
            .iter_mut()
            .zip(later.counts)
            .for_each(|(count, more)| *count += more);
        if self.first_unknown.is_none() {
            self.first_unknown = later.first_unknown.map(|(id, text)| (id + id_base, text));
        }
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// An entry that is not understood is an error for a list whose owner takes no notes.
    pub fn tell(&self, list: &dyn PatternSource) -> Result<()> {
        let read = NOUNS
            .iter()
            .zip(self.counts)
            .filter(|&(_, count)| count > 0);
        let read: Vec<_> = read
            .map(|(noun, count)| format!("{count} {}", noun[usize::from(count != 1)]))
            .collect();
        let read = if read.is_empty() {
            "no indicators".into()
        } else {
            read.join(", ")
        };
        let Some((id, text)) = &self.first_unknown else {
            list.note(
                NoteKind::Indicators,
                &format!("read {read}; 0 not understood"),
            );
            return Ok(());
        };
        let (path, place) = list.locate(*id);
        let file = path.map_or(String::new(), |path| format!(" of {}", path.display()));
        let remark = format!(
            "read {read}; {} not understood, first {text} at {place}{file}",
            self.counts[7]
        );
        match list.note(NoteKind::Skipped, &remark) {
            true => Ok(()),
            false => Err(Error::malformed(format!(
                "{place}: {text} is not understood as an indicator"
            ))),
        }
    }
}

//! A list's patterns in normal form.

use std::path::PathBuf;

use super::rewrite::Normalizer;
use crate::base::{Error, NoteKind, Result, quoted};
use crate::engine::pattern::{
    Batch, BatchBuffer, Entry, InOrder, MapBatch, PatternSource, Settings, Syntax,
};

pub(crate) struct NormalList<'a>(&'a dyn PatternSource, Normalizer);

impl<'a> NormalList<'a> {
    /// Fails if a normal form would change what a pattern means.
    pub fn new(list: &'a dyn PatternSource, settings: &Settings) -> Result<Self> {
        let normalizer = Normalizer::new(settings);
        match settings.syntax {
            _ if normalizer.is_idle() => {}
            Syntax::Fixed => {}
            Syntax::Hex | Syntax::Indicators => {
                return Err(Error::unsupported(format!(
                    "{} cannot be normalized",
                    settings.syntax.plural()
                )));
            }
            _ => check_signs(list, normalizer)?,
        }
        Ok(Self(list, normalizer))
    }
}

/// NFKC turns `（` into `(`, which in a regex is no longer text.
fn check_signs(list: &dyn PatternSource, normalizer: Normalizer) -> Result<()> {
    let signs = |text: &[u8]| {
        text.iter()
            .filter(|byte| br"$()*+.?[\]^{|}".contains(byte))
            .count()
    };
    let changes = |entry: &Entry<'_>| {
        normalizer.with(entry.pattern, None, |normal| {
            signs(normal.text) != signs(entry.pattern)
        })
    };
    let mut first = None;
    list.for_each_batch(
        1,
        |batch| {
            batch
                .entries()
                .find(changes)
                .map(|entry| (entry.id, quoted(entry.pattern)))
        },
        |found, id_base| {
            first = first
                .take()
                .or(found.map(|(id, text)| (id + id_base, text)))
        },
    )?;
    let Some((id, text)) = first else {
        return Ok(());
    };
    let (path, place) = list.locate(id);
    let error = Error::malformed(format!(
        "{place}: normalizing {text} would give it a sign with a special meaning; write that sign in its normal form, escaped"
    ));
    Err(path.into_iter().fold(error, Error::at))
}

impl PatternSource for NormalList<'_> {
    fn map_batches(&self, threads: usize, map: MapBatch<'_>, in_order: InOrder<'_>) -> Result<()> {
        let normalize = |batch: Batch<'_>| {
            let is_plain = |pattern: &[u8]| {
                let after_first = pattern.get(1..).unwrap_or_default();
                pattern
                    .iter()
                    .fold(true, |all, byte| all & (b' '..=b'~').contains(byte))
                    && pattern
                        .iter()
                        .zip(after_first)
                        .fold(true, |all, (a, b)| all & (a | b != b' '))
            };
            if self.1.is_idle() || batch.entries().all(|entry| is_plain(entry.pattern)) {
                return map(batch);
            }
            let mut all = BatchBuffer::default();
            for entry in batch.entries() {
                if is_plain(entry.pattern) {
                    all.push(entry);
                    continue;
                }
                self.1.with(entry.pattern, None, |normal| {
                    match normal.text == entry.pattern {
                        true => all.push(entry),
                        false => all.push(Entry {
                            pattern: normal.text,
                            spelling: entry.listed(),
                            ..entry
                        }),
                    }
                });
            }
            map(all.batch())
        };
        self.0.map_batches(threads, &normalize, in_order)
    }

    fn locate(&self, id: u32) -> (Option<PathBuf>, String) {
        self.0.locate(id)
    }

    fn note(&self, kind: NoteKind, remark: &str) -> bool {
        self.0.note(kind, remark)
    }
}

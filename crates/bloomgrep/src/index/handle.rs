//! An open index, and saving a matcher as one.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::entries::Entries;
use super::update::{Change, write_list};
use crate::any_syntax::check_patterns;
use crate::base::memory::{MIB, Overhead, cap_too_small};
use crate::base::{Error, Note, NoteHandler, Notifier, Result, lock, parallel};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Boundary, Case, Entry, PatternSource, Patterns, Settings, Syntax};
use crate::engine::plan::Corpus;
use crate::engine::store::{Directory, Fill, Lock, Snapshot, Writer, replace_index};

/// An index file that can be searched while it changes. Clones share it.
///
/// An update is atomic and durable, and waits for other writers, in any process. Searches never
/// wait for an update: [`matcher`](Self::matcher) gives the patterns as they are now, and a
/// [`Searcher`](crate::Searcher) whose whole list is this index moves to each new state as it runs.
///
/// The file is mapped, so nothing else may cut or overwrite it while it is open. Renaming another
/// file over it is safe.
///
/// ```
/// use bloomgrep::{Index, Matcher};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("pets.idx");
/// Matcher::new(["cat", "dog"])?.save(&path)?;
/// let index = Index::open(&path)?;
/// let before = index.matcher();
/// index.add(["newt"])?;
/// index.remove(["cat"])?;
/// assert_eq!(index.matcher().find("a cat, a newt").map(|found| found.pattern()), Some(2));
/// assert!(before.is_match("a cat"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone)]
pub struct Index {
    shared: Arc<Shared>,
    pub(super) notes: Notifier,
    pub(crate) threads: usize,
    memory: Option<u64>,
}

struct Shared {
    path: PathBuf,
    parses: bool,
    current: Mutex<State>,
    /// Held from reading the file until `current` is set, so that it never goes back.
    changing: Mutex<()>,
}

#[derive(Clone)]
struct State {
    snapshot: Arc<Snapshot>,
    /// The patterns' text, as fixed strings.
    stored: Matcher,
    matcher: Matcher,
}

impl State {
    /// Without `parses`, regexes stay text.
    fn read(path: &Path, parses: bool) -> Result<Self> {
        let snapshot = Snapshot::open(path)?;
        let (settings, at) = (snapshot.settings(), |error: Error| error.at(path));
        let stored = Matcher::mapped(snapshot.clone(), &settings).map_err(at)?;
        let matcher = match snapshot.directory.dialect.filter(|_| parses) {
            Some(dialect) => {
                let (list, settings) = (
                    Entries::all(snapshot.clone()),
                    settings.with_dialect(dialect),
                );
                Matcher::of_any_syntax(&list, &Corpus::default(), &settings).map_err(at)?
            }
            None => stored.clone(),
        };
        Ok(Self {
            snapshot,
            stored,
            matcher,
        })
    }
}

impl Index {
    /// Opens a file made by [`Matcher::save`] or `bloomkit index build`, reading little of it.
    /// An index of regexes is read whole, and parsed.
    ///
    /// # Errors
    /// If the file cannot be read, is not an index, is of a later version, or is damaged in a part
    /// that is read. Damage elsewhere can cost matches, but never a crash: see
    /// [`verify`](Self::verify).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), true)
    }

    /// Opens it only to be changed or used as a list, which spares parsing any regexes.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn open_unparsed(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), false)
    }

    /// The syntax and the boundary that it was built with.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn built_with(&self) -> (Syntax, Boundary) {
        let rules = self.snapshot().directory.rules();
        (rules.syntax, rules.boundary)
    }

    fn read(path: &Path, parses: bool) -> Result<Self> {
        let shared = Shared {
            path: path.to_owned(),
            parses,
            current: Mutex::new(State::read(path, parses)?),
            changing: Mutex::new(()),
        };
        Ok(Self {
            shared: Arc::new(shared),
            notes: Notifier::default(),
            threads: 1,
            memory: None,
        })
    }

    /// Threads for building what an update needs; 0 is one for each core. By default, only the
    /// caller's.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = parallel::thread_count(threads);
        self
    }

    /// Caps the memory of a small program that updates the index. The patterns that one update adds
    /// or removes must fit, and the index need not.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = Some(bytes);
        self
    }

    /// What the cap leaves for building, beside so many patterns of so many bytes that are to change.
    pub(crate) fn room_beside(&self, count: u64, bytes: u64) -> Result<Option<u64>> {
        // They are held as a list, in two sets, and as the list of those that are new.
        let needed = Overhead {
            threads: self.threads,
        }
        .bytes()
            + 4 * bytes
            + 160 * count;
        let room = |cap: u64| {
            cap.checked_sub(needed)
                .filter(|&room| room >= 4 * MIB)
                .ok_or_else(|| cap_too_small("this update needs", needed + 4 * MIB))
        };
        self.memory.map(room).transpose()
    }

    /// Sets what is told when a search asks for options that the index was not built for.
    #[must_use]
    pub fn on_note(mut self, handler: impl Fn(&Note) + Send + Sync + 'static) -> Self {
        let handler: NoteHandler = Arc::new(handler);
        self.notes = Notifier::new(Some(&handler), &self.shared.path);
        self
    }

    /// The patterns as they are now, with the options they were saved with. It is as cheap as a
    /// clone, and later updates do not affect it.
    pub fn matcher(&self) -> Matcher {
        lock(&self.shared.current).matcher.clone()
    }

    /// The highest id that the index has given out.
    pub(crate) fn highest_id(&self) -> u32 {
        lock(&self.shared.current).snapshot.directory.highest_id
    }

    /// Takes up the changes that others have made to the file. Returns whether there were any.
    ///
    /// # Errors
    /// As for [`open`](Self::open). The patterns then stay as they were.
    pub fn refresh(&self) -> Result<bool> {
        let _changing = lock(&self.shared.changing);
        self.reload().map_err(|error| error.at(&self.shared.path))
    }

    /// Adds patterns, and returns how many were new. The n-th gets the highest id that the index
    /// has ever used, plus n. One that is there already keeps its id and label.
    ///
    /// # Errors
    /// If the file cannot be read or written, or past the limits. The file then holds the old
    /// patterns or, if only the last flush failed, the new.
    pub fn add(&self, patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<usize> {
        self.add_numbered(&Patterns::numbered(patterns)?)
    }

    pub(crate) fn add_numbered(&self, patterns: &Patterns) -> Result<usize> {
        self.add_from(patterns, patterns)
    }

    /// `origin` has the same patterns, and knows where each was listed.
    pub(crate) fn add_from(
        &self,
        patterns: &Patterns,
        origin: &dyn PatternSource,
    ) -> Result<usize> {
        if let Some(dialect) = self.snapshot().directory.dialect {
            check_patterns(origin, &Settings::default().with_dialect(dialect))?;
        }
        self.update(patterns, Change::adding)
    }

    /// Removes every copy of each pattern, in any letter case if an index of fixed strings ignores it, and returns
    /// how many copies went. Other patterns keep their ids.
    ///
    /// # Errors
    /// As for [`add`](Self::add).
    pub fn remove(&self, patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<usize> {
        self.remove_numbered(&Patterns::numbered(patterns)?)
    }

    pub(crate) fn remove_numbered(&self, patterns: &Patterns) -> Result<usize> {
        self.update(patterns, Change::removing)
    }

    /// Reads the whole file and checks it against its checksums.
    ///
    /// # Errors
    /// Names the first damage found.
    pub fn verify(&self) -> Result<()> {
        (self.snapshot().verify()).map_err(|error| error.at(&self.shared.path))
    }

    /// Describes the index, in `name: value` lines. Its count of patterns includes repeats.
    pub fn describe(&self) -> String {
        self.snapshot().to_string()
    }

    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        lock(&self.shared.current).snapshot.clone()
    }

    fn reload(&self) -> Result<bool> {
        if self.snapshot().is_current()? {
            return Ok(false);
        }
        let state = State::read(&self.shared.path, self.shared.parses)?;
        // The old state is unmapped only after the lock is released.
        let _old = std::mem::replace(&mut *lock(&self.shared.current), state);
        Ok(true)
    }

    fn update(
        &self,
        patterns: &Patterns,
        change: fn(Arc<Snapshot>, &Matcher, &Patterns, bool) -> Result<Change>,
    ) -> Result<usize> {
        let _changing = lock(&self.shared.changing);
        let update = || {
            let file = Lock::take(&self.shared.path)?;
            self.reload()?;
            let State {
                snapshot, stored, ..
            } = lock(&self.shared.current).clone();
            let settings = Settings {
                threads: self.threads,
                memory: self.room_beside(patterns.len() as u64, patterns.bytes())?,
                ..snapshot.settings()
            };
            let change = change(snapshot, &stored, patterns, self.memory.is_some())?;
            let count = change.count;
            if count > 0 {
                change.commit(&file, &settings).map_err(|error| {
                    match (error.wanted_memory(), self.memory.zip(settings.memory)) {
                        (Some((_, bytes)), Some((cap, room))) => {
                            cap_too_small("this update needs", cap - room + bytes)
                        }
                        _ => error,
                    }
                })?;
                self.reload()?;
            }
            Ok(count)
        };
        update().map_err(|error: Error| error.at(&self.shared.path))
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Index").field("path", &self.shared.path)).finish_non_exhaustive()
    }
}

impl Matcher {
    /// Writes an index file, with the matcher's labels and options. A file that is already at
    /// `path` is replaced in one step.
    ///
    /// # Errors
    /// If the file cannot be written. No part of it is then left behind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        if let Some(dialect) = self.dialect() {
            let (mut entries, mut list) = (self.entries().collect::<Vec<_>>(), Patterns::default());
            entries.sort_by_key(|entry| entry.id);
            for entry in entries {
                list.push_entry(Entry {
                    label: entry.label,
                    ..Entry::new(entry.listed(), entry.id)
                });
            }
            return save_list(
                &list,
                &Corpus::default(),
                &Settings::default().with_dialect(dialect),
                path.as_ref(),
            );
        }
        write_index(path.as_ref(), |writer: &mut Writer<'_>| {
            let Some(origin) = self.origin() else {
                return self.write(writer);
            };
            let mut directory = origin.directory.clone();
            for segment in &mut directory.segments {
                writer.copy(origin, segment)?;
            }
            Ok(directory)
        })
    }

    /// Maps an index file: short for [`Index::open`] and [`Index::matcher`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Ok(State::read(path.as_ref(), true)?.matcher)
    }
}

/// The settings under which patterns are held in an index.
fn for_storage(settings: &Settings) -> Settings {
    match settings.dialect() {
        Some(_) => settings.for_literals(Case::Sensitive),
        None => settings.clone(),
    }
}

pub(super) fn save_list(
    list: &dyn PatternSource,
    corpus: &Corpus<'_>,
    settings: &Settings,
    path: &Path,
) -> Result<()> {
    write_index(path, |writer: &mut Writer<'_>| {
        Ok(Directory {
            dialect: settings.dialect(),
            ..write_list(list, corpus, &for_storage(settings), writer)?
        })
    })
}

/// Writes a new index at `path`, once any update of one that is there has ended.
fn write_index(path: &Path, fill: impl Fill) -> Result<()> {
    let lock = path.exists().then(|| Lock::take(path)).transpose();
    (lock.and_then(|_lock| replace_index(path, 0, fill))).map_err(|error| error.at(path))
}

impl Snapshot {
    fn settings(&self) -> Settings {
        Settings {
            case: self.directory.case,
            boundary: self.directory.boundary,
            ..Settings::default()
        }
    }
}

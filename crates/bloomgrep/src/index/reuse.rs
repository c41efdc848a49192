//! Whether a search can use an index's screen, or must treat the index as a list.

use std::path::Path;
use std::sync::Arc;

use super::handle::Index;
use crate::base::{Error, NoteKind, Result};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Boundary, Case, Settings, Strategy, Syntax};
use crate::engine::store::Snapshot;

/// An index that is a search's whole list.
pub(crate) struct SavedList {
    index: Index,
    snapshot: Arc<Snapshot>,
}

impl SavedList {
    pub fn new(index: &Index, snapshot: Arc<Snapshot>) -> Self {
        Self {
            index: index.clone(),
            snapshot,
        }
    }

    /// The mapped matcher, if it serves `settings`. If one of fixed strings does not, a note says why.
    pub fn matcher(&self, settings: &Settings) -> Result<Option<Matcher>> {
        let (built, notes) = (self.snapshot.directory.rules(), &self.index.notes);
        if built.boundary == Boundary::Line
            && settings.boundary == Boundary::None
            && self.snapshot.directory.empty_id.is_some()
        {
            let remark = "built for whole lines from a list with a blank line, \
                          which in this search matches every line";
            notes.send(NoteKind::IndexOptions, remark);
        }
        let is_fixed = self.snapshot.directory.dialect.is_none();
        if let Some(obstacle) = obstacle(&self.snapshot, settings).filter(|_| is_fixed) {
            let remark = format!("{obstacle}, so it is read as a list, which is slower");
            notes.send(NoteKind::IndexAsList, remark);
            return Ok(None);
        }
        self.note_unused_rules(settings);
        is_fixed
            .then(|| Matcher::mapped(self.snapshot.clone(), settings))
            .transpose()
    }

    pub fn note_unused_rules(&self, settings: &Settings) {
        let built = self.snapshot.directory.rules();
        if built.syntax == Syntax::Indicators {
            return;
        }
        if built.forms.iter().any(|form| !settings.forms.has(form)) {
            let forms = Vec::from_iter(built.forms.iter().map(|form| form.to_string())).join(",");
            let remark =
                format!("built with normal forms ({forms}), which this search does not ask for");
            self.index.notes.send(NoteKind::IndexOptions, remark);
        }
        if built.case != Case::Sensitive && settings.case == Case::Sensitive
            || built.boundary != Boundary::None && settings.boundary != built.boundary
        {
            let remark =
                "built to ignore case or with a boundary, which this search does not ask for";
            self.index.notes.send(NoteKind::IndexOptions, remark);
        }
    }

    pub fn path(&self) -> &Path {
        &self.snapshot.path
    }

    pub fn syntax(&self) -> Syntax {
        self.snapshot.directory.rules().syntax
    }

    /// Describes a search with the mapped matcher.
    pub fn explain(&self) -> String {
        format!(
            "strategy: resident, because the index is searched in place\n{}",
            self.snapshot
        )
    }

    /// A function that gives a matcher each time the index has changed since it last gave one.
    pub fn follower<'a>(
        &'a self,
        settings: &'a Settings,
    ) -> impl FnMut() -> Option<Result<Matcher>> + 'a {
        let mut seen = self.snapshot.clone();
        move || {
            let now = self.index.snapshot();
            if Arc::ptr_eq(&seen, &now) {
                return None;
            }
            seen = now.clone();
            Some(match obstacle(&now, settings) {
                None => Matcher::mapped(now, settings),
                Some(obstacle) => {
                    Err(Error::changed(format!("after a change, {obstacle}")).at(&now.path))
                }
            })
        }
    }
}

fn obstacle(snapshot: &Snapshot, settings: &Settings) -> Option<&'static str> {
    let built = &snapshot.directory;
    // A screen that ignores case passes all that a stricter one would.
    let serves_case = match (built.case, settings.case) {
        (Case::Sensitive, wanted) => wanted == Case::Sensitive,
        (Case::IgnoreAscii, Case::Sensitive) => true,
        (case, wanted) => case == wanted || built.segments.iter().all(|segment| segment.is_ascii),
    };
    let mut tiers = built.segments.iter().flat_map(|segment| &segment.tiers);
    if built.dialect.is_some() {
        Some("the index does not hold fixed strings")
    } else if !settings.forms.is_empty() {
        Some("the index was built without normal forms")
    } else if !serves_case {
        Some("the index was built for another rule of letter case")
    } else if !tiers.all(|tier| tier.serves(settings.boundary)) {
        Some("the index was built for another boundary")
    } else if settings.strategy == Strategy::FeedForward {
        Some("feed-forward does not use the index's filters")
    } else if settings
        .memory
        .is_some_and(|memory| memory < snapshot.bytes_in_use())
    {
        Some("the index is larger than the memory allowed")
    } else {
        None
    }
}

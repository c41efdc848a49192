//! A text in normal form, and the way back.

use std::cell::Cell;
use std::ops::Range;

use super::space::Spaces;
use super::unicode::Composition;
use crate::engine::pattern::{Boundary, Match, Normalize, Rewritten, Settings};

/// Buffers that a longer text grew are freed.
const LONGEST_KEPT_TEXT: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Normalizer {
    composition: Option<Composition>,
    joins_spaces: bool,
    delimiter: Option<u8>,
}

#[derive(Default)]
struct Buffers {
    marks: Vec<u64>,
    spaces: Spaces,
    composed: Rewritten,
    spaced: Rewritten,
}

thread_local!(static BUFFERS: Cell<Option<Box<Buffers>>> = const { Cell::new(None) });

pub(crate) struct Normal<'a> {
    pub text: &'a [u8],
    /// Those that changed something, the last first.
    steps: [Option<&'a Rewritten>; 2],
}

impl Normalizer {
    pub fn new(settings: &Settings) -> Self {
        let forms = settings.forms;
        Self {
            composition: forms
                .iter()
                .any(|form| form != Normalize::Space)
                .then_some(Composition {
                    is_compatible: forms.has(Normalize::Nfkc),
                    drops_accents: forms.has(Normalize::Accents),
                }),
            joins_spaces: forms.has(Normalize::Space),
            delimiter: match settings.boundary {
                Boundary::Field { delimiter, .. } => Some(delimiter),
                _ => None,
            },
        }
    }

    pub fn is_idle(self) -> bool {
        self.composition.is_none() && !self.joins_spaces
    }

    /// Lends the normal form of `text`, in which any `terminator` still ends lines.
    pub fn with<T>(
        self,
        text: &[u8],
        terminator: Option<u8>,
        take: impl FnOnce(Normal<'_>) -> T,
    ) -> T {
        if self.is_idle() {
            return take(Normal {
                text,
                steps: [None; 2],
            });
        }
        let (mut buffers, is_short) = (
            BUFFERS.take().unwrap_or_default(),
            text.len() <= LONGEST_KEPT_TEXT,
        );
        let Buffers {
            marks,
            spaces,
            composed,
            spaced,
        } = &mut *buffers;
        let (kept, mut steps, mut text) = ([terminator, self.delimiter], [None; 2], text);
        if self
            .composition
            .is_some_and(|own| own.rewrite(text, kept, marks, composed))
        {
            (text, steps[1]) = (&composed.text, Some(&*composed));
        }
        if self.joins_spaces && spaces.mark(text, kept) {
            spaces.rewrite(text, spaced);
            (text, steps[0]) = (&spaced.text, Some(&*spaced));
        }
        let taken = take(Normal { text, steps });
        BUFFERS.set(is_short.then_some(buffers));
        taken
    }
}

impl Normal<'_> {
    pub fn restore_lines(&self, lines: &mut [Range<usize>]) {
        for step in self.steps.iter().flatten() {
            lines
                .iter_mut()
                .for_each(|line| *line = step.covering(line.clone()));
        }
    }

    pub fn restore(&self, matches: &mut Vec<Match>, overlapping: bool) {
        self.steps
            .iter()
            .flatten()
            .for_each(|step| step.restore_whole(matches, overlapping));
    }
}

//! One rule, and whether it holds.

use std::ops::Range;

use super::content::Contents;
use super::header::{Action, Header};
use super::subject::{Scope, Subject};

/// The conditions of `flow`. `None` admits either.
#[derive(Default)]
pub(super) struct Flow {
    pub to_server: Option<bool>,
    pub established: Option<bool>,
    /// Also false if the rule needs to know where a packet starts or ends.
    pub on_stream: Option<bool>,
}

/// The condition of `dsize`.
pub(super) struct Size {
    pub range: Range<usize>,
    pub is_negated: bool,
}

pub(crate) struct Rule {
    /// 0 if the rule has none.
    pub sid: u64,
    pub message: Vec<u8>,
    /// The first positive content, if any.
    pub content: Vec<u8>,
    pub action: Action,
    pub(super) header: Header,
    pub(super) flow: Flow,
    pub(super) size: Option<Size>,
    pub(super) contents: Contents,
}

impl Rule {
    /// Where the first content starts, if the rule is due.
    pub(super) fn evaluate(&self, subject: &Subject<'_>) -> Option<usize> {
        let Subject { text, scope, .. } = subject;
        let fits = |size: &Size| size.range.contains(&text.len()) != size.is_negated;
        let applies = self.flow.to_server != Some(!subject.to_server)
            && self.flow.established != Some(!subject.established)
            && self.flow.on_stream != Some(matches!(scope, Scope::Packet))
            && self.size.as_ref().is_none_or(fits)
            && self.header.admits(&subject.ends, subject.transport);
        match scope {
            _ if !applies => None,
            Scope::Packet => self.contents.find(text),
            Scope::Stream { new } => {
                let is_only_stream = self.flow.on_stream == Some(true);
                self.contents.find_news(text, new, is_only_stream)
            }
        }
    }
}

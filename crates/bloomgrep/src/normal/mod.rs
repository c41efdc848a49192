//! Normal forms. Patterns and text are both rewritten, and matches are mapped back to the text.

mod list;
mod matcher;
mod rewrite;
mod space;
mod unicode;

pub(crate) use list::NormalList;
pub(crate) use matcher::Normalizing;
pub(crate) use rewrite::Normalizer;

//! What a plan knows of the text.

/// The length to plan for when the corpus's is unknown. It is an unmeasured choice, large so that
/// the plan favours a fast scan over a fast build.
pub(crate) const UNKNOWN_CORPUS_BYTES: u64 = 1 << 30;

/// What is known of the text to be searched.
#[derive(Clone, Copy, Debug, Default)]
pub struct Corpus<'a> {
    pub sample: &'a [u8],
    pub bytes: Option<u64>,
    /// Whether someone may be waiting for each line's result.
    pub live: bool,
    /// Whether lines that do not match are needed too.
    pub keeps_every_line: bool,
}

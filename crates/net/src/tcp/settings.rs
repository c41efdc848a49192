//! What is kept of each flow, and in how much memory.

pub(crate) struct Settings {
    /// The bytes to keep beside each hole, and at the end of a stream. Must never shrink.
    pub context: usize,
    pub reassemble: bool,
    pub dns: bool,
    /// Or indicators, which also need messages.
    pub has_rules: bool,
    pub memory: usize,
}

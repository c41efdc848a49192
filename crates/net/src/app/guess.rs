//! What a protocol's reader makes of the first bytes of a stream.

/// Whether some bytes begin a protocol's message.
#[derive(PartialEq)]
pub(super) enum Guess {
    Yes,
    No,
    TooFew,
}

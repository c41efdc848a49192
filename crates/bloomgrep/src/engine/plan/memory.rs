//! What a matcher will take, before it is built.

use crate::engine::pattern::Patterns;
use crate::engine::verify::Verifier;

/// Memory for the patterns and, at the same time, a matcher of them with a modest screen.
pub(crate) fn memory_with_matcher(count: u64, bytes: u64) -> u64 {
    Patterns::memory(count, bytes) + memory_of_matcher(count, bytes)
}

/// Memory for a verifier and a modest screen. The screen's 8 bytes a pattern are an unmeasured
/// allowance: three for stage 2, and the rest for stage 1.
pub fn memory_of_matcher(count: u64, bytes: u64) -> u64 {
    Verifier::memory_for(count, bytes) + count * 8
}

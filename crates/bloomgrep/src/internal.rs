//! What the project's other crates need of the library. Any release may change it.

use std::io::{self, Read};
use std::net::IpAddr;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::base::{Error, Result};
use crate::engine::matcher::{Matcher, MatcherBuilder};
use crate::engine::pattern::Match;
use crate::input::Input;
use crate::list::PatternList;
use crate::search::Searcher;

pub use crate::base::memory::{MIB, Overhead, cap_too_small};
pub use crate::base::parallel::thread_count;
pub use crate::base::replace::follow_links;
pub use crate::base::size::size_in_bytes;
pub use crate::base::{Draft, available_memory, check_stored, decode_hex, encode_hex, try_ordered};
pub use crate::engine::feed_forward::{SeenWindows, SharedPlan, SharedScreen};
pub use crate::engine::kmers::{MAX_K, Reference};
pub use crate::engine::matcher::{Kmers, Scratch};
pub use crate::engine::pattern::{Patterns, Settings, Span, split_lines};
pub use crate::engine::plan::{Corpus, SharedTier, memory_of_matcher};
pub use crate::input::{
    BGZF_END, CHUNK_SIZE, Lease, Recycler, exit_on_lost_page, read_ahead, read_some,
};
pub use crate::list::other_syntax;
pub use crate::record::{
    BLOCK_BYTES, RowBuffers, RowMatcher, add_rows, build_from_rows, next_index,
};
pub use crate::search::{ScanSink, Scanner};

/// The pattern behind a match of `matcher`, as it was listed, and its label.
pub fn pattern_and_label<'a>(matcher: &'a Matcher, found: &Match) -> (&'a [u8], &'a [u8]) {
    let entry = matcher.entry(found).unwrap_or_default();
    (entry.listed(), entry.label)
}

/// Like [`Matcher::find_overlapping_iter`], for a caller who will take every match.
pub fn find_all_overlapping<'a>(matcher: &'a Matcher, text: &'a [u8]) -> crate::Matches<'a> {
    matcher.find_overlapping_iter(text).all_wanted()
}

/// The most bytes that a match can have.
pub fn longest_match(matcher: &Matcher) -> usize {
    matcher.longest_match()
}

/// Like [`MatcherBuilder::build_list`], but a list that is one index is searched in place.
pub fn open_list(builder: &MatcherBuilder, list: &PatternList) -> Result<Matcher> {
    builder.open_list(list)
}

/// Like [`MatcherBuilder::build_list`] and [`Matcher::save`], but in parts if the cap demands it.
pub fn build_index(builder: &MatcherBuilder, list: &PatternList, path: &Path) -> Result<()> {
    builder.for_list(list)?.build_index(list, path)
}

/// Visits each pattern's id, from 1, bytes and label, in list order. Repeats are visited each time.
pub fn for_each_pattern(
    list: &PatternList,
    mut visit: impl FnMut(u32, &[u8], &[u8]),
) -> Result<()> {
    list.require_fixed()?;
    list.for_each_entry(|id, pattern, label| {
        visit(id, pattern, label);
        ControlFlow::Continue(())
    })
}

/// Whether the list begins with IP addresses or ranges, for the most part.
pub fn lists_addresses(list: &PatternList) -> Result<bool> {
    const SAMPLE: usize = 64;
    let (mut seen, mut addresses) = (0, 0);
    list.for_each_entry(|_, pattern, _| {
        let start = pattern
            .split(|&byte| byte == b'/')
            .next()
            .unwrap_or_default();
        addresses +=
            usize::from(str::from_utf8(start).is_ok_and(|own| own.parse::<IpAddr>().is_ok()));
        seen += 1;
        if seen < SAMPLE {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    })?;
    Ok(addresses * 2 > seen)
}

/// Makes a search fail soon after `stop` is set, even where it has nothing to tell its sink.
pub fn stop_with(searcher: &mut Searcher, stop: Arc<AtomicBool>) {
    searcher.stop = stop;
}

/// The text of `input`.
pub fn text_reader(input: Input) -> Result<Box<dyn Read + Send>> {
    input.into_reader()
}

/// The bytes of `input`, decompressed but never taken for text.
pub fn binary_reader(input: Input) -> Result<Box<dyn Read + Send>> {
    input.into_binary_reader()
}

/// A fault in the content of the file at `path`.
pub fn malformed(path: &Path, message: impl Into<String>) -> Error {
    Error::malformed(message).at(path)
}

/// A stated limit that has been passed.
pub fn limit(message: impl Into<String>) -> Error {
    Error::limit(message)
}

/// A failure to read or write, with the file or device if there is one.
pub fn io_error(path: Option<&Path>, cause: io::Error) -> Error {
    path.into_iter().fold(Error::io(cause), Error::at)
}

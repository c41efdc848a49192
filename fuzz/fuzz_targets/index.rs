//! Opens any bytes as an index, and then searches, lists, verifies and changes it.
//!
//! An input is a root's 48 bytes and then the body, which spares the fuzzer two pages of padding.
//! Under `cfg(fuzzing)` the library takes every checksum as right.
#![no_main]

use std::fs;

use bloomgrep::{
    Boundary, Detail, Error, Flow, Index, Input, Line, PatternList, Searcher, Sink, Strategy,
    Summary,
};

struct Discard;

impl Sink for Discard {
    fn line(&mut self, _: &Line<'_>) -> Flow {
        Flow::Continue
    }

    fn end(&mut self, _: &Summary<'_>) -> Flow {
        Flow::Continue
    }

    fn open_failed(&mut self, _: &Error) -> Flow {
        Flow::Stop
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (root, body) = input.split_at(input.len().min(48));
    let mut page = root.to_vec();
    page.resize(4096, 0);
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, [&page, &page, body].concat()).unwrap();
    let Ok(index) = Index::open(&file) else {
        return;
    };
    let _ = (index.verify(), index.describe());

    // The body holds the patterns, so as a text it reaches the verifier. The run of one letter
    // makes the automaton take over.
    let text = [body, &[b'a'; 600]].concat();
    let matcher = index.matcher();
    matcher.is_match(&text);
    for found in matcher
        .find_iter(&text)
        .chain(matcher.find_overlapping_iter(&text))
    {
        assert!(found.end() <= text.len() && found.pattern() < u32::MAX as usize);
    }
    let mut stream = matcher.stream();
    text.chunks(1000).for_each(|piece| stream.push(piece, drop));
    stream.finish(drop);

    let choice = input.iter().fold(0, |all, byte| all ^ byte);
    let mut list = PatternList::new();
    list.add_index(&index);
    let searcher = Searcher::builder()
        .threads(1)
        .detail([Detail::Lines, Detail::Matches][usize::from(choice & 1)])
        .boundary([Boundary::None, Boundary::Word][usize::from(choice >> 1 & 1)])
        .strategy([Strategy::Auto, Strategy::FeedForward][usize::from(choice >> 2 & 3 == 0)]);
    let _ = searcher
        .build(list)
        .search([Input::bytes(text).raw(true)], &mut Discard);

    if choice >> 4 == 0 {
        let _ = (index.remove(["aaaa", "needle"]), index.add(["new", ""]));
    }
});

//! Reads any bytes as a threat feed, and searches any bytes for it.
//!
//! The feed comes first, then a NUL and the text. Without a NUL the feed is the text too.
#![no_main]

use bloomgrep::{Input, ListOptions, Matcher, PatternList, Syntax};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (feed, text) = match data.iter().position(|&byte| byte == 0) {
        Some(at) => (&data[..at], &data[at + 1..]),
        None => (data, data),
    };
    let (mut list, options) = (
        PatternList::new(),
        ListOptions::new().syntax(Syntax::Indicators),
    );
    if list.add_list(Input::bytes(feed), &options).is_err() {
        return;
    }
    let matcher = Matcher::builder()
        .build_list(&list)
        .expect("a feed that was read can be built");
    let all: Vec<_> = matcher.find_overlapping_iter(text).collect();
    assert_eq!(matcher.is_match(text), !all.is_empty());
    assert!(matcher.find_iter(text).all(|found| all.contains(&found)));
    assert!(all.iter().all(|found| !text[found.range()].is_empty()));
    let by_lines = text.split_inclusive(|&byte| byte == b'\n');
    assert_eq!(
        by_lines
            .map(|line| matcher.find_overlapping_iter(line).count())
            .sum::<usize>(),
        all.len()
    );
});

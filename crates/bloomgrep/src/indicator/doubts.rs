//! Signs that a search for fixed strings will miss what a search for indicators would find.

use bloomgrep_filters::Kernel;

use super::address::as_ipv4;
use super::entry::{Indicator, refanged};
use super::escapes;
use super::marks::Marks;
use crate::engine::pattern::{Boundary, Edges, Patterns, Settings};
use crate::input::PLACE_SIZE;

/// What is wrong with `listed` as a fixed string, and whether that is so under any boundary.
fn flaw(listed: &[u8]) -> Option<(&'static str, bool)> {
    Some(match Indicator::parse(listed) {
        own if own.is_typed() && refanged(listed).is_some() => ("defanged entries", true),
        own if own.is_typed() && listed.starts_with(b"||") => ("ad-block rules", true),
        Indicator::Range(..) => ("ranges of addresses", true),
        Indicator::Domain(_) if !listed.is_ascii() => {
            ("names outside ASCII, which logs give as punycode", false)
        }
        Indicator::Domain(name) if *name != *listed && !listed.contains(&b':') => (
            "names with a wildcard or an outer dot",
            listed.starts_with(b"*."),
        ),
        Indicator::Address(address) if as_ipv4(address).is_none() => {
            ("IPv6 addresses, which have many spellings", false)
        }
        Indicator::Url(url) if !url.last()?.is_ascii_alphanumeric() => ("starts of URLs", false),
        _ => return None,
    })
}

/// A spelling in `text` that the indicator boundary does not see.
fn hidden_spelling(text: &[u8], settings: &Settings) -> Option<&'static str> {
    let (mut marks, edges, mut hidden) = (Marks::default(), Edges::new(settings), None);
    marks.read(text, Kernel::best());
    let mut test = |range: std::ops::Range<usize>, what| {
        hidden = hidden.or((!edges.allow(text, range.start, range.end)).then_some(what));
    };
    marks.for_each_ipv4(|_, range| test(range, "addresses joined to a port or the like"));
    marks.for_each_hex_run(|range| test(range, "hashes inside the names of files"));
    let plain = escapes::undone(text, &marks, settings.terminator);
    marks.read(&plain.text, Kernel::best());
    marks.for_each_name(false, |range| {
        let source = plain.source_of(range.clone());
        if source.len() != range.len() || !edges.may_start(text, source.start) {
            hidden = hidden.or(Some("names that are escaped, or follow an escape"));
        }
    });
    hidden
}

/// Without the lines that sampling may have cut.
fn whole_lines(place: &[u8]) -> &[u8] {
    let ends = memchr::memchr(b'\n', place).zip(memchr::memrchr(b'\n', place));
    ends.map_or(&[], |(first, last)| &place[first..last])
}

/// Judges by a sample of the list and one of the text.
pub(crate) fn doubt(sample: &Patterns, text: &[u8], settings: &Settings) -> Option<String> {
    let flaws: Vec<_> = sample
        .iter()
        .filter_map(|(listed, _)| flaw(listed))
        .collect();
    let is_for_indicators = settings.boundary == Boundary::Indicator;
    let mut grave = flaws
        .iter()
        .filter(|&&(_, is_grave)| is_grave || is_for_indicators);
    let least = if is_for_indicators {
        0
    } else {
        sample.len() / 4
    };
    if let Some((what, _)) = grave.nth(least) {
        return Some(format!("the list has {what}, but is read as fixed strings"));
    }
    let mut places = text
        .chunks(PLACE_SIZE as usize)
        .filter(|_| is_for_indicators);
    let what = places.find_map(|place| {
        hidden_spelling(
            if place.len() == text.len() {
                text
            } else {
                whole_lines(place)
            },
            settings,
        )
    })?;
    Some(format!(
        "the text has {what}, which the indicator boundary passes over"
    ))
}

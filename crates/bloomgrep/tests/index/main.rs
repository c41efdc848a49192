//! The saved index, through the library.

#[path = "../common/mod.rs"]
mod common;
mod damage;
mod updates;
mod version_1;

use std::path::PathBuf;

use bloomgrep::{
    Error, Flow, Index, Input, Line, Matcher, PatternList, SearcherBuilder, Sink, Summary,
};
use tempfile::TempDir;

/// A pattern's place in the list, and the start and end of its match.
type Found = (usize, usize, usize);

fn occurrences(matcher: &Matcher, text: &[u8]) -> Vec<Found> {
    let matches = matcher.find_overlapping_iter(text);
    matches
        .map(|found| (found.pattern(), found.start(), found.end()))
        .collect()
}

fn scratch() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("index");
    (folder, path)
}

fn names(range: std::ops::Range<usize>) -> Vec<String> {
    range
        .map(|n| format!("<{:x}.example>", n * 2_654_435_761))
        .collect()
}

fn figure(index: &Index, name: &str) -> u64 {
    let text = index.describe();
    let value = text
        .lines()
        .find_map(|line| line.strip_prefix(&format!("{name}: ")));
    value.unwrap().parse().unwrap()
}

/// Calls a function with the number of each selected line.
struct Numbers<F>(F);

impl<F: FnMut(u64) + Send> Sink for Numbers<F> {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        self.0(line.number().unwrap());
        Flow::Continue
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        summary
            .error()
            .map_or(Flow::Continue, |error| self.open_failed(error))
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        panic!("{error}")
    }
}

fn as_list(index: &Index) -> PatternList {
    let mut list = PatternList::new();
    list.add_index(index);
    list
}

fn selected(index: &Index, options: SearcherBuilder, text: &[u8]) -> bloomgrep::Result<Vec<u64>> {
    let mut numbers = Vec::new();
    let searcher = options.threads(1).line_numbers(true).build(as_list(index));
    searcher.search(
        [Input::bytes(text).raw(true)],
        &mut Numbers(|number| numbers.push(number)),
    )?;
    Ok(numbers)
}

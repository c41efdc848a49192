//! Inputs and lists that fail, change or never end.

use std::fs;
use std::io::{self, Read};

use bloomgrep::{
    Detail, Error, ErrorKind, Flow, Input, Line, PatternList, Searcher, SearcherBuilder, Sink,
    Strategy, Summary,
};

const STRATEGIES: [Strategy; 2] = [Strategy::Resident, Strategy::FeedForward];

/// Keeps each input's outcome, and calls `on_line` for each line.
struct Outcomes<F> {
    on_line: F,
    ends: Vec<(u64, Option<String>)>,
}

impl<F: FnMut() -> Flow + Send> Sink for Outcomes<F> {
    fn line(&mut self, _: &Line<'_>) -> Flow {
        (self.on_line)()
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        self.ends
            .push((summary.selected(), summary.error().map(Error::to_string)));
        Flow::Continue
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        self.ends.push((0, Some(error.to_string())));
        Flow::Continue
    }
}

fn search(
    builder: SearcherBuilder,
    inputs: impl IntoIterator<Item = Input, IntoIter: Send>,
    on_line: impl FnMut() -> Flow + Send,
) -> Vec<(u64, Option<String>)> {
    let mut list = PatternList::new();
    list.add_pattern("needle").unwrap();
    let mut sink = Outcomes {
        on_line,
        ends: Vec::new(),
    };
    builder
        .threads(2)
        .build(list)
        .search(inputs, &mut sink)
        .unwrap();
    sink.ends
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("cable cut"))
    }
}

#[test]
fn a_failed_input_is_reported_after_its_lines_and_the_search_goes_on() {
    for strategy in STRATEGIES {
        let inputs = [
            Input::reader(b"needle\n".chain(Broken)).named("net"),
            Input::path("no/such/file"),
            Input::bytes("needle\nneedle"),
        ];
        let ends = search(Searcher::builder().strategy(strategy), inputs, || {
            Flow::Continue
        });
        let missing = "no/such/file: No such file or directory";
        assert_eq!(
            ends,
            [
                (1, Some("net: cable cut".into())),
                (0, Some(missing.into())),
                (2, None)
            ]
        );
    }
}

#[test]
fn a_file_that_shrinks_is_an_error() {
    for strategy in STRATEGIES {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "a needle\n".repeat(100_000)).unwrap();
        let builder = Searcher::builder().strategy(strategy).chunk_size(64);
        let ends = search(builder, [Input::path(file.path())], || {
            file.as_file().set_len(100).unwrap();
            Flow::Continue
        });
        let message = format!(
            "{}: file shrank while it was being read",
            file.path().display()
        );
        assert_eq!(ends[0].1, Some(message));
    }
}

#[test]
fn a_list_that_changes_is_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "one\n").unwrap();
    let mut list = PatternList::new();
    list.add_lines(Input::path(file.path())).unwrap();
    fs::write(&file, "one\ntwo\n").unwrap();
    let error = Searcher::builder().build(list).explain([]).unwrap_err();
    assert_eq!(
        (error.kind(), error.path()),
        (ErrorKind::Changed, Some(file.path()))
    );
}

#[test]
fn a_silent_stream_holds_up_neither_a_stop_nor_a_skip() {
    for strategy in STRATEGIES {
        for (flow, expected) in [(Flow::Stop, 0), (Flow::SkipInput, 2)] {
            let (silent, _writer) = io::pipe().unwrap();
            let inputs = [
                Input::reader(b"needle\n".chain(silent)),
                Input::bytes("needle\n"),
            ];
            let ends = search(Searcher::builder().strategy(strategy), inputs, || flow);
            assert_eq!(ends, vec![(1, None); expected]);
        }
    }
}

#[test]
fn presence_ends_an_endless_input() {
    for strategy in STRATEGIES {
        let endless = Input::reader(b"needle".chain(io::repeat(b'\n')));
        let builder = Searcher::builder()
            .strategy(strategy)
            .detail(Detail::Presence);
        assert_eq!(search(builder, [endless], || Flow::Continue), [(1, None)]);
    }
}

#[test]
fn many_inputs_keep_their_order() {
    for strategy in STRATEGIES {
        let inputs = (0..1000).map(|index| Input::bytes("needle\n".repeat(index % 7)));
        let ends = search(Searcher::builder().strategy(strategy), inputs, || {
            Flow::Continue
        });
        assert_eq!(
            ends,
            Vec::from_iter((0..1000).map(|index| (index % 7, None)))
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn files_that_misstate_their_size_are_read_whole() {
    let paths = ["/proc/filesystems", "/sys/devices/system/cpu/online"].map(std::path::Path::new);
    for path in paths
        .into_iter()
        .filter(|path| fs::File::open(path).is_ok())
    {
        let lines = fs::read_to_string(path).unwrap().lines().count() as u64;
        let builder = Searcher::builder().invert(true);
        assert_eq!(
            search(builder, [Input::path(path)], || Flow::Continue),
            [(lines, None)]
        );
    }
}

//! Context and limits against a naive search, with chunks of a few bytes.

use bloomgrep::{Error, Flow, Input, Line, PatternList, Searcher, Sink, Strategy, Summary};
use fastrand::Rng;

#[derive(Debug, PartialEq)]
enum Event {
    Line {
        selected: bool,
        number: u64,
        offset: u64,
        text: Vec<u8>,
    },
    End {
        selected: u64,
        limit_offset: Option<u64>,
    },
}

struct Events(Vec<Event>);

impl Events {
    fn add(&mut self, line: &Line<'_>, selected: bool) -> Flow {
        let (number, offset, text) = (line.number().unwrap(), line.offset(), line.text().into());
        self.0.push(Event::Line {
            selected,
            number,
            offset,
            text,
        });
        Flow::Continue
    }
}

impl Sink for Events {
    fn line(&mut self, line: &Line<'_>) -> Flow {
        self.add(line, true)
    }

    fn context(&mut self, line: &Line<'_>) -> Flow {
        self.add(line, false)
    }

    fn end(&mut self, summary: &Summary<'_>) -> Flow {
        assert!(summary.error().is_none());
        self.0.push(Event::End {
            selected: summary.selected(),
            limit_offset: summary.limit_offset(),
        });
        Flow::Continue
    }

    fn open_failed(&mut self, error: &Error) -> Flow {
        panic!("{error}")
    }
}

fn naive(text: &str, invert: bool, [before, after]: [usize; 2], limit: Option<u64>) -> Vec<Event> {
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let offset = |index: usize| lines[..index].concat().len() as u64;
    let selected: Vec<_> = (0..lines.len())
        .filter(|&index| lines[index].contains("needle") != invert)
        .take(limit.map_or(usize::MAX, |limit| limit as usize))
        .collect();
    let is_near = |index: &usize| {
        selected
            .iter()
            .any(|at| *at <= index + before && *index <= at + after)
    };
    let events = (0..lines.len()).filter(is_near).map(|index| Event::Line {
        selected: selected.contains(&index),
        number: index as u64 + 1,
        offset: offset(index),
        text: lines[index].trim_end_matches('\n').into(),
    });
    let count = selected.len() as u64;
    let last = selected.last().filter(|_| limit == Some(count));
    let end = Event::End {
        selected: count,
        limit_offset: last.map(|last| offset(last + 1)),
    };
    events.chain([end]).collect()
}

#[test]
fn context_crosses_chunks_and_batches() {
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let rarity = rng.u8(2..30);
        let word = |rng: &mut Rng| match rng.u8(..rarity) {
            0 => "needle",
            _ => ["\n", "hay\n", "needl", " "][rng.usize(..4)],
        };
        let texts = [(); 2].map(|()| (0..rng.usize(..200)).map(|_| word(rng)).collect::<String>());
        let context = [(); 2].map(|()| [0, 1, 2, 5, 1000][rng.usize(..5)]);
        let (invert, limit) = (rng.u8(..4) == 0, rng.bool().then(|| rng.u64(..5)));

        let mut list = PatternList::new();
        list.add_pattern(b"needle").unwrap();
        let searcher = Searcher::builder()
            .strategy([Strategy::Resident, Strategy::FeedForward][rng.usize(..2)])
            .threads(rng.usize(1..4))
            .chunk_size([1, 7, 40, 300][rng.usize(..4)])
            .line_numbers(true)
            .invert(invert)
            .context(context[0], context[1])
            .max_count(limit)
            .build(list);
        let [file, stream] = texts.clone();
        let inputs = [
            Input::bytes(file),
            Input::reader(std::io::Cursor::new(stream)),
        ];
        let mut found = Events(Vec::new());
        searcher.search(inputs, &mut found).unwrap();
        let expected = texts
            .iter()
            .flat_map(|text| naive(text, invert, context, limit));
        assert_eq!(found.0, expected.collect::<Vec<_>>(), "seed {seed}");
    }
}

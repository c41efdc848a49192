//! Feeds in JSON: STIX 2, MISP, and objects or arrays whose keys name indicators.

use std::ops::ControlFlow;

use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::columns::Heading;
use crate::base::{Error, Result};
use crate::indicator::Indicator;
use crate::input::Region;
use crate::list::records::{RecordWriter, Records};
use crate::list::text::{self, bad_line};

/// Keys whose values describe a feed's entries, though they may have the same shape.
const ASIDES: [&str; 8] = [
    "Galaxy",
    "GalaxyCluster",
    "Tag",
    "RelatedEvent",
    "Org",
    "Orgc",
    "external_references",
    "references",
];
/// MISP's types that may hold a name or a link, and are no indicators.
const REMARKS: [&str; 8] = [
    "link",
    "comment",
    "text",
    "other",
    "attachment",
    "yara",
    "snort",
    "sigma",
];
/// Parts of the names of MISP's types whose values are to be found as text.
const TEXTS: [&str; 14] = [
    "filename",
    "mutex",
    "regkey",
    "user-agent",
    "uri",
    "url",
    "pdb",
    "pipe",
    "subject",
    "pattern-in",
    "windows-",
    "hash",
    "ssdeep",
    "btc",
];

pub(in crate::list) fn is_json(head: &[u8]) -> bool {
    let mut signs = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        (signs.next(), signs.next()),
        (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'"' | b'{' | b'[' | b']'))
    )
}

#[derive(Default)]
struct Frame {
    /// In an object, that of the value being read.
    key: Option<String>,
    /// An object's strings, with their keys and lines.
    texts: Vec<(String, String, u64)>,
    /// The strings of an array here are indicators.
    is_wanted: bool,
    is_aside: bool,
}

struct Collector<'a> {
    records: RecordWriter,
    feed: &'a [u8],
    /// The objects and arrays that are open.
    frames: Vec<Frame>,
    last_line: u64,
    failure: Option<Error>,
}

impl Collector<'_> {
    fn push(&mut self, line: u64, entry: &str) {
        self.last_line = self.last_line.max(line);
        if self.failure.is_none() {
            self.failure = self
                .records
                .push(self.last_line, entry.trim().as_bytes(), self.feed)
                .err();
        }
    }

    /// The values that a STIX pattern compares with. Its logic is dropped, so each matches alone.
    fn push_stix(&mut self, line: u64, pattern: &str) {
        let (mut rest, mut before, mut is_open, mut is_understood) =
            (pattern, String::new(), false, None);
        while let Some((outside, after)) = rest.split_once('\'') {
            let (mut value, mut letters) = (String::new(), after.chars());
            while let Some(letter) = letters.next().filter(|&letter| letter != '\'') {
                value.extend(if letter == '\\' {
                    letters.next()
                } else {
                    Some(letter)
                });
            }
            rest = letters.as_str();
            before.extend(outside.chars().filter(|letter| !letter.is_whitespace()));
            let operator = ["=", "IN(", "ISSUBSET"]
                .iter()
                .find_map(|own| before.strip_suffix(own));
            is_open = match operator {
                Some(path) => !["!", "<", ">", "NOT"].iter().any(|own| path.ends_with(own)),
                None => is_open && before == ",",
            };
            let is_aside = ["type", "protocols", "encoding"].iter().any(|own| {
                before.contains(&format!("{own}=")) || before.contains(&format!("{own}["))
            });
            let is_path_or_time = [".", ":", "STARTt", "STOPt"]
                .iter()
                .any(|own| before.ends_with(own));
            if !is_aside && !is_path_or_time {
                is_understood = Some(is_open && is_understood != Some(false));
                is_open.then(|| self.push(line, &value));
            }
            before.clear();
        }
        if is_understood != Some(true) {
            self.push(
                line,
                &format!("[{}]", pattern.trim().trim_matches(['[', ']'])),
            );
        }
    }

    /// A MISP attribute or a STIX object. A type such as `filename|md5` has a value for each part.
    fn push_typed(&mut self, line: u64, kind: &str, value: &str) {
        let is_known = |kind: &str, value: &str| {
            let is_text = TEXTS.iter().any(|own| kind.contains(own));
            !REMARKS.contains(&kind) && (is_text || Indicator::parse(value.as_bytes()).is_typed())
        };
        let parts: Vec<_> = match (kind.split_once('|'), value.rsplit_once('|')) {
            (Some(("filename", kind)), Some((_, hash))) => vec![(kind, hash)],
            (None, Some((_, hash))) if kind == "malware-sample" => vec![(kind, hash)],
            (Some((first, second)), Some((one, other))) => vec![(first, one), (second, other)],
            _ => vec![(kind, value)],
        };
        let known: Vec<_> = parts
            .into_iter()
            .filter(|(kind, value)| is_known(kind, value))
            .collect();
        known.iter().for_each(|(_, value)| self.push(line, value));
        if known.is_empty() {
            self.push(line, &format!("[{kind}]"));
        }
    }
}

impl Collector<'_> {
    fn take(&mut self, line: u64, event: JsonEvent<'_>) {
        match (event, self.frames.last_mut()) {
            (JsonEvent::StartObject | JsonEvent::StartArray, outer) => {
                let key = outer.as_ref().and_then(|outer| outer.key.as_deref());
                let is_aside = key.is_some_and(|key| ASIDES.contains(&key))
                    || outer.as_ref().is_some_and(|outer| outer.is_aside);
                let is_wanted = match key {
                    Some(key) => Heading::of(key.as_bytes()).names_indicators(),
                    None => outer.is_none_or(|outer| outer.is_wanted),
                };
                self.frames.push(Frame {
                    is_wanted,
                    is_aside,
                    ..Frame::default()
                });
            }
            (JsonEvent::EndObject | JsonEvent::EndArray, _) => {
                let texts = self.frames.pop().map(|frame| frame.texts);
                self.push_object(&texts.unwrap_or_default());
            }
            (_, None | Some(Frame { is_aside: true, .. })) => {}
            (JsonEvent::ObjectKey(key), Some(frame)) => {
                frame.key = Some(key.to_string());
                if let Indicator::Address(_) | Indicator::Range(..) | Indicator::Hash(_) =
                    Indicator::parse(key.as_bytes())
                {
                    self.push(line, &key);
                }
            }
            (JsonEvent::String(text), Some(frame)) => match frame.key.take() {
                Some(key) => frame.texts.push((key, text.into(), line)),
                None if frame.is_wanted => self.push(line, &text),
                None => {}
            },
            _ => {}
        }
    }

    fn push_object(&mut self, texts: &[(String, String, u64)]) {
        let field = |name: &str| {
            texts
                .iter()
                .find(|(key, ..)| key == name)
                .map(|(_, text, line)| (*line, text.as_str()))
        };
        match (field("type"), field("pattern"), field("value")) {
            (Some((_, "indicator")), Some((line, pattern)), _) => match field("pattern_type") {
                None | Some((_, "stix")) => self.push_stix(line, pattern),
                Some((_, other)) => self.push(line, &format!("[{other}]")),
            },
            (Some((_, kind)), _, Some((line, value))) => self.push_typed(line, kind, value),
            _ => {
                for (key, text, line) in texts {
                    if Indicator::parse(text.as_bytes()).is_typed()
                        && Heading::of(key.as_bytes()).names_indicators()
                    {
                        self.push(*line, text);
                    }
                }
            }
        }
    }
}

/// Takes any number of documents, as in JSON Lines, a line at a time.
pub(in crate::list) fn convert(list: &Region, feed: &[u8]) -> Result<Records> {
    let mut collector = Collector {
        records: RecordWriter::default(),
        feed,
        frames: Vec::new(),
        last_line: 0,
        failure: None,
    };
    let mut parser = LowLevelJsonParser::new();
    let bad = |line, cause: &str| bad_line(line, format_args!("not valid JSON: {cause}"));
    let lines = text::for_each_line(list, |number, mut rest| {
        loop {
            let step = parser.parse_next(rest, false);
            rest = &rest[step.consumed_bytes..];
            match step.event {
                Some(event) => {
                    collector.take(number, event.map_err(|error| bad(number, error.message()))?)
                }
                None if rest.trim_ascii().is_empty() => return Ok(ControlFlow::Continue(())),
                None => return Err(bad(number, "a value is left unfinished")),
            }
            if collector.frames.is_empty() {
                parser = LowLevelJsonParser::new();
            }
        }
    })?;
    collector.failure.map_or(Ok(()), Err)?;
    if !collector.frames.is_empty() {
        return Err(bad(lines, "the file ends early"));
    } else if collector.last_line == 0 {
        return Err(Error::malformed(
            "is JSON, but no indicators were found in it as STIX 2, as MISP, or under keys such as \"domain\"",
        ));
    }
    collector.records.finish(lines)
}

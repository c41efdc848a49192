//! Feeds in JSON: STIX 2, MISP, and objects or arrays whose keys name indicators.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::columns::Heading;
use crate::base::{Error, Result};
use crate::indicator::Indicator;
use crate::input::Region;
use crate::list::records::{RecordWriter, Records};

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

struct Collector<'a> {
    records: RecordWriter,
    feed: &'a [u8],
    line: &'a Cell<u64>,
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

/// Reads one value, and gives it back if it is a string.
struct Value<'a, 'b> {
    collector: &'a mut Collector<'b>,
    /// The strings of an array here are indicators.
    is_wanted: bool,
}

impl<'de> DeserializeSeed<'de> for Value<'_, '_> {
    type Value = Option<String>;

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
        json.deserialize_any(self)
    }
}

macro_rules! pass_over {
    ($($method:ident($($kind:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $kind)?) -> Result<Self::Value, E> {
            Ok(None)
        }
    )*};
}

impl<'de> Visitor<'de> for Value<'_, '_> {
    type Value = Option<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    pass_over!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64)
    );

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Some(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let Self {
            collector,
            is_wanted,
        } = self;
        while let Some(item) = items.next_element_seed(Value {
            collector,
            is_wanted,
        })? {
            if let Some(text) = item.filter(|_| is_wanted) {
                collector.push(collector.line.get(), &text);
            }
        }
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let (collector, mut texts) = (self.collector, Vec::new());
        while let Some(key) = fields.next_key::<String>()? {
            if ASIDES.contains(&key.as_str()) {
                fields.next_value::<IgnoredAny>()?;
                continue;
            }
            if matches!(
                Indicator::parse(key.as_bytes()),
                Indicator::Address(_) | Indicator::Range(..) | Indicator::Hash(_)
            ) {
                collector.push(collector.line.get(), &key);
            }
            let heading = Heading::of(key.as_bytes());
            let text = fields.next_value_seed(Value {
                collector,
                is_wanted: heading.names_indicators(),
            })?;
            texts.extend(text.map(|text| (key, heading, text, collector.line.get())));
        }
        let field = |name: &str| {
            texts
                .iter()
                .find(|(key, ..)| key == name)
                .map(|(.., text, line)| (*line, text.as_str()))
        };
        match (field("type"), field("pattern"), field("value")) {
            (Some((_, "indicator")), Some((line, pattern)), _) => match field("pattern_type") {
                None | Some((_, "stix")) => collector.push_stix(line, pattern),
                Some((_, other)) => collector.push(line, &format!("[{other}]")),
            },
            (Some((_, kind)), _, Some((line, value))) => collector.push_typed(line, kind, value),
            _ => {
                for (_, heading, text, line) in &texts {
                    if heading.names_indicators() && Indicator::parse(text.as_bytes()).is_typed() {
                        collector.push(*line, text);
                    }
                }
            }
        }
        Ok(None)
    }
}

/// Counts lines as the parser takes them, which it does a byte at a time.
struct Counting<'a, R>(R, &'a Cell<u64>);

impl<R: Read> Read for Counting<'_, R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        self.1.update(|line| {
            line + buffer[..len].iter().filter(|&&byte| byte == b'\n').count() as u64
        });
        Ok(len)
    }
}

/// Takes any number of documents, as in JSON Lines, and holds none of them whole.
pub(in crate::list) fn convert(list: Region, feed: &[u8]) -> Result<Records> {
    let line = Cell::new(1);
    let mut collector = Collector {
        records: RecordWriter::default(),
        feed,
        line: &line,
        last_line: 0,
        failure: None,
    };
    let mut text = Counting(BufReader::new(list.into_reader()), &line);
    while let Some(next) = text.0.fill_buf().map_err(Error::io)?.first() {
        if next.is_ascii_whitespace() {
            text.read_exact(&mut [0]).map_err(Error::io)?;
            continue;
        }
        let read = Value {
            collector: &mut collector,
            is_wanted: true,
        }
        .deserialize(&mut serde_json::Deserializer::from_reader(&mut text));
        read.map_err(|error| match error.to_string().split(" at line ").next() {
            Some(cause) if !error.is_io() => {
                Error::malformed(format!("line {}: not valid JSON: {cause}", line.get()))
            }
            _ => Error::io(error.into()),
        })?;
    }
    collector.failure.map_or(Ok(()), Err)?;
    if collector.last_line == 0 {
        return Err(Error::malformed(
            "is JSON, but no indicators were found in it as STIX 2, as MISP, or under keys such as \"domain\"",
        ));
    }
    collector.records.finish(line.get())
}

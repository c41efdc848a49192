//! JSON Lines. It is checked and decoded in one pass, which copies only the wanted values.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use bloomgrep_filters::Kernel;
use json_event_parser::{JsonEvent, SliceJsonParser};

use super::csv::after_line_end;
use super::escapes::{SUBSTITUTE, escape};
use super::values::{Fault, Style, Values};
use crate::base::{Error, Result, append, quoted};
use crate::engine::simd::{ByteTables, for_each_bit, mark_bytes};

const MOST_DEPTH: usize = 256;
const MOST_KEYS_SHOWN: usize = 50;

/// What ends a plain stretch of a string.
static STOPS: LazyLock<ByteTables> = LazyLock::new(|| ByteTables::of_bytes(*b"\"\\\r\n\0"));

pub(super) struct Keys {
    paths: Vec<String>,
    /// A bit for each path that some record has had.
    seen: AtomicU64,
    /// Those of the first records, for an error.
    present: Vec<String>,
}

/// Which parts of a value are wanted.
#[derive(Clone, Copy)]
enum Wanted {
    All,
    /// A bit for each path that goes on inside it, and how many of its bytes lead there.
    Paths(u64, usize),
}

impl Keys {
    pub fn new(paths: &[String], head: &[u8]) -> Result<Self> {
        if paths.len() > 64 {
            return Err(Error::limit("more than the limit of 64 keys were named"));
        }
        Ok(Self {
            paths: paths.to_vec(),
            seen: AtomicU64::new(0),
            present: paths_in(head),
        })
    }

    /// Fails if no record so far has had one of the keys.
    pub fn check_seen(&self) -> Result<()> {
        let Some(lacking) = self
            .paths
            .get(self.seen.load(Ordering::Relaxed).trailing_ones() as usize)
        else {
            return Ok(());
        };
        let present: Vec<_> = self
            .present
            .iter()
            .map(|path| quoted(path.as_bytes()))
            .collect();
        Err(Error::malformed(format!(
            "no record has the key {}; the first ones have {}",
            quoted(lacking.as_bytes()),
            if present.is_empty() {
                "none".into()
            } else {
                present.join(", ")
            }
        )))
    }

    pub fn read(&self, kernel: Kernel, text: &[u8], stops: &mut Vec<u64>, out: &mut Values) {
        mark_bytes(kernel, text, &STOPS, stops);
        // The end of the text stops a string too.
        stops[text.len() / 64] |= 1 << (text.len() % 64);
        let wanted = match self.paths.len() {
            0 => Wanted::All,
            count => Wanted::Paths(u64::MAX >> (64 - count), 0),
        };
        let mut parser = Parser {
            text,
            stops,
            paths: &self.paths,
            at: 0,
            seen: 0,
            out,
        };
        while parser.at < text.len() {
            let start = parser.at;
            let outcome = parser.line(wanted);
            if outcome.is_err() {
                parser.at = memchr::memchr2(b'\n', b'\r', &text[start..])
                    .map_or(text.len(), |len| start + len);
            }
            parser.at = after_line_end(text, parser.at);
            if outcome != Ok(false) {
                parser.out.end_record(start..parser.at, outcome.err());
            }
        }
        self.seen.fetch_or(parser.seen, Ordering::Relaxed);
    }
}

fn paths_in(head: &[u8]) -> Vec<String> {
    let mut paths = Vec::new();
    for line in head.split(|byte| b"\r\n".contains(byte)).take(20) {
        let mut keys = Vec::<String>::new();
        for event in SliceJsonParser::new(line).map_while(Result::ok) {
            match (event, keys.last_mut()) {
                (JsonEvent::StartObject, _) => keys.push(String::new()),
                (JsonEvent::EndObject, _) => _ = keys.pop(),
                (JsonEvent::ObjectKey(key), Some(last)) => {
                    *last = key.into();
                    let path = keys.join(".");
                    if paths.len() < MOST_KEYS_SHOWN && !paths.contains(&path) {
                        paths.push(path);
                    }
                }

                _ => {}
            }
        }
    }
    paths
}

struct Parser<'a> {
    text: &'a [u8],
    stops: &'a [u64],
    paths: &'a [String],
    at: usize,
    seen: u64,
    out: &'a mut Values,
}

impl Parser<'_> {
    /// False for a blank line.
    fn line(&mut self, wanted: Wanted) -> Result<bool, Fault> {
        let is_end = |sign: u8| sign == b'\n' || sign == b'\r';
        if is_end(self.sign()) {
            return Ok(false);
        }
        self.value(wanted, 0)?;
        is_end(self.sign()).then_some(true).ok_or(Fault::Json)
    }

    /// The next byte that is no space, which is not taken. The end of the text counts as an LF.
    #[inline(always)]
    fn sign(&mut self) -> u8 {
        loop {
            match self.text.get(self.at) {
                Some(b' ' | b'\t') => self.at += 1,
                Some(&sign) => return sign,
                None => return b'\n',
            }
        }
    }

    #[inline(always)]
    fn takes(&mut self, sign: u8) -> bool {
        let is_there = self.sign() == sign;
        self.at += usize::from(is_there);
        is_there
    }

    fn value(&mut self, wanted: Wanted, depth: usize) -> Result<(), Fault> {
        let (sign, is_wanted) = (self.sign(), matches!(wanted, Wanted::All));
        let close = match sign {
            b'"' => {
                let start = self.at + 1;
                if !is_wanted {
                    return self.string::<false>();
                }
                self.string::<true>()?;
                self.out.end_value(start..self.at - 1, Style::JsonString);
                return Ok(());
            }
            b'{' | b'[' if depth == MOST_DEPTH => return Err(Fault::TooDeep),
            b'{' => b'}',
            b'[' => b']',
            _ => return self.word(is_wanted),
        };
        self.at += 1;
        if self.takes(close) {
            return Ok(());
        }
        loop {
            let wanted = if sign == b'{' {
                self.key(wanted)?
            } else {
                wanted
            };
            self.value(wanted, depth + 1)?;
            if !self.takes(b',') {
                return self.takes(close).then_some(()).ok_or(Fault::Json);
            }
        }
    }

    /// Takes a key and its colon, and says what is wanted of its value.
    #[inline(always)]
    fn key(&mut self, mut wanted: Wanted) -> Result<Wanted, Fault> {
        if self.sign() != b'"' {
            return Err(Fault::Json);
        }
        if let Wanted::Paths(paths @ 1.., known) = wanted {
            let (start, end, decoded) = (self.at + 1, self.stop(self.at + 1), self.out.text.len());
            let key = if self.text.get(end) == Some(&b'"') {
                self.at = end + 1;
                &self.text[start..end]
            } else {
                self.string::<true>()?;
                &self.out.text[decoded..]
            };
            let (mut whole, mut inner) = (0, 0);
            for_each_bit(&[paths], |index| {
                match self.paths[index].as_bytes()[known..].strip_prefix(key) {
                    Some([]) => whole |= 1 << index,
                    Some([b'.', ..]) => inner |= 1 << index,
                    _ => {}
                }
            });
            wanted = if whole == 0 {
                Wanted::Paths(inner, known + key.len() + 1)
            } else {
                self.seen |= whole | inner;
                Wanted::All
            };
            self.out.text.truncate(decoded);
        } else {
            self.string::<false>()?;
        }
        self.takes(b':').then_some(wanted).ok_or(Fault::Json)
    }

    #[inline(always)]
    fn stop(&self, from: usize) -> usize {
        // Two words at once leave most stretches no branch to foresee.
        if let Some(&[low, high]) = self.stops[from / 64..].first_chunk()
            && let near @ 1.. = (u128::from(high) << 64 | u128::from(low)) >> (from % 64)
        {
            return from + near.trailing_zeros() as usize;
        }
        let (mut index, mut stops) = (from / 64, self.stops[from / 64] & u64::MAX << (from % 64));
        while stops == 0 {
            index += 1;
            stops = self.stops[index];
        }
        index * 64 + stops.trailing_zeros() as usize
    }

    #[inline(always)]
    fn string<const COPIES: bool>(&mut self) -> Result<(), Fault> {
        let mut at = self.at + 1;
        loop {
            let stop = self.stop(at);
            if COPIES {
                append::<128>(&mut self.out.text, self.text, at..stop);
            }
            let (letter, len) = match self.text.get(stop) {
                Some(b'"') => {
                    self.at = stop + 1;
                    return Ok(());
                }
                Some(b'\\') => escape(&self.text[stop..]).ok_or(Fault::Json)?,
                Some(0) => (SUBSTITUTE.into(), 1),
                _ => return Err(Fault::Json),
            };
            if COPIES && letter.is_ascii() {
                self.out.text.push(letter as u8);
            } else if COPIES {
                self.out
                    .text
                    .extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            }
            at = stop + len;
        }
    }

    /// A number is searched as it is written. Python writes `NaN` and `Infinity`.
    fn word(&mut self, is_wanted: bool) -> Result<(), Fault> {
        let (start, is_part) = (self.at, |byte: &&u8| {
            byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')
        });
        self.at += self.text[start..].iter().take_while(is_part).count();
        let word = &self.text[start..self.at];
        match word {
            b"null" => return Ok(()),
            b"true" | b"false" | b"NaN" | b"Infinity" | b"-Infinity" => {}
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]
                if word.iter().all(|byte| *byte <= b'9' || byte | 0x20 == b'e') => {}
            _ => return Err(Fault::Json),
        }
        if is_wanted {
            self.out.text.extend_from_slice(word);
            self.out.end_value(start..self.at, Style::JsonWord);
        }
        Ok(())
    }
}

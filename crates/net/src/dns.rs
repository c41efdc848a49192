//! The names in DNS messages, written out as the text that lists use.

use crate::Ends;

pub(crate) const HEADER: usize = 12;
const LONGEST_NAME: usize = 255;

/// DNS, multicast DNS and LLMNR.
pub(crate) fn is_dns(ends: &Ends) -> bool {
    let ports = [ends.source_port, ends.destination_port];
    ports.iter().any(|port| matches!(port, 53 | 5353 | 5355))
}

/// The whole messages at the start of `bytes`, each with its offset. Over TCP, a message
/// follows its length.
pub(crate) fn framed(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    let mut used = 0;
    std::iter::from_fn(move || {
        let (len, rest) = bytes[used..].split_first_chunk()?;
        let message = rest.get(..usize::from(u16::from_be_bytes(*len)))?;
        used += 2 + message.len();
        Some((used - message.len(), message))
    })
}

/// Gives `visit` the place and text of each label of the name at `at`. Returns where the name ends.
#[inline]
fn walk_name(message: &[u8], mut at: usize, mut visit: impl FnMut(usize, &[u8])) -> Option<usize> {
    let (mut end, mut written) = (None, 0);
    // The bound on steps also ends a loop of pointers.
    for _ in 0..LONGEST_NAME {
        match message.get(at..)? {
            [0, ..] => return end.or(Some(at + 1)),
            &[high @ 0xc0..=0xff, low, ..] => {
                end.get_or_insert(at + 2);
                at = usize::from(high & 0x3f) << 8 | usize::from(low);
            }
            [len @ 1..=63, rest @ ..] if written < LONGEST_NAME => {
                let label = rest.get(..usize::from(*len))?;
                visit(at, label);
                (at, written) = (at + 1 + label.len(), written + 1 + label.len());
            }
            _ => break,
        }
    }
    None
}

/// Replaces `name` with that of the question at `at`, and returns where the question ends.
pub(crate) fn question(message: &[u8], at: usize, name: &mut Vec<u8>) -> Option<usize> {
    name.clear();
    let end = walk_name(message, at, |_, label| {
        name.extend_from_slice(label);
        name.push(b'.');
    })? + 4;
    name.pop();
    (end <= message.len()).then_some(end)
}

/// Where a label is in the text and on the wire.
pub(crate) struct Label {
    pub start: usize,
    /// The end of its name in the text, before the final dot.
    pub name_end: usize,
    pub offset: i64,
    pub frame: u32,
}

/// Names with a dot after each label, one on each line.
#[derive(Default)]
pub(crate) struct Names {
    pub text: Vec<u8>,
    /// Each label once, however many pointers lead to it.
    pub labels: Vec<Label>,
    is_listed: Vec<bool>,
}

impl Names {
    pub fn clear(&mut self) {
        self.text.clear();
        self.labels.clear();
    }

    /// Adds the names of a message that is at `offset`. `None` if it is malformed; the names
    /// before the fault are kept.
    pub fn add_message(&mut self, message: &[u8], offset: i64, frame: u32) -> Option<()> {
        self.is_listed.clear();
        self.is_listed.resize(message.len(), false);
        let number = |at: usize| {
            Some(usize::from(u16::from_be_bytes(
                *message.get(at..)?.first_chunk()?,
            )))
        };
        let mut name = |at| self.add_name(message, at, (offset, frame));
        let mut at = HEADER;
        for _ in 0..number(4)? {
            at = name(at)? + 4;
        }
        for _ in 0..number(6)? + number(8)? + number(10)? {
            at = name(at)?;
            let (kind, len, data) = (number(at)?, number(at + 8)?, at + 10);
            // Where the record's data has names, and how many.
            let (mut next, names) = match kind {
                _ if len == 0 => (data, 0),
                2..=5 | 7..=9 | 12 | 39 | 47 => (data, 1),
                6 | 14 | 17 => (data, 2),
                15 | 18 | 21 | 36 | 64 | 65 => (data + 2, 1),
                33 => (data + 6, 1),
                35 => {
                    let after_text = |at: usize, _| Some(at + 1 + usize::from(*message.get(at)?));
                    ((0..3).try_fold(data + 4, after_text)?, 1)
                }
                46 => (data + 18, 1),
                _ => (data, 0),
            };
            for _ in 0..names {
                next = name(next)?;
            }
            at = data + len;
        }
        Some(())
    }

    /// Returns where the name ends in the message.
    fn add_name(
        &mut self,
        message: &[u8],
        at: usize,
        (offset, frame): (i64, u32),
    ) -> Option<usize> {
        let (first_byte, first_label) = (self.text.len(), self.labels.len());
        let end = walk_name(message, at, |at, label| {
            if !std::mem::replace(&mut self.is_listed[at], true) {
                self.labels.push(Label {
                    start: self.text.len(),
                    name_end: 0,
                    offset: offset + at as i64,
                    frame,
                });
            }
            // A dot within a label does not part two labels.
            self.text.extend(
                label
                    .iter()
                    .map(|&byte| if byte == b'.' { b'\n' } else { byte }),
            );
            self.text.push(b'.');
        });
        if end.is_none() || self.labels.len() == first_label {
            self.text.truncate(first_byte);
            self.labels.truncate(first_label);
            return end;
        }
        let name_end = self.text.len() - 1;
        self.labels[first_label..]
            .iter_mut()
            .for_each(|label| label.name_end = name_end);
        self.text.push(b'\n');
        end
    }
}

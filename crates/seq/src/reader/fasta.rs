//! FASTA: a header, and any number of lines of sequence.

use memchr::{memchr, memchr2};

use super::batch::{Parsed, Record};

#[derive(Default)]
pub(super) struct Fasta {
    /// A long sequence comes in pieces, so that it is never held whole.
    pub in_pieces: bool,
    /// The text starts within a sequence.
    pub continues: bool,
}

impl Fasta {
    /// Appends the whole records of `text`, which starts at one. Returns where they end.
    pub fn parse(&mut self, text: &[u8], at_end: bool, records: &mut Vec<Record>) -> Parsed {
        let mut start = 0;
        while start < text.len() {
            let sequence = match self.continues {
                true => start,
                false => match memchr(b'\n', &text[start..]) {
                    Some(len) => start + len + 1,
                    None => break,
                },
            };
            let record = |end: usize| Record {
                start: start as u32,
                sequence: sequence as u32,
                sequence_end: end as u32,
                end: end as u32,
                wrapped: true,
            };
            // An '@' is a FASTQ header, which must not be searched as if it were bases.
            let next = match memchr2(b'>', b'@', &text[sequence..]).map(|at| sequence + at) {
                Some(at) if text[at] == b'>' && text[..at].ends_with(b"\n") => at,
                Some(at) => {
                    let mark = char::from(text[at]);
                    return Err(format!(
                        "the FASTA sequence has '{mark}' in it; were two files joined?"
                    ));
                }
                None if at_end => text.len(),
                None => {
                    // The last base is kept back, with the white space whose meaning it decides.
                    let bases = text[sequence..].trim_ascii_end();
                    let kept = bases
                        .windows(2)
                        .rposition(|two| two[0] > b' ' && two[1] > b' ');
                    let cut = kept
                        .map(|at| at + 1)
                        .or_else(|| memchr::memrchr(b'\n', bases));
                    if let Some(cut) = cut.filter(|&cut| self.in_pieces && start == 0 && cut > 0) {
                        records.push(record(sequence + cut));
                        self.continues = true;
                        return Ok(sequence + cut);
                    }
                    break;
                }
            };
            records.push(record(sequence + without_blank_end(&text[sequence..next])));
            self.continues = false;
            start = next;
        }
        Ok(start)
    }
}

/// The length of `lines` up to the end of the last that is not blank, or else of the first.
fn without_blank_end(lines: &[u8]) -> usize {
    let len = lines.trim_ascii_end().len();
    let line_end = lines[len..].iter().position(|&byte| byte == b'\n');
    line_end.map_or(lines.len(), |at| len + at + 1)
}

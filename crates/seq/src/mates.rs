//! What the names of reads say about which are mates.

use crate::jobs::Job;

/// A read's name without the `/1` or `/2` of a mate.
pub(crate) fn stem(name: &[u8]) -> &[u8] {
    match name {
        [stem @ .., b'/', b'1' | b'2'] => stem,
        _ => name,
    }
}

/// Whether names differ only in a mark of the mate: `.1` and `.2` as SRA has them, `_R1` and `_R2`,
/// or `.f` and `.r`.
fn differ_by_mark(first: &[u8], second: &[u8]) -> bool {
    let at = first.iter().zip(second).take_while(|(a, b)| a == b).count();
    match (&first[..at], &first[at..], &second[at..]) {
        (
            [.., b'.' | b'_' | b':' | b'-' | b'#' | b'/' | b'R'],
            [a, rest @ ..],
            [b, others @ ..],
        ) => {
            let marks = [a, b].map(u8::to_ascii_lowercase);
            matches!(&marks, b"12" | b"21" | b"13" | b"fr" | b"rf")
                && rest == others
                && !rest.first().is_some_and(u8::is_ascii_alphanumeric)
        }
        _ => false,
    }
}

fn are_mates(first: &[u8], second: &[u8]) -> bool {
    stem(first) == stem(second) || differ_by_mark(first, second)
}

pub(crate) enum Doubt {
    /// No pair of the job has the names of mates.
    Strangers,
    /// This is the first that has not.
    Misnamed(usize),
    /// Single reads come in twos that have such names.
    Interleaved,
}

impl Doubt {
    pub fn of(job: &Job) -> Option<Self> {
        match &job.sides[..] {
            [first, second] => {
                let is_pair = |pair: usize| are_mates(first.name(pair), second.name(pair));
                let pair = (0..job.reads).find(|&pair| !is_pair(pair))?;
                Some(if (0..job.reads).any(is_pair) {
                    Self::Misnamed(pair)
                } else {
                    Self::Strangers
                })
            }
            [reads] => {
                let names = |pair: usize| (reads.name(2 * pair), reads.name(2 * pair + 1));
                let mut pairs = (0..(job.reads / 2).min(8)).map(names);
                // The first two single reads from SRA end in .1 and .2 as well.
                let is_interleaved = match job.reads {
                    ..2 => false,
                    2..4 => {
                        pairs.all(|(first, second)| first != second && stem(first) == stem(second))
                    }
                    _ => {
                        pairs.all(|(first, second)| are_mates(first, second))
                            && reads.name(0) != reads.name(2)
                    }
                };
                is_interleaved.then_some(Self::Interleaved)
            }
            _ => None,
        }
    }

    pub fn remark(&self, job: &Job, pairs_before: u64) -> String {
        let pair = match *self {
            Self::Interleaved => {
                return "the reads' names show that each is followed by its mate, but they are \
                        screened one by one (try --interleaved)"
                    .into();
            }
            Self::Strangers => 0,
            Self::Misnamed(pair) => pair,
        };
        let name = |side: usize| job.sides[side].name(pair).escape_ascii();
        format!(
            "the mates of pair {} have different names, '{}' and '{}'; are the reads paired and in \
             order? (--any-names pairs them whatever their names; join lanes with cat)",
            pairs_before + pair as u64 + 1,
            name(0),
            name(1)
        )
    }
}

//! A stretch: so many bytes in a row, all from one set.

use bloomgrep_filters::Kernel;

use crate::engine::simd::{self, BLOCK, ByteTables, PADDING};
use crate::signature::class::{Class, Fold, has_byte};
use crate::signature::tree::Node;

/// One word of marks holds it.
const LONGEST: u32 = 64;
/// Keeps the work linear in a long pattern.
const MOST_JOINED: usize = 16;

#[derive(Clone, Copy)]
pub(in crate::signature) struct Stretch {
    bytes: [u64; 4],
    pub len: u32,
}

impl Stretch {
    const NOTHING: Self = Self {
        bytes: [0; 4],
        len: 0,
    };

    fn with(self, other: Self, len: u32) -> Self {
        let bytes = std::array::from_fn(|word| self.bytes[word] | other.bytes[word]);
        Self {
            bytes,
            len: len.min(LONGEST),
        }
    }

    fn then(self, next: Self) -> Self {
        self.with(next, self.len + next.len)
    }

    fn or(self, other: Self) -> Self {
        self.with(other, self.len.min(other.len))
    }

    /// The one that each match is from end to end.
    fn whole(node: &Node) -> Self {
        match node {
            Node::Text(text, fold) => {
                let narrow = if *fold == Fold::None {
                    Fold::None
                } else {
                    Fold::Ascii
                };
                let mut class = Class::new(false);
                text.iter()
                    .for_each(|&byte| class.add(byte.into(), byte.into(), narrow));
                if fold.is_wide() {
                    // `s`, `k` and `i` have cases outside ASCII.
                    class.add_ranges("IIKKSSiikkss", false);
                    class.add_ranges("\u{80}\u{ff}", false);
                }
                let len = if fold.is_wide() {
                    text.len() / 3
                } else {
                    text.len()
                };
                Self {
                    bytes: class.any_bytes(),
                    len: len.min(LONGEST as usize) as u32,
                }
            }
            Node::Class(class) => Self {
                bytes: class.any_bytes(),
                len: 1,
            },
            Node::Look(_) => Self::NOTHING,
            Node::Group(node) => Self::whole(node),
            Node::Sequence(nodes) => nodes
                .iter()
                .map(Self::whole)
                .fold(Self::NOTHING, Self::then),
            Node::Choice(nodes) => nodes
                .iter()
                .map(Self::whole)
                .reduce(Self::or)
                .unwrap_or(Self::NOTHING),
            Node::Repeat(item, count) => {
                let own = Self::whole(item);
                own.with(own, own.len.saturating_mul(count.min))
            }
            Node::BackReference(..) | Node::Unknown => Self {
                bytes: [!0; 4],
                len: 0,
            },
        }
    }

    /// Bits of surprise, if text were ASCII at random.
    fn merit(&self) -> f32 {
        let members = self.bytes[0].count_ones() + self.bytes[1].count_ones();
        self.len as f32 * (96.0 / members.max(1) as f32).log2()
    }

    /// The rarest one that each match holds.
    pub fn of(node: &Node) -> Self {
        let mut all = vec![Self::whole(node)];
        match node {
            Node::Group(node) => return Self::of(node),
            Node::Repeat(item, count) if count.min > 0 => all.push(Self::of(item)),
            Node::Choice(nodes) => all.extend(nodes.iter().map(Self::of).reduce(Self::or)),
            Node::Sequence(nodes) => {
                let parts: Vec<_> = nodes.iter().map(Self::whole).collect();
                for (index, node) in nodes.iter().enumerate() {
                    let later = parts[index..].iter().take(MOST_JOINED);
                    all.push(Self::of(node));
                    all.extend(later.scan(Self::NOTHING, |joined, &next| {
                        *joined = joined.then(next);
                        Some(*joined)
                    }));
                }
            }
            _ => {}
        }
        all.into_iter()
            .max_by(|a, b| a.merit().total_cmp(&b.merit()))
            .unwrap_or(Self::NOTHING)
    }

    /// Whether each text that holds `other` holds this one.
    pub fn covers(&self, other: &Self) -> bool {
        self.len <= other.len && self.with(*other, 0).bytes == self.bytes
    }

    pub fn finder(&self, kernel: Kernel) -> StretchFinder {
        let mut tables = ByteTables::new(1, 1, 0);
        (0..=255)
            .filter(|&byte| has_byte(&self.bytes, byte))
            .for_each(|byte| tables.insert(byte.into()));
        StretchFinder {
            tables,
            kernel,
            len: self.len.max(1),
        }
    }
}

pub(in crate::signature) struct StretchFinder {
    /// Outside ASCII they may pass more than the set.
    tables: ByteTables,
    kernel: Kernel,
    len: u32,
}

impl StretchFinder {
    /// The last byte of the first stretch that starts at `from` or later.
    pub fn find(&self, text: &[u8], mut from: usize) -> Option<usize> {
        // Blocks start short, since the next stretch may be near.
        let (mut marks, mut size) = ([0; BLOCK / 64 + 1], 256);
        loop {
            let (rest, len) = (&text[from..], size.min(text.len() - from));
            if rest.len() >= len + PADDING {
                simd::match_bytes(self.kernel, rest, len, &self.tables, &mut marks);
            } else {
                let mut padded = [0; BLOCK + PADDING];
                padded[..len].copy_from_slice(&rest[..len]);
                simd::match_bytes(self.kernel, &padded, len, &self.tables, &mut marks);
            }
            marks[len.div_ceil(64)] = 0;
            if let Some(start) = self.first_start(&mut marks[..=len.div_ceil(64)]) {
                return Some(from + start + self.len as usize - 1)
                    .filter(|&last| last < text.len());
            } else if len == rest.len() {
                return None;
            }
            (from, size) = (from + len - LONGEST as usize, BLOCK.min(4 * size));
        }
    }

    /// Each step lets a mark stand for a run up to twice as long. The last word must be 0.
    fn first_start(&self, marks: &mut [u64]) -> Option<usize> {
        let mut run = 1;
        while run < self.len {
            let (step, mut any) = (run.min(self.len - run), 0);
            for index in 0..marks.len() - 1 {
                marks[index] &= marks[index] >> step | marks[index + 1] << (64 - step);
                any |= marks[index];
            }
            run += Some(step).filter(|_| any != 0)?;
        }
        let index = marks.iter().position(|&word| word != 0)?;
        Some(64 * index + marks[index].trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_stretch_is_found_wherever_it_lies() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..2000 {
            let (len, bytes) = (rng.u32(1..=LONGEST), [1, 0, 0, 0]);
            let text: Vec<_> = (0..rng.usize(..6000))
                .map(|_| u8::from(rng.u32(..len / 6 + 2) == 0))
                .collect();
            let from = rng.usize(..=text.len());
            let first = (text[from..].windows(len as usize))
                .position(|own| own.iter().all(|&byte| byte == 0));
            let found = Stretch { bytes, len }
                .finder(Kernel::best())
                .find(&text, from);
            assert_eq!(found, first.map(|first| from + first + len as usize - 1));
        }
    }
}

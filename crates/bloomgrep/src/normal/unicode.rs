//! NFC, NFKC and dropping accents, applied to each character with its marks.

use std::sync::{LazyLock, OnceLock};

use bloomgrep_filters::Kernel;
use unicode_normalization::char::{
    canonical_combining_class, decompose_canonical, decompose_compatible,
};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use crate::engine::pattern::{Rewritten, char_around, first_char};
use crate::engine::simd::{ByteTables, for_each_bit, mark_bytes};

#[derive(Clone, Copy)]
pub(super) struct Composition {
    pub is_compatible: bool,
    pub drops_accents: bool,
}

/// Marks placed around a letter, and the points of Hebrew, Arabic and Syriac.
fn is_accent(letter: char) -> bool {
    matches!(canonical_combining_class(letter), 10..=36 | 200..)
}

impl Composition {
    fn apply(self, cluster: &str, normal: &mut String) {
        let is_kept = |letter: &char| !(self.drops_accents && is_accent(*letter));
        normal.clear();
        match self.is_compatible {
            true => normal.extend(cluster.nfkd().filter(is_kept).nfc()),
            false => normal.extend(cluster.nfd().filter(is_kept).nfc()),
        }
    }

    /// Whether nothing before `letter` can combine with it.
    fn begins_cluster(self, letter: char) -> bool {
        let mut first = None;
        let keep = |part| _ = first.get_or_insert(part);
        match self.is_compatible {
            true => decompose_compatible(letter, keep),
            false => decompose_canonical(letter, keep),
        }
        first.is_some_and(|first| {
            canonical_combining_class(first) == 0
                && is_nfc_quick([first].into_iter()) == IsNormalized::Yes
        })
    }

    /// Whether `letter` stays as it is and leaves the one before it alone.
    #[inline]
    fn is_inert(self, letter: char) -> bool {
        // A text uses few runs of 64 characters, so those are noted. Emoji end before 2¹⁷.
        static RUNS: [[OnceLock<u64>; 1 << 11]; 4] = [const { [const { OnceLock::new() }; _] }; _];
        let look_up = |letter: char| {
            let (mut normal, alone) = (String::new(), &mut [0; 4]);
            self.apply(letter.encode_utf8(alone), &mut normal);
            self.begins_cluster(letter) && normal.chars().eq([letter])
        };
        let (code, runs) = (
            u32::from(letter),
            &RUNS[usize::from(self.is_compatible) * 2 + usize::from(self.drops_accents)],
        );
        let Some(run) = runs.get(code as usize / 64) else {
            return look_up(letter);
        };
        let is_inert = |at: u32| char::from_u32(code & !63 | at).is_some_and(look_up);
        let bits =
            run.get_or_init(|| (0..64).rfold(0, |bits, at| bits << 1 | u64::from(is_inert(at))));
        bits >> (code % 64) & 1 == 1
    }

    /// Fills `normal`, and returns false if it would equal `text`. The bytes in `kept` take no marks.
    pub fn rewrite(
        self,
        text: &[u8],
        kept: [Option<u8>; 2],
        marks: &mut Vec<u64>,
        normal: &mut Rewritten,
    ) -> bool {
        static LEADS: LazyLock<ByteTables> = LazyLock::new(|| ByteTables::of_bytes(0xc2..=0xf4));
        if text.is_ascii() {
            return false;
        }
        mark_bytes(Kernel::best(), text, &LEADS, marks);
        let (mut copied, mut seen, mut made) = (0, 0, String::new());
        normal.clear();
        for_each_bit(marks, |at| {
            let Some(letter) =
                first_char(&text[at..]).filter(|&letter| at >= seen && !self.is_inert(letter))
            else {
                return;
            };
            let base = (at > seen && !self.begins_cluster(letter))
                .then(|| char_around(text, at - 1))
                .flatten();
            let start = base
                .filter(|&(start, base)| base >= ' ' && !kept.contains(&Some(text[start])))
                .map_or(at, |(start, _)| start);
            seen = at + letter.len_utf8();
            while let Some(next) = first_char(&text[seen..])
                .filter(|&next| !self.is_inert(next) && !self.begins_cluster(next))
            {
                seen += next.len_utf8();
            }
            let cluster = str::from_utf8(&text[start..seen]).unwrap_or_default();
            self.apply(cluster, &mut made);
            // An accent on nothing stays, so that no pattern becomes empty.
            if !made.is_empty() && made != cluster {
                normal.copy(text, copied..start);
                normal.push(made.as_bytes(), start..seen);
                copied = seen;
            }
        });
        if copied > 0 {
            normal.copy(text, copied..text.len());
        }
        copied > 0
    }
}

//! Turns each run of white space into one space.

use std::ops::Range;
use std::sync::LazyLock;

use bloomgrep_filters::Kernel;

use crate::engine::pattern::{Rewritten, first_char};
use crate::engine::simd::{ByteTables, for_each_bit, mark_bytes};

/// A bit for each byte of a text.
#[derive(Default)]
pub(super) struct Spaces {
    /// The white space that may change.
    white: Vec<u64>,
    /// Of that, all but the space itself.
    odd: Vec<u64>,
}

impl Spaces {
    /// White space is what Python's `split` takes for it. The bytes in `kept` stay, and so does the
    /// CR before a kept LF. Returns false if nothing would change.
    pub fn mark(&mut self, text: &[u8], kept: [Option<u8>; 2]) -> bool {
        static SPACE: LazyLock<ByteTables> = LazyLock::new(|| ByteTables::of_bytes([b' ']));
        static ODD: LazyLock<[ByteTables; 2]> = LazyLock::new(|| {
            [0, b'\n'].map(|left_out| {
                ByteTables::of_bytes(
                    (9..=13)
                        .chain(0x1c..=0x1f)
                        .chain([0xc2, 0xe1, 0xe2, 0xe3])
                        .filter(|&byte| byte != left_out),
                )
            })
        });
        let (Self { white, odd }, kernel, keeps_lines) =
            (self, Kernel::best(), kept.contains(&Some(b'\n')));
        mark_bytes(kernel, text, &SPACE, white);
        mark_bytes(kernel, text, &ODD[usize::from(keeps_lines)], odd);
        if kept.contains(&Some(b' ')) {
            white.fill(0);
        }
        let (mut carry, mut changes) = (0, 0);
        for index in 0..odd.len() {
            for_each_bit(&[std::mem::take(&mut odd[index])], |bit| {
                let at = index * 64 + bit;
                let len = match first_char(&text[at..]) {
                    _ if kept.contains(&Some(text[at]))
                        || keeps_lines && text[at..].starts_with(b"\r\n") =>
                    {
                        0
                    }
                    Some(letter) if letter.is_ascii() || letter.is_whitespace() => {
                        letter.len_utf8()
                    }
                    _ => 0,
                };
                (at..at + len).for_each(|at| white[at / 64] |= 1 << (at % 64));
                odd[index] |= u64::from(len > 0) << bit;
            });
            changes |= odd[index] | white[index] & (white[index] << 1 | carry);
            carry = white[index] >> 63;
        }
        changes != 0
    }

    /// Visits each run that is not one plain space.
    #[inline]
    fn for_each_run(&self, mut visit: impl FnMut(Range<usize>)) {
        let mut carry = 0;
        for (index, pair) in self.white.windows(2).enumerate() {
            let starts = pair[0] & !(pair[0] << 1 | carry);
            carry = pair[0] >> 63;
            for_each_bit(
                &[starts & (self.odd[index] | pair[0] >> 1 | pair[1] << 63)],
                |bit| {
                    let (mut last, mut gaps) = (index, !pair[0] & u64::MAX << bit);
                    while gaps == 0 {
                        last += 1;
                        gaps = !self.white[last];
                    }
                    visit(index * 64 + bit..last * 64 + gaps.trailing_zeros() as usize);
                },
            );
        }
    }

    /// `text` is the one that was marked.
    pub fn rewrite(&self, text: &[u8], normal: &mut Rewritten) {
        let mut copied = 0;
        normal.clear();
        self.for_each_run(|run| {
            normal.copy(text, copied..run.start);
            copied = run.end;
            normal.push(b" ", run);
        });
        normal.copy(text, copied..text.len());
    }
}

//! The part of a read that is searched.

use std::ops::Range;
use std::str::FromStr;

/// Its first and last letter, counted from 1, or from the end if negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region(i64, i64);

impl FromStr for Region {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let ends = text
            .split_once(':')
            .map(|(first, last)| (first.parse(), last.parse()));
        match ends {
            Some((Ok(0), _) | (_, Ok(0))) => Err("positions count from 1, or from -1 at the end"),
            Some((Ok(first), Ok(last)))
                if first > 0 && last < 0 || first <= last && (first > 0) == (last > 0) =>
            {
                Ok(Self(first, last))
            }
            Some((Ok(_), Ok(_))) => {
                Err("it must not start after its end, and a negative start needs a negative end")
            }
            _ => Err("write it as FIRST:LAST, such as 1:12 or -12:-1"),
        }
    }
}

impl Region {
    /// What a sequence of `len` letters has of it.
    pub(crate) fn within(self, len: usize) -> Range<usize> {
        let after = |at: i64| if at < 0 { len as i64 + at + 1 } else { at };
        let [start, end] =
            [after(self.0) - 1, after(self.1)].map(|at| at.clamp(0, len as i64) as usize);
        start..end.max(start)
    }
}

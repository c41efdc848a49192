//! What follows from a dialect.

use super::class::Fold;
use crate::base::{Error, Result};
use crate::engine::pattern::{Boundary, Case, Dialect, Syntax};

impl Dialect {
    pub(super) fn check(self) -> Result<()> {
        if matches!(
            self.boundary,
            Boundary::Indicator | Boundary::Token | Boundary::Field { .. }
        ) {
            return Err(Error::unsupported(
                "the indicator and token boundaries and fields are for fixed strings; \
                 in a regex, write out what must stand around a match",
            ));
        }
        Ok(())
    }

    /// Any regex may ignore case in a part, and all share one screen. Machine code has no letters.
    pub(super) fn screens_without_case(self) -> bool {
        self.case != Case::Sensitive || !matches!(self.syntax, Syntax::Hex | Syntax::Fixed)
    }

    /// The rule at the start of a pattern.
    pub(super) fn fold(self) -> Fold {
        match self.case {
            Case::Sensitive => Fold::None,
            Case::IgnoreAscii => Fold::Ascii,
            Case::IgnoreUnicode => self.widest_fold(),
        }
    }

    pub(super) fn widest_fold(self) -> Fold {
        match self.syntax {
            _ if !self.utf8 => Fold::Ascii,
            Syntax::Perl => Fold::Simple,
            _ => Fold::Upper,
        }
    }

    /// Whether a pattern matches as much as it can, whatever the order of its branches.
    pub(super) fn prefers_longest(self) -> bool {
        matches!(self.syntax, Syntax::Basic | Syntax::Extended)
    }

    /// Whether `pattern` means what it would as a fixed string.
    pub(super) fn is_plain(self, pattern: &[u8]) -> bool {
        let is_special: fn(u8) -> bool = match self.syntax {
            Syntax::Fixed => return true,
            Syntax::Hex | Syntax::Indicators => return false,
            Syntax::Perl if self.fold().is_wide() => return false,
            Syntax::Glob => |byte| matches!(byte, b'\n' | b'*' | b'?'),
            Syntax::Basic => {
                |byte| matches!(byte, b'\n' | b'\\' | b'.' | b'[' | b'*' | b'^' | b'$')
            }
            Syntax::Extended | Syntax::Perl => |byte| {
                matches!(
                    byte,
                    b'\n' | b'$' | b'('..=b'+' | b'.' | b'?' | b'[' | b'\\' | b'^' | b'{' | b'|'
                )
            },
        };
        !pattern
            .iter()
            .fold(false, |any, &byte| any | is_special(byte))
    }
}

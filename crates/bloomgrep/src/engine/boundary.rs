//! What must stand on either side of a match.

/// A condition on the text around a match. An occurrence that fails it never hides another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Any occurrence counts.
    #[default]
    None,
    /// No ASCII letter, digit or `_` on either side, as with `grep -w`.
    Word,
    /// The match is a whole line, as with `grep -x`.
    Line,
}

/// A [`Boundary`] with all that is needed to test it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edges {
    pub boundary: Boundary,
    pub terminator: u8,
}

impl Edges {
    /// The most bytes that a test reads on one side of a match.
    pub fn reach(self) -> usize {
        usize::from(self.boundary != Boundary::None)
    }

    #[inline]
    pub fn may_start(self, text: &[u8], start: usize) -> bool {
        self.boundary == Boundary::None || self.separates(text[..start].last())
    }

    #[inline]
    pub fn may_end(self, text: &[u8], end: usize) -> bool {
        self.boundary == Boundary::None || self.separates(text.get(end))
    }

    #[inline]
    pub fn allow(self, text: &[u8], start: usize, end: usize) -> bool {
        self.may_start(text, start) && self.may_end(text, end)
    }

    fn separates(self, neighbour: Option<&u8>) -> bool {
        neighbour.is_none_or(|&byte| match self.boundary {
            Boundary::None => true,
            Boundary::Word => !(byte.is_ascii_alphanumeric() || byte == b'_'),
            Boundary::Line => byte == self.terminator,
        })
    }
}

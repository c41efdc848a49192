//! A literal short enough to need no allocation.

use bytemuck::{Pod, Zeroable};

use crate::engine::pattern::Case;

#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(in crate::signature) struct Literal {
    bytes: [u8; Literal::LONGEST],
    len: u8,
}

impl Literal {
    /// A longer one would hardly be rarer, and would take more memory in the screen.
    pub const LONGEST: usize = 15;

    /// The start of `text`, in whole characters if `utf8`.
    pub fn cut(text: &[u8], utf8: bool) -> Self {
        let mut len = text.len().min(Self::LONGEST);
        while utf8 && text.get(len).is_some_and(|byte| byte & 0xc0 == 0x80) {
            len -= 1;
        }
        let mut literal = Self {
            len: len as u8,
            ..Self::default()
        };
        literal.bytes[..len].copy_from_slice(&text[..len]);
        literal
    }

    pub fn lowercase(mut self) -> Self {
        self.bytes.make_ascii_lowercase();
        self
    }

    /// The one form of all literals that a screen takes for equal.
    pub fn canonical(self, case: Case) -> Self {
        match case {
            Case::IgnoreUnicode if !self.bytes.is_ascii() => {
                Self::cut(case.canonical(self.bytes(), &mut Vec::new()), true).lowercase()
            }
            _ => self,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len()]
    }

    pub fn len(&self) -> usize {
        self.len.into()
    }

    /// As much of the two as fits.
    pub fn then(self, next: Self, utf8: bool) -> Self {
        let mut both = [0; 2 * Self::LONGEST];
        both[..Self::LONGEST].copy_from_slice(&self.bytes);
        both[self.len()..][..Self::LONGEST].copy_from_slice(&next.bytes);
        Self::cut(&both[..self.len() + next.len()], utf8)
    }

    /// An empty literal that stands for a stretch, by its number from 1.
    pub fn of_stretch(number: u8) -> Self {
        bytemuck::cast(u128::from(number).to_le())
    }

    /// Equal for equal literals only. The empty ones come first, by their numbers.
    pub fn key(self) -> u128 {
        u128::from_le(bytemuck::cast(self))
    }
}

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

    /// The two must fit together.
    pub fn then(mut self, next: Self) -> Self {
        let len = self.len();
        self.bytes[len..][..next.len()].copy_from_slice(next.bytes());
        self.len += next.len;
        self
    }

    /// Equal for equal literals only.
    pub fn key(self) -> u128 {
        bytemuck::cast(self)
    }
}

//! What counts as a match: the syntax, letter case, and what must stand on either side.

use std::num::NonZero;

/// Whether letter case matters.
///
/// ```
/// use bloomgrep::{Case, Matcher};
///
/// let matcher = Matcher::builder().case(Case::IgnoreUnicode).build(["émile"])?;
/// assert!(matcher.is_match("ÉMILE"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// Bytes must be equal.
    #[default]
    Sensitive,
    /// `A` to `Z` equal `a` to `z`.
    IgnoreAscii,
    /// In UTF-8 text, letters are equal if their simple upper cases are, as with `grep -i` in a
    /// UTF-8 locale. So `σ` equals `ς`, but `ß` does not equal `ss`. Offsets are those of the
    /// original text, and no match starts inside a character.
    IgnoreUnicode,
}

impl Case {
    /// The bit set in every byte before hashing. It also merges a few pairs that are not
    /// letters, which the verifier tells apart.
    pub(crate) fn fold(self) -> u8 {
        if self == Self::Sensitive { 0 } else { 0x20 }
    }
}

/// A condition on the text around a match. An occurrence that fails it never hides another.
///
/// ```
/// use bloomgrep::{Boundary, Matcher};
///
/// let matcher = Matcher::builder().boundary(Boundary::Word).build(["cat"])?;
/// assert!(matcher.is_match("a cat."));
/// assert!(!matcher.is_match("scatter"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Any occurrence counts.
    #[default]
    None,
    /// No ASCII letter, digit or `_` on either side, as with `grep -w` in the C locale.
    Word,
    /// No letter or digit of any script, or `_`, on either side, in UTF-8 text.
    UnicodeWord,
    /// The match is a whole line, as with `grep -x`.
    Line,
    /// The match is a whole domain, address or hash, or the end of a domain.
    ///
    /// No ASCII letter, digit, `-` or `_` stands on either side, and no `.` with a letter or digit
    /// follows. An IPv4 address must also not follow a digit and a `.`. So `t.me` is found in
    /// `www.t.me/x`, but not in `tt.me` or `t.me.uk`.
    Indicator,
    /// The match is one whole field of a line. Quotes have no meaning, as with `cut`.
    ///
    /// ```
    /// use bloomgrep::{Boundary, Matcher};
    ///
    /// let second = Boundary::Field { number: 2.try_into()?, delimiter: b',' };
    /// let matcher = Matcher::builder().boundary(second).build(["7"])?;
    /// assert!(matcher.is_match("1,7,3"));
    /// assert!(!matcher.is_match("7,77,7"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    Field {
        /// Which field, from 1.
        number: NonZero<u32>,
        /// The byte between fields. It cannot be the one that ends lines, nor a letter if case
        /// is ignored.
        delimiter: u8,
    },
    /// Like `UnicodeWord`, but combining marks belong to a word, and scripts that are written
    /// without spaces have a boundary at every character. Only for fixed strings.
    Token,
}

/// A difference between pattern and text that is to be ignored. Offsets stay those of the text.
///
/// ```
/// use bloomgrep::{Matcher, Normalize};
///
/// let matcher = Matcher::builder().normalize(Normalize::Accents).build(["Zoe"])?;
/// assert!(matcher.is_match("Zoë Hart"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Normalize {
    /// Unicode's NFC: `é` equals `e` with a combining accent.
    Nfc,
    /// Unicode's NFKC: beyond NFC, `Ａ` equals `A` and `ﬁ` equals `fi`.
    Nfkc,
    /// Beyond NFC, `é` equals `e`. The vowel points of Hebrew and Arabic count as accents, but not
    /// the marks of Indic scripts, Thai or kana.
    Accents,
    /// Any run of white space equals any other.
    Space,
}

/// A set of [`Normalize`], with a bit for each as in an index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Forms(pub(crate) u8);

impl Forms {
    pub(crate) const ALL: [Normalize; 4] = [
        Normalize::Nfc,
        Normalize::Nfkc,
        Normalize::Accents,
        Normalize::Space,
    ];

    pub(crate) fn with(self, form: Normalize) -> Self {
        Self(self.0 | 1 << form as u8)
    }

    #[inline]
    pub(crate) fn has(self, form: Normalize) -> bool {
        self.with(form) == self
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Normalize> {
        Self::ALL.into_iter().filter(move |&form| self.has(form))
    }
}

/// How patterns are written. `docs/reference/regexes.md` has the details and the limits.
///
/// ```
/// use bloomgrep::{Matcher, Syntax};
///
/// let matcher = Matcher::builder().syntax(Syntax::Perl).build([r"user\d+"])?;
/// assert_eq!(matcher.find("by user42").map(|found| found.range()), Some(3..9));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Each byte stands for itself.
    #[default]
    Fixed,
    /// POSIX's basic regular expressions, as with `grep -G`.
    Basic,
    /// POSIX's extended regular expressions, as with `grep -E`.
    Extended,
    /// Perl's regular expressions, by PCRE2's meaning, as with `grep -P`.
    Perl,
    /// `*` is any run within a line, and `?` is one character.
    Glob,
    /// Bytes as pairs of hexadecimal digits, with the wildcards of YARA and ClamAV.
    Hex,
    /// The entries of threat feeds: domains, addresses, ranges, hashes, URLs and other text. Each
    /// matches by the rule of its type, in any letter case. `docs/reference/feeds.md` has the rules.
    Indicators,
}

impl Syntax {
    /// In the order of their codes in an index.
    pub(crate) const ALL: [Self; 7] = [
        Self::Fixed,
        Self::Basic,
        Self::Extended,
        Self::Perl,
        Self::Glob,
        Self::Hex,
        Self::Indicators,
    ];

    /// What a message calls patterns of this syntax.
    #[cfg_attr(feature = "internal", visibility::make(pub), doc(hidden))]
    pub(crate) fn plural(self) -> &'static str {
        match self {
            Self::Fixed => "fixed strings",
            Self::Basic => "basic regexes",
            Self::Extended => "extended regexes",
            Self::Perl => "Perl regexes",
            Self::Glob => "globs",
            Self::Hex => "hex signatures",
            Self::Indicators => "indicators",
        }
    }
}

/// All that gives a pattern's text its meaning.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    pub syntax: Syntax,
    pub case: Case,
    pub boundary: Boundary,
    /// A character is one of UTF-8, and not one byte.
    pub utf8: bool,
    pub forms: Forms,
}

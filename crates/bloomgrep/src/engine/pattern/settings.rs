//! What a caller may choose.

use std::fmt;
use std::str::FromStr;

use bloomgrep_filters::{InstructionSet, Kernel};

use super::rules::{Boundary, Case, Dialect, Forms, Normalize, Syntax};
use crate::base::{Error, Result};

/// The vector instructions to use. The matches are the same for all.
///
/// ```
/// use bloomgrep::{Matcher, Simd};
///
/// let matcher = Matcher::builder().simd(Simd::Portable).build(["cat"])?;
/// assert!(matcher.is_match("a cat"));
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// The best that the CPU has.
    #[default]
    Auto,
    /// AVX-512 with VBMI2: Ice Lake, Zen 4 and later.
    Avx512,
    /// AVX2.
    Avx2,
    /// Plain code, for any CPU.
    Portable,
    /// NEON, on 64-bit ARM.
    Neon,
}

impl Simd {
    pub(crate) fn kernel(self) -> Result<Kernel> {
        let set = match self {
            Self::Auto => return Ok(Kernel::best()),
            Self::Avx512 => InstructionSet::Avx512,
            Self::Avx2 => InstructionSet::Avx2,
            Self::Neon => InstructionSet::Neon,
            Self::Portable => InstructionSet::Portable,
        };
        Kernel::new(set)
            .ok_or_else(|| Error::unsupported(format!("this CPU cannot run the {self} kernels")))
    }

    pub(crate) fn of(kernel: Kernel) -> Self {
        match kernel.instruction_set() {
            InstructionSet::Avx512 => Self::Avx512,
            InstructionSet::Avx2 => Self::Avx2,
            InstructionSet::Neon => Self::Neon,
            InstructionSet::Portable => Self::Portable,
        }
    }
}

/// Where the patterns are kept during a search. The matches are the same for all.
///
/// ```
/// # let results = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/common/results.rs"));
/// use bloomgrep::{Input, PatternList, Searcher, Strategy};
///
/// let mut list = PatternList::new();
/// list.add_pattern("cat")?;
/// let searcher = Searcher::builder().strategy(Strategy::FeedForward).build(list);
/// // `results` runs the search, with a `Sink` that collects what it is given.
/// assert_eq!(results(&searcher, Input::bytes("a dog\na cat\n")), ["a cat"]);
/// # Ok::<(), bloomgrep::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Chosen from the list, the corpus and the machine.
    #[default]
    Auto,
    /// In memory: one pass, and results as they come.
    Resident,
    /// In the list, which is read again to find the few that may have matched.
    FeedForward,
}

/// Gives an enum the names that users type.
macro_rules! named {
    ($type:ty { $($variant:ident => $name:literal),* }) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $name),* })
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ => {
                        let names = [$($name),*].join(", ");
                        Err(Error::unsupported(format!("'{name}' is not one of {names}")))
                    }
                }
            }
        }
    };
}

named!(Simd { Auto => "auto", Avx512 => "avx512", Avx2 => "avx2", Neon => "neon", Portable => "portable" });
named!(Normalize { Nfc => "nfc", Nfkc => "nfkc", Accents => "accents", Space => "space" });
named!(Strategy { Auto => "auto", Resident => "resident", FeedForward => "feed-forward" });

#[derive(Clone, Debug)]
pub struct Settings {
    pub syntax: Syntax,
    pub utf8: bool,
    pub case: Case,
    pub boundary: Boundary,
    pub forms: Forms,
    pub simd: Simd,
    pub strategy: Strategy,
    pub threads: usize,
    /// Bytes for filters, patterns and automata. `None` leaves it to the free memory.
    pub memory: Option<u64>,
    /// Matches will be wanted, not only the lines that have one.
    pub every_match: bool,
    /// The byte that ends a line.
    pub terminator: u8,
    /// The CR of a CRLF is not part of a line that must match whole.
    pub crlf: bool,
    /// Whether a word may start where the last match ended.
    pub joins_words: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            syntax: Syntax::default(),
            utf8: true,
            case: Case::default(),
            boundary: Boundary::default(),
            forms: Forms::default(),
            simd: Simd::default(),
            strategy: Strategy::default(),
            threads: 1,
            memory: None,
            every_match: true,
            terminator: b'\n',
            crlf: false,
            joins_words: false,
        }
    }
}

impl Settings {
    /// `None` for fixed strings that are taken as they are.
    pub(crate) fn dialect(&self) -> Option<Dialect> {
        (self.syntax != Syntax::Fixed || !self.forms.is_empty()).then(|| self.any_dialect())
    }

    pub(crate) fn any_dialect(&self) -> Dialect {
        Dialect {
            syntax: self.syntax,
            case: self.case,
            boundary: self.boundary,
            forms: self.forms,
            utf8: (self.utf8 || self.case == Case::IgnoreUnicode) && self.syntax != Syntax::Hex,
        }
    }

    pub(crate) fn with_dialect(&self, dialect: Dialect) -> Self {
        Self {
            syntax: dialect.syntax,
            case: dialect.case,
            boundary: dialect.boundary,
            forms: dialect.forms,
            utf8: dialect.utf8,
            ..self.clone()
        }
    }

    /// For patterns and text that are in normal form already.
    pub(crate) fn without_forms(&self) -> Self {
        Self {
            forms: Forms::default(),
            ..self.clone()
        }
    }

    /// For every occurrence of fixed strings, whatever stands around them.
    pub(crate) fn for_literals(&self, case: Case) -> Self {
        Self {
            syntax: Syntax::Fixed,
            case,
            boundary: Boundary::None,
            forms: Forms::default(),
            every_match: true,
            ..self.clone()
        }
    }

    /// Refuses a delimiter that could not be told from the text around it.
    pub(crate) fn check_delimiter(&self) -> Result<()> {
        let Boundary::Field { delimiter, .. } = self.boundary else {
            return Ok(());
        };
        let fault = match self.case {
            _ if delimiter == self.terminator => "the byte that ends a line",
            Case::IgnoreAscii | Case::IgnoreUnicode if delimiter.is_ascii_alphabetic() => {
                "a letter when case is ignored"
            }
            Case::IgnoreUnicode if !delimiter.is_ascii() => {
                "a byte outside ASCII when case is ignored in UTF-8"
            }
            _ => return Ok(()),
        };
        Err(Error::unsupported(format!(
            "the delimiter cannot be {fault}"
        )))
    }
}

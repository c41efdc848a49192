//! What can go wrong in making, joining or loading a filter.

use std::fmt;

/// Why a filter could not be made, joined or loaded.
///
/// ```
/// use bloomgrep_filters::{ClassicBloom, Filter, hash::Fast};
///
/// let error = ClassicBloom::for_rate(100, 1.5, Fast::new(1)).unwrap_err();
/// assert_eq!(error.to_string(), "rate must be above 0 and below 1, not 1.5");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A parameter has an impossible value.
    #[non_exhaustive]
    Parameter {
        /// The parameter, as the function's signature spells it.
        name: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// Two filters cannot be joined.
    #[non_exhaustive]
    Incompatible {
        /// What they disagree on.
        difference: &'static str,
    },
    /// The bytes do not hold a filter of the type asked for.
    #[non_exhaustive]
    Bytes {
        /// What is wrong with them.
        problem: String,
    },
}

impl Error {
    pub(crate) fn parameter(name: &'static str, problem: impl Into<String>) -> Self {
        let problem = problem.into();
        Self::Parameter { name, problem }
    }

    pub(crate) fn bytes(problem: impl Into<String>) -> Self {
        let problem = problem.into();
        Self::Bytes { problem }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter { name, problem } => write!(f, "{name} {problem}"),
            Self::Incompatible { difference } => {
                write!(f, "cannot join filters that differ in {difference}")
            }
            Self::Bytes { problem } => write!(f, "cannot load the filter: {problem}"),
        }
    }
}

impl std::error::Error for Error {}

pub(crate) fn check_count(name: &'static str, value: u64, most: u64) -> Result<(), Error> {
    if (1..=most).contains(&value) {
        return Ok(());
    }
    let problem = format!("must be from 1 to {most}, not {value}");
    Err(Error::parameter(name, problem))
}

pub(crate) fn check_same<T: PartialEq>(difference: &'static str, a: T, b: T) -> Result<(), Error> {
    (a == b)
        .then_some(())
        .ok_or(Error::Incompatible { difference })
}

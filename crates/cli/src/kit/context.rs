//! What every command is given.

use crate::process::Program;

pub struct Context {
    pub program: Program,
    /// The locale's character set is UTF-8.
    pub utf8: bool,
}

//! Chooses the parser, and applies the limits and the boundary.

use regex_syntax::hir::Look;

use super::cursor::{Cursor, Fault, Parsed};
use super::{glob, hex, perl, posix};
use crate::engine::pattern::{Boundary, Dialect, Syntax};
use crate::signature::tree::{Node, Tree};

/// An automaton of this size takes some tens of megabytes, and a tenth of a second to build.
const LARGEST: u32 = 1_000_000;
const LONGEST_TEXT: usize = 4 << 20;

pub(in crate::signature) fn parse(pattern: &[u8], dialect: Dialect) -> Parsed<Tree> {
    if pattern.len() > LONGEST_TEXT {
        return Err(Fault::limit(
            0,
            "the pattern is longer than the limit of 4 MiB",
        ));
    }
    let cursor = Cursor::new(pattern, dialect.utf8);
    let mut tree = match dialect.syntax {
        Syntax::Basic | Syntax::Extended => posix::parse(cursor, dialect)?,
        Syntax::Perl => perl::parse(cursor, dialect)?,
        Syntax::Hex => hex::parse(cursor, dialect.fold())?,
        Syntax::Glob => glob::parse(cursor, dialect),
        Syntax::Fixed | Syntax::Indicators => {
            Tree::of(Node::Text(pattern.to_vec(), dialect.fold()))
        }
    };
    if tree.root.size() > LARGEST {
        let cause =
            "with its repeats written out, the pattern is past the limit of 1,000,000 states";
        return Err(Fault::limit(0, cause));
    }
    let look = Node::Look;
    // Half of a Unicode boundary never matches beside a byte that is not UTF-8, but a whole one does.
    let either = |half, whole| Node::Choice(vec![look(half), look(whole)]);
    let (before, after) = match dialect.boundary {
        Boundary::Line => (look(Look::Start), look(Look::End)),
        Boundary::Word => (look(Look::WordStartHalfAscii), look(Look::WordEndHalfAscii)),
        Boundary::UnicodeWord => (
            either(Look::WordStartHalfUnicode, Look::WordStartUnicode),
            either(Look::WordEndHalfUnicode, Look::WordEndUnicode),
        ),
        _ => return Ok(tree),
    };
    tree.root = Node::Sequence(vec![before, tree.root, after]);
    Ok(tree)
}

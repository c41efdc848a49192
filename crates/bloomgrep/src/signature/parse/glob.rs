//! Globs: `*` is any run, `?` is one character, and all else stands for itself.

use super::cursor::{Cursor, Sequence};
use crate::engine::pattern::Dialect;
use crate::signature::class::Class;
use crate::signature::tree::{Count, Node, Tree};

pub(super) fn parse(mut cursor: Cursor<'_>, dialect: Dialect) -> Tree {
    let mut sequence = Sequence::default();
    while cursor.peek().is_some() {
        if !cursor.take_while(|byte| byte == b'*').is_empty() {
            // Bytes, so that a run may hold some that are not UTF-8.
            let any = Box::new(Node::Class(Class::any(false)));
            sequence.push(Node::Repeat(any, Count::greedy(0, None)));
        } else if cursor.eat("?") {
            sequence.push(Node::Class(Class::any(dialect.utf8)));
        } else {
            sequence.push_literals(&mut cursor, dialect.fold());
        }
    }
    Tree::of(sequence.finish())
}

//! Hex signatures, with the wildcards of YARA and ClamAV.

use super::cursor::{Cursor, Fault, Parsed, Sequence, choice};
use crate::base::decode_hex;
use crate::signature::class::{Class, Fold, has_byte};
use crate::signature::tree::{Count, Node, Placement, Tree};

/// A scan reads this far ahead to see a file's end coming.
const FURTHEST_FROM_END: u64 = 16 << 20;

/// The bytes that a signature stands for, if it has no wildcard.
pub(crate) fn hex_bytes(pattern: &[u8]) -> Result<Option<Vec<u8>>, Fault> {
    let tree = parse(Cursor::new(pattern, false), Fold::None)?;
    let node = match tree.root {
        _ if tree.placement.is_some() => return Ok(None),
        Node::Sequence(mut nodes) if nodes.len() == 1 => nodes.remove(0),
        node => node,
    };
    Ok(if let Node::Text(bytes, _) = node {
        Some(bytes)
    } else {
        None
    })
}

pub(super) fn parse(mut cursor: Cursor<'_>, fold: Fold) -> Parsed<Tree> {
    let mut bytes = Vec::new();
    if !cursor.rest().is_empty() && decode_hex(cursor.rest(), &mut bytes) {
        return Ok(Tree::of(Node::Text(bytes, fold)));
    }
    let placement = cursor
        .eat("@")
        .then(|| placement(&mut cursor))
        .transpose()?;
    skip_separators(&mut cursor);
    // YARA puts a signature in braces. ClamAV's gap in braces cannot come first.
    let is_braced = cursor.rest().trim_ascii_end().ends_with(b"}") && cursor.eat("{");
    let root = branches(&mut cursor, fold)?;
    if is_braced && cursor.eat("}") {
        skip_separators(&mut cursor);
    }
    match cursor.peek() {
        Some(_) => Err(not_a_digit(&cursor)),
        None if root.width() == 0 && cursor.at > 0 => Err(Fault::new(0, "no digits")),
        None => Ok(Tree {
            placement,
            ..Tree::of(root)
        }),
    }
}

fn placement(cursor: &mut Cursor<'_>) -> Parsed<Placement> {
    let from_end = cursor.eat("EOF-");
    let offset = cursor.number();
    let slack = if cursor.eat(",") {
        cursor.number()
    } else {
        Some(0)
    };
    match (offset, slack) {
        (Some(offset), _) if from_end && offset > FURTHEST_FROM_END => Err(Fault::limit(
            0,
            "an offset from the end is past the limit of 16 MiB",
        )),
        (Some(offset), Some(slack)) if cursor.eat(" ") => Ok(Placement {
            from_end,
            offset,
            slack,
        }),
        _ => Err(Fault::new(cursor.at, "an offset is N, N,M or EOF-N")),
    }
}

fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b':' | b',' | b'-' | b'\r' | b'\n')
}

fn skip_separators(cursor: &mut Cursor<'_>) {
    while !cursor.take_while(is_separator).is_empty()
        || ["0x", "0X", "\\x", "\\X"]
            .iter()
            .any(|prefix| cursor.eat(prefix))
    {}
}

fn not_a_digit(cursor: &Cursor<'_>) -> Fault {
    match cursor.peek().filter(|&byte| !is_separator(byte)) {
        Some(byte) => Fault::new(
            cursor.at,
            format!("'{}' is not a hex digit", byte.escape_ascii()),
        ),
        None => Fault::new(cursor.at, "an odd number of digits"),
    }
}

fn branches(cursor: &mut Cursor<'_>, fold: Fold) -> Parsed<Node> {
    let (mut earlier, mut sequence) = (Vec::new(), Sequence::default());
    loop {
        skip_separators(cursor);
        let start = cursor.at;
        match cursor.peek() {
            None | Some(b')' | b'}') => return Ok(choice(earlier, sequence)),
            Some(b'|') if cursor.depth > 0 => {
                cursor.at += 1;
                earlier.push(std::mem::take(&mut sequence).finish());
            }
            Some(b'(') => sequence.push(group(cursor, fold)?),
            Some(b'!') if cursor.eat("!") && cursor.peek() == Some(b'(') => {
                let bits = single_bytes(&group(cursor, fold)?)
                    .ok_or_else(|| Fault::new(start, "only single bytes can be negated"))?;
                sequence.push(Node::Class(Class::of_bytes(|byte| !has_byte(&bits, byte))));
            }
            Some(b'*' | b'[' | b'{') => sequence.push(gap(cursor)?),
            _ => {
                let is_negated = cursor.eat("~");
                let (high, low) = (nibble(cursor)?, nibble(cursor)?);
                if let (Some(high), Some(low), false) = (high, low, is_negated) {
                    sequence.push_bytes(&[high << 4 | low], fold);
                    continue;
                }
                let class = match (high, low) {
                    (None, None) if is_negated => {
                        return Err(Fault::new(start, "~?? matches nothing"));
                    }
                    (None, None) => Class::any(false),
                    _ => Class::of_bytes(|byte| {
                        let fits = |own: Option<u8>, half| own.is_none_or(|own| own == half);
                        (fits(high, byte >> 4) && fits(low, byte & 15)) != is_negated
                    }),
                };
                sequence.push(Node::Class(class));
            }
        }
    }
}

/// `None` for a wildcard.
fn nibble(cursor: &mut Cursor<'_>) -> Parsed<Option<u8>> {
    let digit = cursor.peek().and_then(|byte| char::from(byte).to_digit(16));
    if digit.is_none() && cursor.peek() != Some(b'?') {
        return Err(not_a_digit(cursor));
    }
    cursor.at += 1;
    Ok(digit.map(|digit| digit as u8))
}

fn group(cursor: &mut Cursor<'_>, fold: Fold) -> Parsed<Node> {
    let start = cursor.at;
    cursor.at += 1;
    cursor.descend()?;
    let inner = branches(cursor, fold)?;
    cursor.depth -= 1;
    match cursor.eat(")") {
        true => Ok(Node::Group(Box::new(inner))),
        false => Err(Fault::new(start, "unmatched (")),
    }
}

fn single_bytes(node: &Node) -> Option<[u64; 4]> {
    match node {
        Node::Text(text, fold) if text.len() == 1 => {
            Class::of(false, text[0].into(), *fold).bytes()
        }
        Node::Class(class) => class.bytes(),
        Node::Group(node) => single_bytes(node),
        Node::Sequence(nodes) if nodes.len() == 1 => single_bytes(&nodes[0]),
        Node::Choice(nodes) => nodes.iter().try_fold([0; 4], |all, node| {
            single_bytes(node).map(|own| std::array::from_fn(|word| all[word] | own[word]))
        }),
        _ => None,
    }
}

/// `*`, or `n`, `n-m`, `n-`, `-m` or `-` in brackets or braces.
fn gap(cursor: &mut Cursor<'_>) -> Parsed<Node> {
    let (start, mut min, mut max) = (cursor.at, 0, None);
    if !cursor.eat("*") {
        let close = if cursor.peek() == Some(b'[') {
            "]"
        } else {
            "}"
        };
        cursor.at += 1;
        let number = |cursor: &mut Cursor<'_>| {
            cursor.take_while(|byte| byte == b' ');
            let number = cursor
                .number()
                .map(|number| number.try_into().unwrap_or(u32::MAX));
            cursor.take_while(|byte| byte == b' ');
            number
        };
        let (first, is_range) = (number(cursor), cursor.eat("-"));
        (min, max) = (
            first.unwrap_or(0),
            if is_range { number(cursor) } else { first },
        );
        if !cursor.eat(close) || first.is_none() && !is_range || max.is_some_and(|max| max < min) {
            return Err(Fault::new(start, "a gap is like [4], [2-4], [2-] or {-4}"));
        }
    }
    let count = Count {
        min,
        max,
        is_greedy: false,
    };
    Ok(Node::Repeat(
        Box::new(Node::Class(Class::any(false))),
        count,
    ))
}

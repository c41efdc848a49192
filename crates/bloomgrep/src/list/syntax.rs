//! Settles the one syntax of a list's parts.

use std::path::PathBuf;

use crate::base::{Error, Result};
use crate::engine::pattern::Syntax;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Claim {
    Text(Syntax),
    /// Hex with no wildcards, held as the bytes that it stands for.
    Decoded,
}

pub(super) fn settle(claims: &[(PathBuf, Claim)], asked: Syntax) -> Result<Syntax> {
    let own = |claim| match claim {
        Claim::Text(syntax) => syntax,
        Claim::Decoded if has_hex_text(claims) => Syntax::Hex,
        Claim::Decoded => Syntax::Fixed,
    };
    let is_all_decoded =
        !claims.is_empty() && claims.iter().all(|(_, claim)| *claim == Claim::Decoded);
    let wanted = match (asked, claims.first()) {
        (Syntax::Hex, _) if is_all_decoded => Syntax::Fixed,
        (Syntax::Fixed, Some((_, first))) => own(*first),
        _ => asked,
    };
    match claims.iter().find(|(_, claim)| own(*claim) != wanted) {
        Some((name, claim)) => {
            let (own, wanted) = (own(*claim).plural(), wanted.plural());
            Err(Error::unsupported(format!(
                "holds {own}, which cannot be used as or with {wanted}"
            ))
            .at(name))
        }
        None => Ok(wanted),
    }
}

/// If so, decoded parts are given as hex again.
pub(super) fn has_hex_text(claims: &[(PathBuf, Claim)]) -> bool {
    claims
        .iter()
        .any(|(_, claim)| *claim == Claim::Text(Syntax::Hex))
}

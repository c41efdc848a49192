//! List formats that need parsing. Each is converted to records once.

mod clamav;
mod hex;
mod hosts;
mod layout;
mod rows;
mod table;

use super::options::{ListFormat, ListOptions};
use super::records::Records;
use super::syntax::Claim;
use super::{remarks, text};
use crate::base::{Notifier, Result};
use crate::engine::pattern::Syntax;
use crate::input::Region;

pub(super) fn convert(
    list: &Region,
    options: &ListOptions,
    raw: bool,
    notes: &Notifier,
) -> Result<(Records, Option<Claim>)> {
    if !raw {
        remarks::note_unmarked(&text::head(list)?, notes);
    }
    let (keep_blank, hex_text) = (
        options.keep_blank_lines || raw,
        Some(Claim::Text(Syntax::Hex)),
    );
    Ok(match options.format {
        ListFormat::Hex => {
            match hex::convert(list, keep_blank, options.syntax != Some(Syntax::Hex), notes)? {
                records if records.is_decoded => (records, Some(Claim::Decoded)),
                records => (records, hex_text),
            }
        }
        ListFormat::Clamav => (clamav::convert(list, notes)?, hex_text),
        ListFormat::Hosts => (hosts::convert(list, notes)?, None),
        _ => (table::convert(list, options, notes)?, None),
    })
}

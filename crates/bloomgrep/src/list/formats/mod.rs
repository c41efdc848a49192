//! List formats that need parsing. Each is converted to records once.

mod hex;
mod hosts;
mod layout;
mod rows;
mod table;

use super::records::Records;
use super::{ListFormat, ListOptions, looks, text};
use crate::input::Region;
use crate::note::Notifier;
use crate::{Error, Result};
pub(super) use hosts::is_address;

pub(super) fn convert(
    list: &Region,
    options: &ListOptions,
    raw: bool,
    notes: &Notifier,
) -> Result<Records> {
    if !raw {
        looks::note_unmarked(&text::head(list)?, notes);
    }
    match options.format {
        ListFormat::Hex => hex::convert(list, options.keep_blank_lines || raw, notes),
        ListFormat::Hosts => hosts::convert(list, notes),
        _ => table::convert(list, options, notes),
    }
}

fn bad_line(line: u64, cause: impl std::fmt::Display) -> Error {
    Error::malformed(format!("line {line}: {cause}"))
}

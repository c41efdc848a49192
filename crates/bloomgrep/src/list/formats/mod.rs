//! List formats that need parsing. Each is converted to records once.

mod hex;
mod hosts;
mod layout;
mod rows;
mod table;

use super::options::{ListFormat, ListOptions};
use super::records::Records;
use super::{remarks, text};
use crate::base::{Notifier, Result};
use crate::input::Region;

pub(super) fn convert(
    list: &Region,
    options: &ListOptions,
    raw: bool,
    notes: &Notifier,
) -> Result<Records> {
    if !raw {
        remarks::note_unmarked(&text::head(list)?, notes);
    }
    match options.format {
        ListFormat::Hex => hex::convert(list, options.keep_blank_lines || raw, notes),
        ListFormat::Hosts => hosts::convert(list, notes),
        _ => table::convert(list, options, notes),
    }
}

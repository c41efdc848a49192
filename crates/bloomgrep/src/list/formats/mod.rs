//! List formats that need parsing. Each is converted to records once.

mod clamav;
pub(super) mod feed;
mod head;
mod hex;
mod hosts;
mod layout;
mod reading;
mod rows;
mod table;

use self::feed::FeedLines;
pub(crate) use self::{head::TableHead, reading::HEAD_ROWS};
use super::options::{ListFormat, ListOptions};
use super::records::Records;
use super::syntax::Claim;
use super::{remarks, text};
use crate::base::{Error, NoteKind, Notifier, Result};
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
        _ => (table::convert(list, options, None, notes)?, None),
    })
}

/// A feed is converted if it needs that, and otherwise read in place.
pub(super) enum Feed {
    Converted(Records),
    Lines(Region, FeedLines),
}

pub(super) fn open_feed(
    list: Region,
    options: &ListOptions,
    name: &[u8],
    notes: &Notifier,
) -> Result<Feed> {
    let head = text::long_head(&list)?;
    remarks::note_unmarked(&head, notes);
    if matches!(
        head.trim_ascii_start(),
        [b'<', b'!' | b'?' | b'a'..=b'z' | b'H', ..]
    ) && !options.is_format_given
    {
        return Err(Error::malformed(
            "is HTML or XML, which is not read as a feed; did its download fail?",
        ));
    }
    let note_empty = || notes.send(NoteKind::Empty, "holds no indicators");
    let has_columns = options.pattern_column.is_some() || options.label_column.is_some();
    let table = || table::convert(&list, options, Some(name), notes);
    let records = match options.format {
        ListFormat::Csv | ListFormat::Tsv => table()?,
        ListFormat::Lines if !options.is_format_given && has_columns => table()?,
        ListFormat::Lines if !options.is_format_given && feed::is_json(&head) => {
            feed::convert_json(&list, name)?
        }
        ListFormat::Lines if !options.is_format_given && feed::is_table(&head) => table()?,
        ListFormat::Lines | ListFormat::Hosts => {
            if list.len() == head.len() as u64 && feed::is_blank(&head) {
                note_empty();
            }
            return Ok(Feed::Lines(list, FeedLines::new(name, &head)));
        }
        _ => {
            return Err(Error::unsupported(
                "indicators cannot be written as hex, globs or signatures",
            ));
        }
    };
    if records.size() == 0 {
        note_empty();
    }
    Ok(Feed::Converted(records))
}

//! Hosts files, and lists with a name or address on each line.

use std::ops::ControlFlow;

use crate::base::{NoteKind, Notifier, Result, quoted};
use crate::input::Region;
use crate::list::records::{RecordWriter, Records};
use crate::list::remarks::is_address;
use crate::list::text::bad_line;
use crate::list::{remarks, text};

/// Block lists begin with these so that they can replace the system's own file.
pub(super) const OWN_NAMES: [&str; 12] = [
    "localhost",
    "localhost.localdomain",
    "local",
    "broadcasthost",
    "ip6-localhost",
    "ip6-loopback",
    "ip6-localnet",
    "ip6-mcastprefix",
    "ip6-allnodes",
    "ip6-allrouters",
    "ip6-allhosts",
    "0.0.0.0",
];

pub(super) fn convert(list: &Region, notes: &Notifier) -> Result<Records> {
    let mut records = RecordWriter::default();
    let lines = text::for_each_line(list, |number, line| {
        let entry = text::trim(&line[..memchr::memchr(b'#', line).unwrap_or(line.len())]);
        let mut words = (entry.split(u8::is_ascii_whitespace))
            .filter(|word| !word.is_empty())
            .take_while(|word| !word.starts_with(b";"));
        let several = words.clone().nth(1).is_some();
        let mapped = several && words.clone().next().is_some_and(is_address);
        if mapped {
            words.next();
        }
        for name in words {
            // Words of prose would select lines that have nothing to do with the list.
            let is_prose = several && !mapped && !name.contains(&b'.');
            if is_prose
                || name
                    .iter()
                    .any(|byte| matches!(byte, 0..0x20 | b'|' | b'^' | b',' | b'"'))
            {
                let entry = quoted(entry);
                let cause = format_args!(
                    "{entry} is not a name, an address or a hosts entry; --indicators reads other feeds"
                );
                return Err(bad_line(number, cause));
            }
            if str::from_utf8(name).is_err() {
                remarks::note_line(NoteKind::NotUtf8, number, notes);
            }
            if !(mapped && OWN_NAMES.iter().any(|own| own.as_bytes() == name)) {
                records.push(number, name, b"")?;
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    records.finish(lines)
}

//! Which columns of a table hold its indicators.

use crate::indicator::Indicator;
use crate::list::formats::rows::Row;
use crate::list::text;

/// Words for a column of any type.
const GENERAL: [&str; 6] = [
    "indicator",
    "ioc",
    "value",
    "observable",
    "artifact",
    "list",
];
const TYPES: [&str; 25] = [
    "c2",
    "cnc",
    "server",
    "domain",
    "host",
    "hostname",
    "fqdn",
    "url",
    "uri",
    "ip",
    "ipv4",
    "ipv6",
    "ipaddress",
    "addr",
    "address",
    "cidr",
    "network",
    "range",
    "prefix",
    "hash",
    "md5",
    "sha1",
    "sha256",
    "sha512",
    "email",
];
/// Words for a column that is about an indicator, though it may hold names and links itself.
const ASIDES: [&str; 26] = [
    "type",
    "kind",
    "id",
    "link",
    "ref",
    "reference",
    "detail",
    "source",
    "feed",
    "reporter",
    "author",
    "meta",
    "status",
    "date",
    "time",
    "seen",
    "comment",
    "note",
    "desc",
    "description",
    "tag",
    "malware",
    "family",
    "threat",
    "name",
    "count",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heading {
    General,
    Type,
    Aside,
    Other,
}

impl Heading {
    pub(super) fn of(name: &[u8]) -> Self {
        let name = String::from_utf8_lossy(name)
            .to_lowercase()
            .replace("sha-", "sha")
            .replace("e-mail", "email");
        let name = name
            .replace("domain name", "domain")
            .replace("domain_name", "domain")
            .replace("host name", "host");
        let words = || name.split(|letter: char| !letter.is_alphanumeric());
        let is_in = |word: &str, known: &[&str]| {
            [Some(word), word.strip_suffix('s'), word.strip_suffix("es")]
                .iter()
                .flatten()
                .any(|own| known.contains(own))
        };
        let has = |known: &[&str]| words().any(|word| is_in(word, known));
        // `source_ip` and `malware_url` hold indicators, unlike `source_url` and `ioc_type`.
        let is_aside =
            has(&ASIDES) && !has(&["ip", "md5", "sha1", "sha256"]) && !has(&["malware", "threat"])
                || has(&["type", "id"]);
        match (has(&GENERAL), has(&TYPES)) {
            (true, _) if !is_aside => Self::General,
            (_, true) if !is_aside => Self::Type,
            _ if has(&ASIDES) => Self::Aside,
            _ => Self::Other,
        }
    }

    pub(super) fn names_indicators(self) -> bool {
        matches!(self, Self::General | Self::Type)
    }
}

fn is_typed(cell: &[u8]) -> bool {
    let mut words = text::trim(cell).split(|byte| b" ,;|\n".contains(byte));
    Indicator::parse(text::trim(cell)).is_typed()
        || words
            .next()
            .is_some_and(|word| Indicator::parse(word).is_typed())
}

/// The header, if there is one, and the columns, of which there may be none.
pub(in crate::list::formats) fn choose_columns(rows: &[Row]) -> (Option<&Row>, Vec<usize>) {
    let is_data = |row: &Row| !row.is_comment() && row.filled() > 1 && row.cells().any(is_typed);
    let first = rows.iter().position(is_data).unwrap_or(rows.len());
    let known = |row: &Row| {
        row.cells()
            .filter(|cell| cell.len() < 40 && Heading::of(cell) != Heading::Other)
            .count()
    };
    let header = (0..first).filter(|&index| rows[index].width() > 1 && known(&rows[index]) > 0);
    let header = header.max_by_key(|&index| (known(&rows[index]), index));
    let data = || {
        rows[header.map_or(0, |index| index + 1)..]
            .iter()
            .filter(|row| !row.is_comment())
    };
    let header = header.map(|index| &rows[index]);
    let (mut named, mut typed, mut constant) = (Vec::new(), Vec::new(), Vec::new());
    for column in 0..rows.iter().map(Row::width).max().unwrap_or(0).min(1 << 12) {
        let cells: Vec<_> = data()
            .filter_map(|row| row.cell(column))
            .map(text::trim)
            .filter(|cell| cell.len() > 1)
            .collect();
        let count = cells.iter().filter(|cell| is_typed(cell)).count();
        match header
            .and_then(|row| row.cell(column))
            .map_or(Heading::Other, Heading::of)
        {
            Heading::General => named.push(column),
            Heading::Type if count > 0 || cells.is_empty() => named.push(column),
            _ if count * 2 < cells.len().max(1) => {}
            Heading::Aside => constant.push(column),
            _ if cells.len() > 1 && cells.iter().all(|cell| *cell == cells[0]) => {
                constant.push(column)
            }
            _ => typed.push(column),
        }
    }
    named.append(&mut typed);
    named.sort_unstable();
    // A column of sources or links is the last resort.
    (header, if named.is_empty() { constant } else { named })
}

/// The column that holds the first address of a range, if the next one holds the last.
pub(in crate::list::formats) fn start_of_span(header: &Row) -> Option<usize> {
    let has = |column: usize, words: [&str; 4]| {
        header.cell(column).is_some_and(|cell| {
            let cell = String::from_utf8_lossy(cell).to_lowercase();
            words.iter().any(|word| cell.contains(word))
        })
    };
    (0..header.width()).find(|&column| {
        has(column, ["start", "first", "from", "begin"])
            && has(column + 1, ["end", "last", "to", "stop"])
    })
}

//! A look at the first inputs, for the plan. It consumes nothing.

use std::fs::{self, File};
use std::io::Seek;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use super::{Input, Source, stdin_file};

const MAX_INPUTS: usize = 256;
const PLACES: u64 = 16;
const PLACE_SIZE: u64 = 4 << 10;

pub(crate) struct Survey {
    /// The inputs that were taken from the iterator, still unopened.
    pub inputs: Vec<Input>,
    /// Text from places spread evenly over those of them that have a size.
    pub sample: Vec<u8>,
    /// The size of all inputs together, if known.
    pub bytes: Option<u64>,
    /// One of them is a pipe, a terminal or the like.
    pub live: bool,
}

impl Survey {
    pub(crate) fn take(rest: &mut impl Iterator<Item = Input>) -> Self {
        let inputs: Vec<_> = rest.take(MAX_INPUTS).collect();
        let extents: Vec<_> = inputs.iter().map(extent).collect();
        let live = extents.contains(&None);
        let total: u64 = extents.iter().flatten().map(|at| at.end - at.start).sum();

        let stride = total.div_ceil(PLACES).max(PLACE_SIZE);
        let mut sample = Vec::new();
        let mut ahead = 0;
        for (input, extent) in inputs.iter().zip(extents) {
            let Some(extent) = extent else { continue };
            let mut position = extent.start + ahead;
            while position < extent.end {
                let place = position..extent.end.min(position + PLACE_SIZE);
                // An input that cannot be read is reported when its turn comes.
                let _ = append(input, place, &mut sample);
                position += stride;
            }
            ahead = position - extent.end;
        }
        let bytes = (!live && inputs.len() < MAX_INPUTS).then_some(total);
        Self {
            inputs,
            sample,
            bytes,
            live,
        }
    }
}

/// The bytes that the input will yield, or `None` for a stream.
fn extent(input: &Input) -> Option<Range<u64>> {
    match &input.source {
        Source::Path(path) => match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => Some(0..metadata.len()),
            Ok(metadata) if !metadata.is_dir() => None,
            _ => Some(0..0),
        },
        Source::File(open) => {
            let metadata = open().and_then(|file| file.metadata());
            Some(0..metadata.map_or(0, |metadata| metadata.len()))
        }
        Source::Stdin => {
            let mut file = stdin_file().ok()?;
            let len = file.metadata().ok().filter(fs::Metadata::is_file)?.len();
            Some(file.stream_position().ok()?.min(len)..len)
        }
        Source::Bytes(bytes) => Some(0..bytes.len() as u64),
        Source::Reader(_) => None,
    }
}

fn append(input: &Input, place: Range<u64>, sample: &mut Vec<u8>) -> Option<()> {
    let file = match &input.source {
        Source::Path(path) => File::open(path).ok()?,
        Source::File(open) => open().ok()?,
        Source::Stdin => stdin_file().ok()?,
        Source::Bytes(bytes) => {
            sample.extend_from_slice(&bytes[place.start as usize..place.end as usize]);
            return Some(());
        }
        Source::Reader(_) => return None,
    };
    let mut buffer = [0; PLACE_SIZE as usize];
    let buffer = &mut buffer[..(place.end - place.start) as usize];
    let read = file.read_at(buffer, place.start).ok()?;
    sample.extend_from_slice(&buffer[..read]);
    Some(())
}

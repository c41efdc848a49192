//! A look at the first inputs, for the plan. It consumes nothing.

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::ops::Range;

use super::opened::Opened;
use super::region::Region;
use super::source::{Input, Source, stdin_file};
use crate::base::Notifier;

const MAX_INPUTS: usize = 256;
const PLACES: u64 = 16;
pub(crate) const PLACE_SIZE: u64 = 4 << 10;

/// A guess at how much larger a file's text is, if it has to be decoded.
const EXPANSION: u64 = 4;

/// Of an input in memory, enough to decode the first block.
const MAX_COPY: usize = 1 << 20;

pub(crate) struct Survey {
    /// The inputs that were taken from the iterator, still unopened.
    pub inputs: Vec<Input>,
    /// Text from places spread evenly over those of them that have a size.
    pub sample: Vec<u8>,
    /// The size of all inputs together, if known. For decoded ones it is an estimate.
    pub bytes: Option<u64>,
    /// None of the sampled inputs has to be decoded.
    pub exact: bool,
    /// No input can need a decompressor.
    pub is_plain: bool,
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
        let (mut ahead, mut encoded) = (0, 0);
        let mut is_plain = !live && inputs.len() < MAX_INPUTS;
        for (input, extent) in inputs.iter().zip(extents) {
            let Some(extent) = extent else { continue };
            let len = extent.end - extent.start;
            let starts: Vec<_> = (ahead..len).step_by(stride as usize).collect();
            let covered = starts.len() as u64 * stride;
            is_plain &= input.decoding.memory.is_none()
                || append(input, extent.clone(), &[], &mut sample) != Some(false);
            // An input that cannot be read is reported when its turn comes.
            if !starts.is_empty() && append(input, extent, &starts, &mut sample) == Some(false) {
                encoded += covered;
            }
            ahead = ahead + covered - len;
        }
        let total = total + encoded.min(total) * (EXPANSION - 1);
        let bytes = (!live && inputs.len() < MAX_INPUTS).then_some(total);
        Self {
            inputs,
            sample,
            bytes,
            exact: encoded == 0,
            is_plain,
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

/// Adds the text at each of `starts` to `sample`. Returns false if the input has to be decoded,
/// in which case as much text is taken from its beginning.
fn append(input: &Input, extent: Range<u64>, starts: &[u64], sample: &mut Vec<u8>) -> Option<bool> {
    let size = PLACE_SIZE as usize;
    let region = match &input.source {
        Source::Path(path) => Region::file(File::open(path).ok()?, extent),
        Source::File(open) => Region::file(open().ok()?, extent),
        Source::Stdin => Region::file(stdin_file().ok()?, extent),
        Source::Bytes(bytes) => Region::memory(bytes[..bytes.len().min(MAX_COPY)].to_vec()),
        Source::Reader(_) => return None,
    };
    #[cfg(feature = "compression")]
    if input.decoding.opens_archives {
        let members = super::archive::Members::new(
            Default::default(),
            Ok(Opened::Region(region)),
            input.decoding.clone(),
            Notifier::default(),
        );
        for opened in members
            .take(starts.len())
            .filter_map(|(_, opened)| opened.ok())
        {
            let _ = opened.into_reader().take(PLACE_SIZE).read_to_end(sample);
        }
        return Some(false);
    }
    let opened = input
        .decoding
        .apply(Opened::Region(region), Notifier::default())
        .ok()?;
    match (opened, &input.source) {
        (Opened::Region(_), Source::Bytes(bytes)) => {
            for &start in starts {
                sample.extend(bytes[start as usize..].iter().take(size));
            }
        }
        (Opened::Region(region), _) => {
            let mut buffer = [0; PLACE_SIZE as usize];
            for &start in starts {
                let read = region.read_at(start, &mut buffer).ok()?;
                sample.extend_from_slice(&buffer[..read]);
            }
        }
        (text, _) => {
            let _ = text
                .into_reader()
                .take(starts.len() as u64 * PLACE_SIZE)
                .read_to_end(sample);
            return Some(false);
        }
    }
    Some(true)
}

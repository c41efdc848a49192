//! Cuts inputs, or the members of archives, into pieces that overlap.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::{Error, Notifier};
use crate::input::{Buffers, Input, Lease, Opened, Texts, note_packing, read_some};

/// What a block holds before its first start, for `\b` and look-behind.
const BEHIND: usize = 256;
const LEAST_BLOCK: usize = 256 << 10;

pub(super) struct Piece {
    pub input: usize,
    pub name: PathBuf,
    pub buffer: Lease<Vec<u8>>,
    pub len: usize,
    pub offset: u64,
    /// The starts that it reports begin here.
    pub first: usize,
    pub ends_input: bool,
    /// What ended the input early.
    pub error: Option<Error>,
}

pub(super) struct Pieces<'a, I> {
    inputs: I,
    /// What is left of the latest input, and who hears of its notes.
    members: (Texts, Notifier),
    skipped: &'a AtomicUsize,
    buffers: Buffers,
    /// More than the reach of any pattern.
    ahead: usize,
    /// Counts inputs, from 1.
    input: usize,
    open: Option<(PathBuf, Box<dyn Read + Send>)>,
    /// The end of the last piece, and its offset.
    carried: (Vec<u8>, u64),
}

impl<'a, I: Iterator<Item = Input>> Pieces<'a, I> {
    /// The input whose number is in `skipped` is read no further.
    pub fn new(inputs: I, skipped: &'a AtomicUsize, ahead: usize) -> Self {
        Self {
            inputs,
            members: (Box::new(std::iter::empty()), Notifier::default()),
            skipped,
            buffers: Buffers::default(),
            ahead,
            input: 0,
            open: None,
            carried: Default::default(),
        }
    }

    fn open_next(&mut self) -> Option<(PathBuf, io::Result<Opened>)> {
        loop {
            if let Some(member) = self.members.0.next() {
                return Some(member);
            }
            let input = self.inputs.next()?;
            let notes = input.notifier();
            self.members = (input.on_note(|_| {}).into_texts(), notes);
        }
    }

    pub fn next(&mut self) -> Option<Piece> {
        let mut error = None;
        let (name, mut reader) = match self
            .open
            .take()
            .filter(|_| self.skipped.load(Relaxed) != self.input)
        {
            Some(open) => open,
            None => {
                let (name, opened) = self.open_next()?;
                (self.input, self.carried) = (self.input + 1, Default::default());
                let opened = (opened.map(Opened::into_reader))
                    .map_err(|cause| error = Some(Error::io(cause).at(&name)));
                (name, opened.unwrap_or_else(|()| Box::new(io::empty())))
            }
        };
        let (mut buffer, (carried, offset)) = (self.buffers.lease(), &mut self.carried);
        let size = BEHIND + LEAST_BLOCK.max(4 * self.ahead) + self.ahead;
        buffer.resize(size, 0);
        buffer[..carried.len()].copy_from_slice(carried);
        let (mut len, first) = (carried.len(), carried.len().min(BEHIND));
        while len < size {
            match read_some(&mut reader, &mut buffer[len..]) {
                Ok(0) => break,
                Ok(read) => len += read,
                Err(cause) => {
                    error = Some(Error::io(cause).at(&name));
                    break;
                }
            }
        }
        if carried.is_empty() {
            note_packing(&buffer[..len], &self.members.1.renamed(&name));
        }
        let piece = Piece {
            input: self.input,
            name,
            len,
            offset: *offset,
            first,
            ends_input: len < size,
            error,
            buffer,
        };
        if !piece.ends_input {
            let from = size - self.ahead - BEHIND;
            piece.buffer[from..].clone_into(carried);
            *offset += from as u64;
            self.open = Some((piece.name.clone(), reader));
        }
        Some(piece)
    }
}

//! Decodes an input ahead of its reader: on a thread of its own, or on several if it is BGZF.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::{iter, thread};

use super::chunk::CHUNK_SIZE;
use super::decode::compression::{BGZF_END, Compression, bgzf_block_size};
use super::opened::Reader;
use super::source::Input;
use crate::base::{Error, Result, try_ordered};

/// The header of a block of BGZF.
const HEADER: usize = 18;
/// Blocks that are decoded as one job. Each holds at most 64 KiB.
const BLOCKS: usize = 4;
const WAITING_PIECES: usize = 4;

/// The text of `input`.
pub fn read_ahead(input: Input, threads: usize) -> Result<Reader> {
    if threads < 2 {
        return input.into_reader();
    }
    let (name, decoding) = (input.name().to_owned(), input.decoding.clone());
    let (head, mut input) = input.raw(true).peek(HEADER as u64)?;
    let restored = move |mut input: Input| {
        input.decoding = decoding.clone();
        input
    };
    if Compression::sniff(&head, true).found().is_none() {
        return restored(input).into_reader();
    }
    let (sender, pieces) = sync_channel(WAITING_PIECES);
    let decode = move || {
        let mut outcome = Ok(());
        if bgzf_block_size(&head).is_some() {
            let rest = input
                .into_reader()
                .and_then(|bytes| send_blocks(bytes, threads, &sender));
            input = Input::reader(rest.unwrap_or_else(|error| {
                outcome = Err(error);
                Box::new(io::empty())
            }));
        }
        let outcome =
            outcome.and_then(|()| send_all(restored(input).into_binary_reader()?, &sender));
        // If nobody listens any more, nobody needs to know.
        let _ = sender.send(outcome.map(|()| Vec::new()));
    };
    (thread::Builder::new().spawn(decode)).map_err(|error| Error::io(error).at(&name))?;
    let unpacked = Received {
        pieces,
        piece: Cursor::default(),
        has_ended: false,
    };
    Input::reader(unpacked).named(name).into_reader()
}

type Sender = SyncSender<Result<Vec<u8>>>;

fn send(piece: Vec<u8>, sender: &Sender) -> Result<()> {
    match piece.is_empty() {
        true => Ok(()),
        false => sender.send(Ok(piece)).map_err(|_| Error::stopped()),
    }
}

fn send_all(mut bytes: Reader, sender: &Sender) -> Result<()> {
    loop {
        let mut piece = Vec::with_capacity(CHUNK_SIZE);
        let read = bytes
            .by_ref()
            .take(CHUNK_SIZE as u64)
            .read_to_end(&mut piece);
        send(piece, sender)?;
        if read.map_err(Error::io)? == 0 {
            return Ok(());
        }
    }
}

/// Returns the bytes that are left to the usual decoder, which judges how the file ends. They begin
/// with the last whole block.
fn send_blocks(mut bytes: Reader, threads: usize, sender: &Sender) -> Result<Reader> {
    let (mut last, mut stray, mut has_ended) = (Vec::new(), Vec::new(), false);
    let mut next_job = || {
        let mut job = Vec::new();
        for _ in 0..BLOCKS {
            let mut take =
                |len: usize, to: &mut Vec<u8>| bytes.by_ref().take(len as u64).read_to_end(to);
            take(HEADER, &mut stray)?;
            let size = bgzf_block_size(&stray).filter(|&size| size > HEADER);
            take(size.map_or(0, |size| size - HEADER), &mut stray)?;
            if size != Some(stray.len()) {
                return Ok((job, true));
            }
            job.append(&mut last);
            std::mem::swap(&mut last, &mut stray);
        }
        Ok((job, false))
    };
    let jobs = iter::from_fn(|| {
        let job: io::Result<_> = (!has_ended).then(&mut next_job)?;
        has_ended = !matches!(job, Ok((_, false)));
        Some(job)
    });
    let decode = |(): &mut (), job: io::Result<(Vec<u8>, bool)>| {
        let (mut blocks, mut piece) = (job.map_err(Error::io)?.0, Vec::with_capacity(BLOCKS << 16));
        blocks.extend(BGZF_END);
        let mut unpacked = Input::bytes(blocks)
            .into_binary_reader()?
            .take(BLOCKS as u64 * (1 << 16) + 1);
        match unpacked.read_to_end(&mut piece).map_err(Error::io)? > BLOCKS << 16 {
            true => Err(Error::malformed("a block of BGZF holds more than 64 KiB")),
            false => Ok(piece),
        }
    };
    try_ordered(threads, jobs, decode, |piece| send(piece, sender))?;
    Ok(Box::new(Cursor::new([last, stray].concat()).chain(bytes)))
}

/// An empty piece is the end.
struct Received {
    pieces: Receiver<Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl Read for Received {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 && !self.has_ended {
            let piece = self
                .pieces
                .recv()
                .map_err(|_| io::Error::other("decoding stopped early"))??;
            (self.has_ended, self.piece) = (piece.is_empty(), Cursor::new(piece));
        }
        self.piece.read(buffer)
    }
}

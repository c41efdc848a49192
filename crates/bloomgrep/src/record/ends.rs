//! Cuts an input at the true ends of its records.

use std::any::Any;
use std::sync::Arc;

use memchr::{memchr2_iter, memrchr2};

use super::csv;
use super::layout::{Kind, Layout, is_json};
use super::options::RecordOptions;
use crate::base::Result;
use crate::input::{Framing, RecordEnds, RecordsOf};
use crate::list::HEAD_ROWS;

/// The bytes from which a layout is told, whatever the size of chunks.
const HEAD: usize = 256 << 10;
/// A quote that is still open after this many bytes is taken never to close.
const LONGEST_QUOTED: usize = 256 << 20;

pub(crate) struct Ends {
    options: RecordOptions,
    is_live: bool,
    longest_quoted: usize,
    layout: Option<Arc<Layout>>,
    /// The bytes that must be held before an end is looked for again, so that a long record takes linear time.
    awaited: usize,
    /// The bytes before the first record, until they have been passed on.
    skipped: usize,
}

fn last_line_end(bytes: &[u8]) -> Option<usize> {
    memrchr2(b'\n', b'\r', bytes).map(|at| at + 1)
}

/// A last CR may be half of a CRLF.
fn settled(bytes: &[u8]) -> &[u8] {
    bytes.strip_suffix(b"\r").unwrap_or(bytes)
}

impl Ends {
    pub fn of_each_input(options: &RecordOptions, framing: Framing) -> Box<RecordsOf<'_>> {
        let longest_quoted = LONGEST_QUOTED.min(framing.max_line / 2);
        Box::new(move |is_live| {
            Box::new(Self {
                options: options.clone(),
                is_live,
                longest_quoted,
                layout: None,
                awaited: 0,
                skipped: 0,
            })
        })
    }

    /// The first lines, once there are enough.
    fn head<'a>(&self, bytes: &'a [u8], is_last: bool) -> Option<&'a [u8]> {
        let has_rows = || memchr2_iter(b'\n', b'\r', bytes).count() > 4 * HEAD_ROWS;
        if is_last {
            return Some(bytes);
        }
        if bytes.len() < HEAD && !(self.is_live && (is_json(bytes, &self.options) || has_rows())) {
            return None;
        }
        let end = last_line_end(settled(&bytes[..bytes.len().min(HEAD)]))
            .or_else(|| last_line_end(settled(bytes)))?;
        Some(&bytes[..end])
    }

    fn find_end(&mut self, bytes: &[u8], is_last: bool) -> Result<Option<usize>> {
        if self.layout.is_none()
            && let Some(head) = self.head(bytes, is_last)
        {
            let layout = Layout::new(head, is_last, &self.options)?;
            (self.skipped, self.layout) = (layout.header.end, Some(Arc::new(layout)));
        }
        let Some(layout) = &self.layout else {
            return Ok(None);
        };
        if is_last {
            return Ok(Some(bytes.len()));
        }
        let records = settled(&bytes[self.skipped..]);
        let end = match &layout.kind {
            Kind::Table(table) => csv::last_end(records, table.head.delimiter)
                .or_else(|| last_line_end(records).filter(|_| records.len() > self.longest_quoted)),
            Kind::Json(_) => last_line_end(records),
        };
        Ok(end.map(|end| end + std::mem::take(&mut self.skipped)))
    }
}

impl RecordEnds for Ends {
    fn last_end(&mut self, bytes: &[u8], is_last: bool) -> Result<Option<usize>> {
        if bytes.len() < self.awaited && !is_last {
            return Ok(None);
        }
        let end = self.find_end(bytes, is_last)?;
        self.awaited = if end.is_none() && bytes.len() > HEAD {
            bytes.len() + bytes.len() / 4
        } else {
            0
        };
        Ok(end)
    }

    fn layout(&self) -> Option<Arc<dyn Any + Send + Sync>> {
        Some(self.layout.clone()?)
    }
}

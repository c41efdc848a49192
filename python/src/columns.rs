//! Searches a column, a block of rows at a time and on all cores.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use arrow_buffer::{BooleanBuffer, BooleanBufferBuilder};
use arrow_data::ArrayData;
use bloomgrep::internal::{BLOCK_BYTES, RowBuffers, RowMatcher, try_ordered};
use bloomgrep::{Match, Replacement};
use pyo3::prelude::*;

use crate::arrow::{Column, write};
use crate::error::exception;
use crate::text::CodePoints;
use crate::wait::cores;

/// Neighbouring rows of a column. A null is there as an empty row.
struct Job<'a> {
    first_row: usize,
    rows: Vec<&'a [u8]>,
    nulls: Vec<usize>,
}

/// A long row gets a job of its own, so that it is searched in place.
fn jobs<'a>(column: &'a Column, stop: &'a AtomicBool) -> impl Iterator<Item = Job<'a>> + Send {
    let (mut rest, mut first_row) = (column.rows().peekable(), 0);
    std::iter::from_fn(move || {
        let (mut rows, mut nulls, mut bytes) = (Vec::new(), Vec::new(), 0);
        let size = |row: &Option<&[u8]>| row.map_or(0, <[u8]>::len) + 1;
        while let Some(row) = rest.next_if(|row| bytes == 0 || bytes + size(row) <= BLOCK_BYTES) {
            bytes += size(&row);
            nulls.extend(row.is_none().then_some(rows.len()));
            rows.push(row.unwrap_or_default());
        }
        let job = Job {
            first_row,
            rows,
            nulls,
        };
        first_row += job.rows.len();
        (bytes > 0 && !stop.load(Ordering::Relaxed)).then_some(job)
    })
}

/// Whether each row has a match, in the column's own chunks.
pub fn contains(
    matcher: &RowMatcher,
    column: &Column,
    stop: &AtomicBool,
) -> PyResult<Vec<ArrayData>> {
    let len = column.len();
    let [mut values, mut valid] = [len; 2].map(BooleanBufferBuilder::new);
    valid.append_n(len, true);
    try_ordered(
        cores(),
        jobs(column, stop),
        |block: &mut RowBuffers, job| {
            Ok((
                matcher
                    .matcher()
                    .checked(|_| matcher.contains(&job.rows, block))?,
                job,
            ))
        },
        |(found, job)| {
            values.append_slice(&found);
            for null in job.nulls {
                valid.set_bit(job.first_row + null, false);
            }
            Ok(())
        },
    )
    .map_err(exception)?;
    // Rows are missing only after an interrupt, when nobody takes the result.
    values.resize(len);
    let (values, valid, mut start) = (values.finish(), valid.finish(), 0);
    let chunks = column.chunks.iter().map(|chunk| {
        let part = |bits: &BooleanBuffer| bits.slice(start, chunk.len());
        let booleans = write::booleans(part(&values), part(&valid));
        start += chunk.len();
        booleans
    });
    chunks.collect()
}

pub const MATCH_COLUMNS: [&str; 4] = ["row", "pattern", "start", "end"];

/// The [`MATCH_COLUMNS`] of every match.
pub fn matches(
    matcher: &RowMatcher,
    column: &Column,
    overlapping: bool,
    stop: &AtomicBool,
) -> PyResult<[Vec<i64>; 4]> {
    let search = |block: &mut RowBuffers, job: Job<'_>| {
        let (mut found, mut current, mut points) = (Vec::new(), 0, CodePoints::default());
        let visit = |row: usize, own: Match| {
            let (pattern, range) = (own.pattern(), own.range());
            if stop.load(Ordering::Relaxed) {
                return ControlFlow::Break(());
            }
            if row != current {
                (current, points) = (row, CodePoints::default());
            }
            let range = match column.is_text {
                _ if range.is_empty() && job.nulls.binary_search(&row).is_ok() => None,
                true => points.range(job.rows[row], range),
                false => Some(range),
            };
            found.extend(range.map(|range| [job.first_row + row, pattern, range.start, range.end]));
            ControlFlow::Continue(())
        };
        let _ = matcher
            .matcher()
            .checked(|_| matcher.for_each_match(&job.rows, overlapping, block, visit))?;
        Ok(found)
    };
    let mut table: [Vec<i64>; 4] = Default::default();
    try_ordered(cores(), jobs(column, stop), search, |found| {
        for (index, values) in table.iter_mut().enumerate() {
            values.extend(found.iter().map(|fields| fields[index] as i64));
        }
        Ok(())
    })
    .map_err(exception)?;
    Ok(table)
}

/// Gives `take` each row with its leftmost-longest matches, and `keep` what it made of each job.
fn fold_rows<T: Default + Send>(
    matcher: &RowMatcher,
    column: &Column,
    stop: &AtomicBool,
    take: impl Fn(&mut T, &[u8], &[Match]) -> bloomgrep::Result<()> + Sync,
    mut keep: impl FnMut(T) + Send,
) -> PyResult<Vec<bool>> {
    let search = |block: &mut RowBuffers, job: Job<'_>| {
        let (mut matches, mut counts, mut made) =
            (Vec::new(), vec![0; job.rows.len()], T::default());
        let visit = |row: usize, found| {
            matches.push(found);
            counts[row] += 1;
            ControlFlow::Continue(())
        };
        let _ = matcher
            .matcher()
            .checked(|_| matcher.for_each_match(&job.rows, false, block, visit))?;
        let mut rest = &matches[..];
        for (row, count) in job.rows.iter().zip(counts) {
            take(&mut made, row, rest.split_off(..count).unwrap_or_default())?;
        }
        Ok(made)
    };
    try_ordered(cores(), jobs(column, stop), search, |made| {
        keep(made);
        Ok(())
    })
    .map_err(exception)?;
    Ok(column.rows().map(|row| row.is_some()).collect())
}

/// How many matches each row has.
pub fn count(matcher: &RowMatcher, column: &Column, stop: &AtomicBool) -> PyResult<ArrayData> {
    let mut counts = Vec::new();
    let take = |own: &mut Vec<i64>, row: &[u8], matches: &[Match]| {
        own.push(count_in(row, matches.iter().copied(), column.is_text) as i64);
        Ok(())
    };
    let valid = fold_rows(matcher, column, stop, take, |own| counts.extend(own))?;
    write::counts(counts, valid)
}

/// As many as `find_all` gives.
pub fn count_in(text: &[u8], matches: impl Iterator<Item = Match>, is_text: bool) -> usize {
    let is_inside = |found: &Match| {
        is_text
            && found.range().is_empty()
            && text
                .get(found.start())
                .is_some_and(|byte| byte & 0xc0 == 0x80)
    };
    matches.filter(|found| !is_inside(found)).count()
}

pub fn replace(
    matcher: &RowMatcher,
    column: &Column,
    replacement: &Replacement,
    stop: &AtomicBool,
) -> PyResult<ArrayData> {
    let (mut bytes, mut offsets) = (Vec::new(), vec![0]);
    let take = |(own, ends): &mut (Vec<u8>, Vec<usize>), row: &[u8], matches: &[Match]| {
        replacement.in_text(matcher.matcher(), row, matches.iter().copied(), own)?;
        ends.push(own.len());
        Ok(())
    };
    let valid = fold_rows(matcher, column, stop, take, |(own, ends)| {
        offsets.extend(ends.iter().map(|end| (bytes.len() + end) as i64));
        bytes.extend(own);
    })?;
    write::texts(column.is_text, offsets, bytes, valid)
}

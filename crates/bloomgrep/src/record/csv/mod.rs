//! Tables. Quotes mean what they do to Python's `csv`, but spaces may stand around a quoted cell.
//!
//! `marks` finds the cells of well-quoted rows with bit masks, and `row` takes any other row byte
//! by byte. `ends` finds where rows end without reading their cells.

mod ends;
mod marks;
mod read;
mod row;

pub(super) use ends::last_end;
pub(super) use read::{Buffers, Table};
pub(super) use row::after_line_end;

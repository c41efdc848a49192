//! The rows of one Arrow array, read in place.
//!
//! The C interface gives no buffer sizes, so like any consumer we trust the producer's offsets.

use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::DataType;
use arrow_schema::ffi::FFI_ArrowSchema;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

/// How the rows of a column are stored.
#[derive(Clone)]
pub(super) enum Layout {
    Null,
    Offsets32,
    Offsets64,
    Views,
    /// Keys of this many bytes. No valid key is negative, so their sign does not matter.
    Dictionary(usize, Box<Layout>),
}

impl Layout {
    /// The layout, and whether the rows are text.
    pub fn of(schema: &FFI_ArrowSchema) -> PyResult<(Self, bool)> {
        if schema.release().is_none() {
            return Err(PyValueError::new_err("the Arrow schema was used before"));
        }
        let layout = match (schema.format(), schema.dictionary()) {
            (key, Some(values)) => {
                let (values, is_text) = Self::of(values)?;
                let width = match key {
                    "c" | "C" => 1,
                    "s" | "S" => 2,
                    "i" | "I" => 4,
                    _ => 8,
                };
                return Ok((Self::Dictionary(width, Box::new(values)), is_text));
            }
            ("n", _) => Self::Null,
            ("u" | "z", _) => Self::Offsets32,
            ("U" | "Z", _) => Self::Offsets64,
            ("vu" | "vz", _) => Self::Views,
            (format, _) => {
                let name = match DataType::try_from(schema) {
                    Ok(DataType::Struct(_)) => "a table: pick one of its columns".into(),
                    Ok(other) => other.to_string(),
                    Err(_) => format!("the Arrow format '{format}'"),
                };
                return Err(PyTypeError::new_err(format!(
                    "expected a column of strings or binary, got {name}"
                )));
            }
        };
        Ok((layout, !schema.format().ends_with(['z', 'Z'])))
    }

    fn fits(&self, array: &FFI_ArrowArray) -> bool {
        match self {
            Self::Null => true,
            Self::Offsets32 | Self::Offsets64 => array.num_buffers() == 3,
            Self::Views => array.num_buffers() >= 3,
            Self::Dictionary(_, values) => {
                array.num_buffers() == 2 && array.dictionary().is_some_and(|own| values.fits(own))
            }
        }
    }
}

/// An array of strings or binary, which keeps its producer's memory alive.
pub struct Chunk {
    array: FFI_ArrowArray,
    layout: Layout,
}

impl Chunk {
    pub(super) fn new(array: FFI_ArrowArray, layout: Layout) -> PyResult<Self> {
        if array.is_released() || !layout.fits(&array) {
            return Err(PyValueError::new_err(
                "the Arrow array was used before, or does not fit its schema",
            ));
        }
        Ok(Self { array, layout })
    }

    pub fn len(&self) -> usize {
        self.array.len()
    }

    /// The bytes of a row, or `None` for a null.
    #[inline]
    pub fn row(&self, index: usize) -> Option<&[u8]> {
        row(&self.array, &self.layout, index)
    }

    pub fn rows(&self) -> impl Iterator<Item = Option<&[u8]>> + Send {
        (0..self.len()).map(|index| self.row(index))
    }
}

#[inline]
fn row<'a>(array: &'a FFI_ArrowArray, layout: &Layout, index: usize) -> Option<&'a [u8]> {
    if index >= array.len() || matches!(layout, Layout::Null) {
        return None;
    }
    let at = array.offset() + index;
    // SAFETY: the array has its layout's buffers, and the row is one of its own. The interface
    // promises that they cover that row and stay unchanged until the array is released.
    unsafe {
        let validity = array.buffer(0);
        if !validity.is_null() && item::<u8>(validity, at / 8) >> (at % 8) & 1 == 0 {
            return None;
        }
        let items = array.buffer(1);
        let (buffer, start, len) = match layout {
            Layout::Null => return None,
            Layout::Offsets32 => {
                let [start, end] = [at, at + 1].map(|at| item::<u32>(items, at) as usize);
                (array.buffer(2), start, end.saturating_sub(start))
            }
            Layout::Offsets64 => {
                let [start, end] = [at, at + 1].map(|at| item::<u64>(items, at) as usize);
                (array.buffer(2), start, end.saturating_sub(start))
            }
            Layout::Views => match item::<[u32; 4]>(items, at).map(|field| field as usize) {
                [len @ ..=12, ..] => (items, at * 16 + 4, len),
                [len, _, buffer, start] => (array.buffer(2 + buffer), start, len),
            },
            Layout::Dictionary(width, values) => {
                let key = match width {
                    1 => item::<u8>(items, at).into(),
                    2 => item::<u16>(items, at).into(),
                    4 => item::<u32>(items, at) as usize,
                    _ => item::<u64>(items, at) as usize,
                };
                return row(array.dictionary()?, values, key);
            }
        };
        // A buffer with no bytes may be a null pointer.
        Some(match len {
            0 => &[],
            _ => std::slice::from_raw_parts(buffer.add(start), len),
        })
    }
}

/// # Safety
/// `buffer` must hold more than `index` items. It need not be aligned.
#[inline]
unsafe fn item<T>(buffer: *const u8, index: usize) -> T {
    // SAFETY: as the caller promises.
    unsafe { buffer.cast::<T>().add(index).read_unaligned() }
}

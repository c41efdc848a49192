//! Takes a column from any Python object that offers one.

use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::ffi::FFI_ArrowSchema;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::chunk::{Chunk, Layout};
use super::stream::Stream;

/// A column of strings or binary, borrowed from its producer.
pub struct Column {
    pub chunks: Vec<Chunk>,
    /// The rows are UTF-8, not binary.
    pub is_text: bool,
    /// It came as a stream, not as one array.
    pub is_chunked: bool,
}

impl Column {
    pub fn is_offered_by(object: &Bound<'_, PyAny>) -> PyResult<bool> {
        Ok(object.hasattr("__arrow_c_array__")? || object.hasattr("__arrow_c_stream__")?)
    }

    pub fn read(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let py = object.py();
        Self::import(object).or_else(|error| {
            if !error.is_instance_of::<PyTypeError>(py) {
                return Err(error);
            }
            let Some(arrays) = py
                .import("bloomgrep._columns")?
                .call_method1("as_arrays", (object,))?
                .extract::<Option<Vec<Bound<'_, PyAny>>>>()?
            else {
                return Err(error);
            };
            let mut column = Self {
                chunks: Vec::new(),
                is_text: true,
                is_chunked: true,
            };
            for array in arrays {
                let part = Self::import(&array)?;
                column.is_text = part.is_text;
                column.chunks.extend(part.chunks);
            }
            Ok(column)
        })
    }

    fn import(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Some(export) = object.getattr_opt("__arrow_c_array__")? {
            let (schema, array): (Bound<'_, PyCapsule>, Bound<'_, PyCapsule>) =
                export.call0()?.extract()?;
            let schema_at = schema.pointer_checked(Some(c"arrow_schema"))?;
            let array_at = array.pointer_checked(Some(c"arrow_array"))?;
            // SAFETY: capsules of these names hold these structures, for the consumer to move out.
            let (schema, array) = unsafe {
                (
                    FFI_ArrowSchema::from_raw(schema_at.as_ptr().cast()),
                    FFI_ArrowArray::from_raw(array_at.as_ptr().cast()),
                )
            };
            let (layout, is_text) = Layout::of(&schema)?;
            return Ok(Self {
                chunks: vec![Chunk::new(array, layout)?],
                is_text,
                is_chunked: false,
            });
        }
        let Some(export) = object.getattr_opt("__arrow_c_stream__")? else {
            return Err(PyTypeError::new_err(format!(
                "expected an Arrow column, such as a pyarrow array \
                 or a Polars or pandas Series, got {}",
                object.get_type().name()?
            )));
        };
        let capsule = export.call0()?.cast_into::<PyCapsule>()?;
        let stream_at = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: a capsule of this name holds a stream, for the consumer to move out.
        let mut stream = unsafe { stream_at.cast::<Stream>().replace(Stream::default()) };
        let (layout, is_text) = Layout::of(&stream.schema()?)?;
        let mut chunks = Vec::new();
        while let Some(array) = stream.next_array()? {
            chunks.push(Chunk::new(array, layout.clone())?);
        }
        Ok(Self {
            chunks,
            is_text,
            is_chunked: true,
        })
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(Chunk::len).sum()
    }

    /// The bytes of every row, with `None` for a null.
    pub fn rows(&self) -> impl Iterator<Item = Option<&[u8]>> + Send {
        self.chunks.iter().flat_map(Chunk::rows)
    }
}

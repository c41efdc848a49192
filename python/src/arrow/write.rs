//! Results as pyarrow objects or, without pyarrow, as objects that any Arrow library can take.

use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer};
use arrow_data::ffi::FFI_ArrowArray;
use arrow_data::{ArrayData, ArrayDataBuilder};
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyImportError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::schema::schema_of;
use super::stream::Stream;

/// Booleans, null where `valid` is false.
pub fn booleans(values: BooleanBuffer, valid: BooleanBuffer) -> PyResult<ArrayData> {
    let builder = ArrayData::builder(DataType::Boolean).len(values.len());
    build(
        builder
            .add_buffer(values.sliced())
            .nulls(Some(NullBuffer::new(valid))),
    )
}

pub fn integers(values: Vec<i64>) -> PyResult<ArrayData> {
    let builder = ArrayData::builder(DataType::Int64).len(values.len());
    build(builder.add_buffer(Buffer::from_vec(values)))
}

/// Integers, null where `valid` is false.
pub fn counts(values: Vec<i64>, valid: Vec<bool>) -> PyResult<ArrayData> {
    build(integers(values)?.into_builder().nulls(Some(valid.into())))
}

/// Large strings or binary, null where `valid` is false. Strings that are not UTF-8 are refused.
pub fn texts(
    is_text: bool,
    offsets: Vec<i64>,
    bytes: Vec<u8>,
    valid: Vec<bool>,
) -> PyResult<ArrayData> {
    let builder = ArrayData::builder(if is_text {
        DataType::LargeUtf8
    } else {
        DataType::LargeBinary
    })
    .len(valid.len());
    build(
        builder
            .buffers(vec![Buffer::from_vec(offsets), Buffer::from_vec(bytes)])
            .nulls(Some(valid.into())),
    )
}

/// One array.
pub fn array(py: Python<'_>, data: ArrayData) -> PyResult<Bound<'_, PyAny>> {
    through_pyarrow(ArrowArray(data).into_bound_py_any(py)?, "array")
}

/// The one array of `chunks`, or else a chunked array of them.
pub fn column(
    py: Python<'_>,
    data_type: DataType,
    mut chunks: Vec<ArrayData>,
    is_chunked: bool,
) -> PyResult<Bound<'_, PyAny>> {
    if let Some(only) = chunks.pop_if(|_| !is_chunked) {
        return array(py, only);
    }
    let Some(pyarrow) = pyarrow(py)? else {
        return ArrowStream { data_type, chunks }.into_bound_py_any(py);
    };
    // Before version 16, pyarrow takes no stream for one.
    chunks.extend(chunks.is_empty().then(|| ArrayData::new_empty(&data_type)));
    let arrays = chunks
        .into_iter()
        .map(|chunk| array(py, chunk))
        .collect::<PyResult<Vec<_>>>()?;
    pyarrow.call_method1("chunked_array", (arrays,))
}

/// A table of one batch, from columns of one length.
pub fn table<'py>(py: Python<'py>, columns: Vec<(&str, ArrayData)>) -> PyResult<Bound<'py, PyAny>> {
    let field =
        |(name, data): &(&str, ArrayData)| Field::new(*name, data.data_type().clone(), true);
    let data_type = DataType::Struct(columns.iter().map(field).collect());
    let batch = ArrayData::builder(data_type.clone())
        .len(columns.first().map_or(0, |(_, data)| data.len()))
        .child_data(columns.into_iter().map(|(_, data)| data).collect());
    let chunks = vec![build(batch)?];
    through_pyarrow(
        ArrowStream { data_type, chunks }.into_bound_py_any(py)?,
        "table",
    )
}

fn through_pyarrow<'py>(result: Bound<'py, PyAny>, function: &str) -> PyResult<Bound<'py, PyAny>> {
    match pyarrow(result.py())? {
        Some(pyarrow) => pyarrow.call_method1(function, (result,)),
        None => Ok(result),
    }
}

fn pyarrow(py: Python<'_>) -> PyResult<Option<Bound<'_, PyModule>>> {
    match py.import("pyarrow") {
        Err(error) if error.is_instance_of::<PyImportError>(py) => Ok(None),
        module => module.map(Some),
    }
}

fn build(builder: ArrayDataBuilder) -> PyResult<ArrayData> {
    builder.build().map_err(exception)
}

fn exception(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// An array for any library that knows the Arrow PyCapsule interface.
#[pyclass(frozen, module = "bloomgrep._native")]
struct ArrowArray(ArrayData);

#[pymethods]
impl ArrowArray {
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        // The interface lets a producer ignore the request.
        drop(requested_schema);
        let schema = schema_of(self.0.data_type()).map_err(exception)?;
        Ok((
            PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
            PyCapsule::new_with_value(py, FFI_ArrowArray::new(&self.0), c"arrow_array")?,
        ))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

/// A chunked array or a table, for any library that knows the Arrow PyCapsule interface.
#[pyclass(frozen, module = "bloomgrep._native")]
struct ArrowStream {
    data_type: DataType,
    chunks: Vec<ArrayData>,
}

#[pymethods]
impl ArrowStream {
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let stream = Stream::of(self.data_type.clone(), self.chunks.clone());
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }

    fn __len__(&self) -> usize {
        self.chunks.iter().map(ArrayData::len).sum()
    }
}

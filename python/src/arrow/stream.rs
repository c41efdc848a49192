//! The Arrow C stream interface, for streams of any type.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::{ptr, vec};

use arrow_data::ArrayData;
use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::DataType;
use arrow_schema::ffi::FFI_ArrowSchema;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::schema::schema_of;

type Getter<T> = Option<unsafe extern "C" fn(*mut Stream, *mut T) -> c_int>;

/// `struct ArrowArrayStream`. The default is a released one.
#[repr(C)]
#[derive(Default)]
pub struct Stream {
    get_schema: Getter<FFI_ArrowSchema>,
    get_next: Getter<FFI_ArrowArray>,
    get_last_error: Option<unsafe extern "C" fn(*mut Stream) -> *const c_char>,
    release: Option<unsafe extern "C" fn(*mut Stream)>,
    private_data: *mut c_void,
}

// SAFETY: the interface lets a stream be used from any thread, one call at a time.
unsafe impl Send for Stream {}

impl Drop for Stream {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: the stream has not been released yet.
            unsafe { release(self) }
        }
    }
}

impl Stream {
    pub fn schema(&mut self) -> PyResult<FFI_ArrowSchema> {
        self.get(self.get_schema, FFI_ArrowSchema::empty())
    }

    pub fn next_array(&mut self) -> PyResult<Option<FFI_ArrowArray>> {
        let array = self.get(self.get_next, FFI_ArrowArray::empty())?;
        Ok((!array.is_released()).then_some(array))
    }

    fn get<T>(&mut self, getter: Getter<T>, mut value: T) -> PyResult<T> {
        let (Some(getter), Some(_)) = (getter, self.release) else {
            return Err(PyValueError::new_err("the Arrow stream was used before"));
        };
        // SAFETY: these are the live stream's own callbacks. Its message is a C string, or null.
        let cause = unsafe {
            let code = getter(self, &mut value);
            if code == 0 {
                return Ok(value);
            }
            match self.get_last_error.map(|last_error| last_error(self)) {
                Some(text) if !text.is_null() => CStr::from_ptr(text).to_string_lossy().into(),
                _ => format!("error {code}"),
            }
        };
        Err(PyValueError::new_err(format!(
            "the Arrow stream failed: {cause}"
        )))
    }

    /// A stream of our own arrays.
    pub fn of(data_type: DataType, arrays: Vec<ArrayData>) -> Self {
        let source: Box<Source> = Box::new((data_type, arrays.into_iter()));
        Self {
            get_schema: Some(get_schema),
            get_next: Some(get_next),
            get_last_error: Some(get_last_error),
            release: Some(release),
            private_data: Box::into_raw(source).cast(),
        }
    }
}

type Source = (DataType, vec::IntoIter<ArrayData>);

const EINVAL: c_int = 22;

unsafe extern "C" fn get_schema(stream: *mut Stream, out: *mut FFI_ArrowSchema) -> c_int {
    // SAFETY: the consumer passes a live stream from `Stream::of`, and room for a schema.
    unsafe {
        let (data_type, _) = &*(*stream).private_data.cast::<Source>();
        (schema_of(data_type).map(|schema| out.write(schema))).map_or(EINVAL, |()| 0)
    }
}

unsafe extern "C" fn get_next(stream: *mut Stream, out: *mut FFI_ArrowArray) -> c_int {
    // SAFETY: the consumer passes a live stream from `Stream::of`, and room for an array.
    unsafe {
        let (_, arrays) = &mut *(*stream).private_data.cast::<Source>();
        let next = arrays.next().as_ref().map(FFI_ArrowArray::new);
        out.write(next.unwrap_or_else(FFI_ArrowArray::empty));
    }
    0
}

extern "C" fn get_last_error(_: *mut Stream) -> *const c_char {
    ptr::null()
}

unsafe extern "C" fn release(stream: *mut Stream) {
    // SAFETY: the consumer releases a stream from `Stream::of` once.
    unsafe {
        drop(Box::from_raw((*stream).private_data.cast::<Source>()));
        (*stream).release = None;
    }
}

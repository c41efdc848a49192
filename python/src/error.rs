//! The library's errors as Python exceptions.

use std::borrow::Borrow;

use bloomgrep::{Error, ErrorKind};
use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyValueError};

/// `OSError` for a file that cannot be used, and `ValueError` for bad content or options.
pub fn exception(error: impl Borrow<Error>) -> PyErr {
    let error = error.borrow();
    match (error.kind(), error.cause().raw_os_error(), error.path()) {
        // With a number, Python picks the subclass, such as `FileNotFoundError`.
        (ErrorKind::Io, Some(number), Some(path)) => {
            let cause = error.cause().to_string();
            let cause = cause.split(" (os error").next().unwrap_or_default();
            PyOSError::new_err((number, cause.to_owned(), path.as_os_str().to_owned()))
        }
        (ErrorKind::Io | ErrorKind::Changed, ..) => PyOSError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

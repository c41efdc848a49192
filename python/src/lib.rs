//! `bloomgrep._native`, the compiled half of the Python package.

mod arrow;
mod asked;
mod columns;
mod error;
mod matcher;
mod options;
mod patterns;
mod replace;
mod search;
mod size;
mod spark;
mod storage;
mod text;
mod wait;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<matcher::Matcher>()?;
    module.add_class::<search::Search>()?;
    module.add_class::<replace::Replacements>()?;
    module.add_function(wrap_pyfunction!(size::size_in_bytes, module)?)?;
    spark::register(module)?;
    Ok(())
}

//! The schema that goes out with a result.

use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, DataType, Field};

pub(super) fn schema_of(data_type: &DataType) -> Result<FFI_ArrowSchema, ArrowError> {
    Field::new("", data_type.clone(), true).try_into()
}

//! The name `-`, which stands for standard input or output.

use std::path::Path;

pub fn is_dash(name: &Path) -> bool {
    name.as_os_str() == "-"
}

//! From operands to the inputs that are searched.

mod names;
mod operands;
mod options;
mod system;
mod tree;

pub use options::{Devices, Directories, Filter, WalkOptions};
pub use system::metadata;
pub use tree::is_loop;

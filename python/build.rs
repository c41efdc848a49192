//! Lets plain `cargo build` link the extension on macOS, whose linker must be told that Python's
//! symbols come from the interpreter that loads it.

fn main() {
    pyo3_build_config::add_extension_module_link_args();
}

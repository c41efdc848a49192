//! What an experiment returns.

/// The rows of a table, with tabs between their cells.
pub type Rows = Vec<String>;

/// The cell for a value that a paper may not give.
pub fn cell(value: Option<f64>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

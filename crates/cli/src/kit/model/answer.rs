//! A model's results and parameters, as text or JSON.

use serde_json::{Map, Value};

use super::numbers::{self, LARGEST};
use super::plot::Plot;

pub struct Answer {
    pub results: Vec<Row>,
    pub parameters: Vec<Row>,
    pub plot: Plot,
}

pub struct Row {
    /// The JSON field, and with spaces the label.
    name: &'static str,
    value: f64,
    text: String,
    chosen: bool,
}

impl Row {
    pub fn new(name: &'static str, value: f64, text: String) -> Self {
        Self {
            name,
            value,
            text,
            chosen: false,
        }
    }

    pub fn number(name: &'static str, value: f64) -> Self {
        let show = if value.fract() == 0.0 {
            numbers::grouped
        } else {
            numbers::short
        };
        Self::new(name, value, show(value))
    }

    pub fn rate(name: &'static str, value: f64) -> Self {
        Self::new(name, value, numbers::rate(value))
    }

    pub fn note(mut self, note: &str) -> Self {
        self.text = format!("{} ({note})", self.text);
        self
    }

    /// Marks the value as ours unless the user gave one.
    pub fn given(mut self, given: Option<f64>) -> Self {
        self.chosen = given.is_none();
        self
    }
}

impl Answer {
    pub fn text(&self) -> String {
        let line = |row: &Row| {
            let mark = if row.chosen { "  [chosen]" } else { "" };
            format!("{:<21}{}{mark}\n", row.name.replace('_', " "), row.text)
        };
        let block = |rows: &[Row]| rows.iter().map(line).collect::<String>();
        format!("{}\n{}", block(&self.results), block(&self.parameters))
    }

    pub fn json(&self) -> String {
        let mut fields = Map::new();
        for row in self.results.iter().chain(&self.parameters) {
            let whole = row.value.fract() == 0.0 && row.value <= LARGEST;
            let value = if whole {
                Value::from(row.value as u64)
            } else {
                Value::from(row.value)
            };
            fields.insert(row.name.into(), value);
        }
        let chosen = self.parameters.iter().filter(|row| row.chosen);
        fields.insert("chosen".into(), chosen.map(|row| row.name).collect());
        format!("{}\n", Value::Object(fields))
    }
}

//! The engine's distributed steps, for `bloomgrep.spark`. Window hashes travel as signed integers.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use bloomgrep::Matcher;
use bloomgrep::internal::{SeenWindows, SharedPlan, SharedScreen, SharedTier};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arrow::{Column, write};
use crate::error::exception;

/// The fields of a [`SharedTier`], which Python can pickle.
type TierFields = (usize, usize, u64, u64, bool, usize, [usize; 3]);
/// Two Arrow arrays: row numbers, and a value for each.
type Pairs<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>);

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(choose_tiers, module)?)?;
    module.add_class::<Screen>()?;
    module.add_class::<SecondFilter>()?;
    module.add_class::<Plan>()?;
    module.add_class::<ExactCheck>()
}

/// Nulls are dropped before these steps.
fn rows(column: &Column) -> Vec<&[u8]> {
    column.rows().map(Option::unwrap_or_default).collect()
}

fn pairs(py: Python<'_>, found: Vec<(usize, u64)>) -> PyResult<Pairs<'_>> {
    let signed = |(row, value): (usize, u64)| (row as i64, value.cast_signed());
    let (rows, values) = found.into_iter().map(signed).unzip();
    let array = |values| write::array(py, write::integers(values)?);
    Ok((array(rows)?, array(values)?))
}

#[pyfunction]
fn choose_tiers(
    totals: Vec<(u64, u64)>,
    patterns: &Bound<'_, PyAny>,
    corpus: &[u8],
) -> PyResult<Vec<TierFields>> {
    let tiers = SharedTier::choose(&totals, &rows(&Column::read(patterns)?), corpus);
    let fields = |t: SharedTier| {
        (
            t.window,
            t.last_length,
            t.patterns,
            t.bytes,
            t.minimizer,
            t.width,
            t.filter_bytes,
        )
    };
    Ok(tiers.map_err(exception)?.into_iter().map(fields).collect())
}

#[pyclass(frozen, module = "bloomgrep._native")]
struct Plan(SharedPlan);

#[pymethods]
impl Plan {
    #[new]
    fn new(
        tiers: Vec<TierFields>,
        has_empty: bool,
        patterns: &Bound<'_, PyAny>,
        corpus: &[u8],
    ) -> PyResult<Self> {
        let tier =
            |(window, last_length, patterns, bytes, minimizer, width, filter_bytes)| SharedTier {
                window,
                last_length,
                patterns,
                bytes,
                minimizer,
                width,
                filter_bytes,
            };
        let tiers: Vec<_> = tiers.into_iter().map(tier).collect();
        let plan = SharedPlan::new(&tiers, has_empty, &rows(&Column::read(patterns)?), corpus);
        plan.map(Self).map_err(exception)
    }
}

#[pyclass(module = "bloomgrep._native")]
struct Screen(SharedScreen);

#[pymethods]
impl Screen {
    #[new]
    #[pyo3(signature = (plan, bits=None))]
    fn new(plan: &Plan, bits: Option<&[u8]>) -> PyResult<Self> {
        let mut screen = plan.0.screen().map_err(exception)?;
        if let Some(bits) = bits {
            screen.load(bits).map_err(exception)?;
        }
        Ok(Self(screen))
    }

    fn insert(&mut self, plan: &Plan, patterns: &Bound<'_, PyAny>) -> PyResult<()> {
        let windows = plan
            .0
            .windows(&rows(&Column::read(patterns)?), Some(&mut self.0));
        windows.map(drop).map_err(exception)
    }

    fn bits<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let parts = self.0.bits();
        PyBytes::new_with(
            py,
            parts.iter().map(|part| part.len()).sum(),
            |mut bytes| Ok(parts.iter().try_for_each(|part| bytes.write_all(part))?),
        )
    }

    /// Rows, in order, and the windows of each that pass.
    fn candidates<'py>(&self, texts: &Bound<'py, PyAny>) -> PyResult<Pairs<'py>> {
        pairs(texts.py(), self.0.candidates(&rows(&Column::read(texts)?)))
    }
}

#[pyclass(module = "bloomgrep._native")]
struct SecondFilter(SeenWindows);

#[pymethods]
impl SecondFilter {
    #[new]
    fn new(size: usize) -> PyResult<Self> {
        SeenWindows::new(size).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn from_bits(bits: &[u8]) -> PyResult<Self> {
        SeenWindows::from_bits(bits).map(Self).map_err(exception)
    }

    /// `windows` holds 64-bit integers in this machine's byte order.
    fn insert(&mut self, windows: &[u8]) {
        let windows = windows.as_chunks().0.iter().copied();
        self.0
            .insert(&windows.map(u64::from_ne_bytes).collect::<Vec<_>>());
    }

    fn bits<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.0.bits())
    }

    /// The patterns that pass, and their windows.
    fn survivors<'py>(&self, plan: &Plan, patterns: &Bound<'py, PyAny>) -> PyResult<Pairs<'py>> {
        let windows = plan.0.windows(&rows(&Column::read(patterns)?), None);
        pairs(
            patterns.py(),
            self.0.survivors(&windows.map_err(exception)?),
        )
    }
}

/// A matcher that reports each pattern once for a row, repeated ones too.
#[pyclass(frozen, module = "bloomgrep._native")]
struct ExactCheck {
    matcher: Matcher,
    /// The later copies of each pattern that has some.
    copies: HashMap<u64, Vec<u64>>,
}

#[pymethods]
impl ExactCheck {
    #[new]
    fn new(patterns: &Bound<'_, PyAny>) -> PyResult<Self> {
        let column = Column::read(patterns)?;
        let (patterns, mut firsts, mut copies) =
            (rows(&column), HashMap::new(), HashMap::<_, Vec<_>>::new());
        for (index, pattern) in (0..).zip(&patterns) {
            let first = *firsts.entry(pattern).or_insert(index);
            if first != index {
                copies.entry(first).or_default().push(index);
            }
        }
        // Spark gives each task one core.
        let matcher = Matcher::builder()
            .threads(1)
            .build(&patterns)
            .map_err(exception)?;
        Ok(Self { matcher, copies })
    }

    /// Rows, and the index of each pattern in them or, with `first_only`, of one.
    fn found<'py>(&self, texts: &Bound<'py, PyAny>, first_only: bool) -> PyResult<Pairs<'py>> {
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        let most = if first_only { 1 } else { usize::MAX };
        for (row, text) in Column::read(texts)?.rows().enumerate() {
            let start = found.len();
            let matches = text
                .into_iter()
                .flat_map(|text| self.matcher.find_overlapping_iter(text));
            let firsts = matches
                .map(|found| found.pattern() as u64)
                .filter(|&index| seen.insert(index));
            let all = firsts.flat_map(|first| {
                [first]
                    .into_iter()
                    .chain(self.copies.get(&first).into_iter().flatten().copied())
            });
            found.extend(all.take(most).map(|index| (row, index)));
            for (_, index) in &found[start..] {
                seen.remove(index);
            }
        }
        pairs(texts.py(), found)
    }
}

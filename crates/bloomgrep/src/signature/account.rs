//! What a list's patterns cost, for `--explain` and `--stats`.

use std::fmt;

use crate::base::quoted;
use crate::engine::pattern::Entry;

const NAMED: usize = 5;

/// The few patterns with the highest cost, the costliest first.
#[derive(Clone, Default)]
pub(super) struct Costliest(Vec<Named>);

#[derive(Clone)]
struct Named {
    cost: f64,
    id: u32,
    /// How many more patterns are run as one with it.
    others: u32,
    text: String,
}

impl Costliest {
    #[inline]
    pub fn admits(&self, cost: f64) -> bool {
        cost > self.0.get(NAMED - 1).map_or(0.0, |last| last.cost)
    }

    pub fn add(&mut self, cost: f64, entry: Entry<'_>, others: u32) {
        let (id, text) = (entry.id, quoted(entry.pattern));
        self.add_named(Named {
            cost,
            id,
            others,
            text,
        });
    }

    fn add_named(&mut self, named: Named) {
        let is_same = |own: &&mut Named| (own.id, own.others) == (named.id, named.others);
        match self.0.iter_mut().find(is_same) {
            Some(own) => own.cost += named.cost,
            None => self.0.push(named),
        }
        self.0.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        self.0.truncate(NAMED);
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, cost: impl Fn(f64) -> String) -> fmt::Result {
        self.0.iter().try_for_each(|named| {
            let others = match named.others {
                0 => String::new(),
                others => format!(" and {others} more as one"),
            };
            let (id, text) = (named.id, &named.text);
            writeln!(
                f,
                "costly pattern: {id} {text}{others}, {}",
                cost(named.cost)
            )
        })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Account {
    pub patterns: u64,
    pub(super) unscreened: u64,
    pub(super) literals: u64,
    pub(super) backtracking: u64,
    /// By hits for each byte of text.
    pub(super) expected: Costliest,
    /// Each thread counts its own.
    pub(super) compiled: u64,
    /// By seconds.
    pub(super) measured: Costliest,
}

impl Account {
    /// Adds that of a later batch of the list.
    pub(super) fn add(&mut self, batch: Self, id_base: u32) {
        self.patterns += batch.patterns;
        self.unscreened += batch.unscreened;
        self.literals += batch.literals;
        self.backtracking += batch.backtracking;
        for named in batch.expected.0 {
            self.expected.add_named(Named {
                id: named.id + id_base,
                ..named
            });
        }
    }

    /// Its lines before a search.
    pub fn forecast(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            self.write_counts(f)?;
            writeln!(f, "patterns compiled: each when its literal is first found")?;
            self.expected.write(f, |rate| match rate < 1.0 {
                true => format!("expected to be run {:.0} times in a gigabyte", rate * 1e9),
                false => "run on every line".into(),
            })
        })
    }

    fn write_counts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "patterns screened: {}", self.patterns - self.unscreened)?;
        writeln!(f, "literals in the screen: {}", self.literals)?;
        writeln!(f, "patterns run on every line: {}", self.unscreened)?;
        writeln!(f, "patterns that backtrack: {}", self.backtracking)
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_counts(f)?;
        writeln!(f, "patterns compiled: {}", self.compiled)?;
        (self.measured).write(f, |seconds| format!("about {seconds:.3} seconds"))
    }
}

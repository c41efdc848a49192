//! The one pass over a list: every pattern is parsed, and its text and its literals are spooled.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::account::Account;
use super::confirm;
use super::literals::{Extractor, Literal, Rarity};
use super::parse::{Fault, Parsed, parse};
use super::rows::{Row, Rows};
use super::scan::reach_of;
use super::sources;
use super::table::Table;
use super::tree::Tree;
use crate::base::{Error, Result};
use crate::engine::pattern::{Batch, Dialect, Entry, PatternSource, Settings};
use crate::input::{Region, Spool};

/// With more hits than this for each byte, most lines have one, and screening saves nothing.
const MOST_RATE: f32 = 0.01;
/// A list of this size needs no temporary file.
const HELD_BYTES: u64 = 8 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Search,
    /// Files are searched as bytes, and each line of the list is reported by itself.
    Scan,
    /// The list is only checked, for an index that may serve either.
    Check,
}

pub(super) struct Intake {
    pub sources: Region,
    pub rows: Rows,
    pub findings: Findings,
}

#[derive(Default)]
pub(super) struct Findings {
    /// A hash of each pattern's text, beside its source. Empty where repeats are not looked for.
    pub hashes: Vec<[u32; 2]>,
    pub needs_unicode_case: bool,
    /// How far a scan must see past the start of a match.
    pub reach: usize,
    pub account: Account,
}

/// What one batch adds. Its sources and ids count from the batch's start.
#[derive(Default)]
struct Share {
    sources: Vec<u8>,
    rows: Vec<Row>,
    findings: Findings,
    fault: Option<(u32, Fault, Vec<u8>)>,
}

struct Reader {
    dialect: Dialect,
    purpose: Purpose,
    rarity: Rarity,
    hasher: Option<DefaultHashBuilder>,
}

impl Reader {
    fn share_of(&self, batch: Batch<'_>) -> Share {
        let mut share = Share::default();
        share
            .sources
            .reserve(batch.bytes.len() + 16 * batch.spans.len());
        let mut extractor = Extractor::new(
            &self.rarity,
            self.dialect.utf8,
            self.dialect.screens_without_case(),
        );
        for entry in batch.entries() {
            match self.checked(entry.pattern) {
                Ok(_) if self.purpose == Purpose::Check => {}
                Ok(tree) => self.add(entry, &tree, &mut extractor, &mut share),
                Err(fault) => {
                    share.fault = Some((entry.id, fault, entry.pattern.to_vec()));
                    break;
                }
            }
        }
        share.findings.needs_unicode_case = extractor.needs_unicode_case;
        share
    }

    fn checked(&self, pattern: &[u8]) -> Parsed<Tree> {
        let tree = parse(pattern, self.dialect)?;
        confirm::check(pattern, &tree, self.dialect)?;
        let cause = match self.purpose {
            Purpose::Search if tree.placement.is_some() => {
                "an offset has no meaning in a search of lines or texts; bloomkit scan takes it"
            }
            Purpose::Scan if !tree.needs_pcre2 && tree.root.may_be_empty() => {
                "the pattern matches the empty string, and so would be reported at every byte"
            }
            _ => return Ok(tree),
        };
        Err(Fault::new(0, cause))
    }

    fn add(&self, entry: Entry<'_>, tree: &Tree, extractor: &mut Extractor<'_>, share: &mut Share) {
        let Findings {
            hashes,
            reach,
            account,
            ..
        } = &mut share.findings;
        let source = sources::source_at(share.sources.len() as u64).expect("a batch is small");
        sources::encode(entry, &mut share.sources);
        hashes.extend(
            self.hasher
                .iter()
                .map(|own| [own.hash_one(entry.pattern) as u32, source]),
        );
        let mut literals = extractor
            .best(&tree.root)
            .map_or_else(Vec::new, |best| best.literals);
        let mut rate: f32 = literals
            .iter()
            .map(|&literal| self.rarity.rate(literal))
            .sum();
        if literals.is_empty() || rate > MOST_RATE {
            (literals, rate) = (vec![Literal::default()], 1.0);
            account.unscreened += 1;
        } else {
            literals
                .iter()
                .for_each(|&literal| self.rarity.choose(literal));
            account.literals += literals.len() as u64;
        }
        share
            .rows
            .extend(literals.into_iter().map(|literal| Row { literal, source }));
        account.patterns += 1;
        account.backtracking += u64::from(tree.needs_pcre2);
        if account.expected.admits(rate.into()) {
            account.expected.add(rate.into(), entry, 0);
        }
        if self.purpose == Purpose::Scan {
            *reach = reach_of(tree).max(*reach);
        }
    }
}

impl Intake {
    /// `count` is a guess at the number of patterns.
    pub fn read(
        list: &impl PatternSource,
        count: u64,
        sample: &[u8],
        settings: &Settings,
        purpose: Purpose,
    ) -> Result<Self> {
        let (dialect, room) = (settings.any_dialect(), settings.memory.unwrap_or(u64::MAX));
        let mut sample = sample.to_vec();
        if dialect.screens_without_case() {
            sample.make_ascii_lowercase();
        }
        let may_be_resident = Table::memory_for(count) <= room;
        let reader = Reader {
            dialect,
            purpose,
            rarity: Rarity::new(&sample, (room / 4).min(2 * count) as usize),
            hasher: (purpose == Purpose::Search && may_be_resident)
                .then(DefaultHashBuilder::default),
        };
        let held = HELD_BYTES.min(room / 16) as usize;
        let (mut sources, mut rows) = (Spool::with_buffer(held), Spool::with_buffer(held));
        let (mut all, mut fault, mut outcome) = (Findings::default(), None, Ok(()));
        let mut append = |mut share: Share, id_base| {
            if let Some((id, cause, text)) = share.fault {
                fault = Some((id + id_base, cause, text));
                return Err(Error::stopped());
            }
            let (base, own) = (sources::source_at(sources.len())? - 1, share.findings);
            sources::source_at(sources.len() + share.sources.len() as u64)?;
            sources::add_to_ids(&mut share.sources, id_base);
            share.rows.iter_mut().for_each(|row| row.source += base);
            all.hashes.extend(
                own.hashes
                    .iter()
                    .map(|&[hash, source]| [hash, source + base]),
            );
            all.needs_unicode_case |= own.needs_unicode_case;
            all.reach = all.reach.max(own.reach);
            all.account.add(own.account, id_base);
            sources.append(&share.sources)?;
            rows.append(bytemuck::cast_slice(&share.rows))
        };
        list.for_each_batch(
            settings.threads,
            |batch| reader.share_of(batch),
            |share, id_base| {
                if outcome.is_ok() {
                    outcome = append(share, id_base);
                }
            },
        )?;
        if let Some((id, fault, text)) = fault {
            let (path, place) = list.locate(id);
            return Err(path
                .into_iter()
                .fold(fault.into_error(&place, &text), Error::at));
        }
        outcome?;
        Ok(Self {
            sources: sources.finish()?,
            rows: Rows::Spooled(rows.finish()?),
            findings: all,
        })
    }
}

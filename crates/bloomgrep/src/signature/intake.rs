//! The one pass over a list: every pattern is parsed, and its text and its literals are spooled.

use std::hash::BuildHasher;
use std::iter::successors;
use std::sync::Mutex;

use bloomgrep_filters::Kernel;
use hashbrown::DefaultHashBuilder;

use super::account::Account;
use super::confirm;
use super::literals::{Clause, Extractor, Literal, Rarity, Stretch};
use super::parse::{Fault, Parsed, parse};
use super::rows::{HELD_BYTES, Row, Rows};
use super::scan::reach_of;
use super::sources;
use super::table::Table;
use super::tree::{Lead, Tree};
use crate::base::{Error, Result, lock};
use crate::engine::pattern::{Batch, Dialect, Entry, PatternSource, Settings};
use crate::input::{Region, Spool};

/// With more hits than this for each byte, most lines have one, and screening saves nothing.
const MOST_RATE: f32 = 0.01;
/// Each takes a pass over the text, at several gigabytes a second.
const MOST_STRETCHES: usize = 6;
/// Each takes a pass over the sample.
const MOST_TRIED_STRETCHES: usize = 256;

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
    pub stretches: Vec<Stretch>,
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

struct Reader<'a> {
    sample: &'a [u8],
    /// Each stretch that was tried, with its rate and, if it is in use, its number.
    stretches: Mutex<Vec<(Stretch, f32, Option<u8>)>>,
    dialect: Dialect,
    purpose: Purpose,
    rarity: Rarity,
    hasher: Option<DefaultHashBuilder>,
}

impl Reader<'_> {
    fn share_of(&self, batch: Batch<'_>) -> Share {
        let mut share = Share::default();
        share
            .sources
            .reserve(batch.bytes.len() + 16 * batch.spans.len());
        let mut extractor = Extractor::new(&self.rarity, self.dialect);
        for entry in batch.entries() {
            match self.checked(entry.pattern) {
                Ok(_) if self.purpose == Purpose::Check => {}
                Ok(tree) => self.add(entry, tree, &mut extractor, &mut share),
                Err(fault) => {
                    share.fault = Some((entry.id, fault, entry.pattern.to_vec()));
                    break;
                }
            }
        }
        share.findings.needs_unicode_case = extractor.needs_unicode_case();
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

    /// A stretch to wait on in place of a poor clause, as a literal, with its rate.
    fn stretch(&self, tree: &Tree, clause: Option<&Clause>) -> Option<(Literal, f32)> {
        let (least_len, most_rate) = match clause {
            None => (4, MOST_RATE),
            // Literals so short need a pass of their own that is ten times as slow.
            Some(clause) if clause.shortest() <= 2 => (12, clause.rate.max(1e-4)),
            Some(_) => return None,
        };
        let own = Some(Stretch::of(&tree.root)).filter(|own| own.len >= least_len)?;
        let mut tried = lock(&self.stretches);
        let in_use = tried
            .iter()
            .filter(|(_, _, number)| number.is_some())
            .count();
        let serves = |(other, rate, number): &(Stretch, f32, Option<u8>)| {
            Some((Literal::of_stretch((*number)?), *rate))
                .filter(|_| other.covers(&own) && *rate <= most_rate)
        };
        if !tried.iter().any(|other| serves(other).is_some())
            && in_use < MOST_STRETCHES
            && tried.len() < MOST_TRIED_STRETCHES
        {
            let finder = own.finder(Kernel::best());
            let hits = successors(finder.find(self.sample, 0), |last| {
                finder.find(self.sample, last + 1)
            });
            let rate = (hits.count() as f32 + 0.1) / self.sample.len().max(4 << 10) as f32;
            tried.push((own, rate, (rate <= most_rate).then_some(in_use as u8 + 1)));
        }
        tried.iter().find_map(serves)
    }

    fn add(
        &self,
        entry: Entry<'_>,
        mut tree: Tree,
        extractor: &mut Extractor<'_>,
        share: &mut Share,
    ) {
        let Findings {
            hashes,
            reach,
            account,
            ..
        } = &mut share.findings;
        if self.purpose == Purpose::Scan {
            *reach = reach_of(&tree).max(*reach);
        }
        tree.cut_to_core();
        let clause = extractor
            .best(&tree.root)
            .filter(|own| own.rate <= MOST_RATE);
        let (literals, rate, lead) = match (self.stretch(&tree, clause.as_ref()), clause) {
            (Some((literal, rate)), _) => (vec![literal], rate, Lead::UNKNOWN),
            (None, Some(own)) => {
                own.literals
                    .iter()
                    .for_each(|&literal| self.rarity.choose(literal));
                account.literals += own.literals.len() as u64;
                (own.literals, own.rate, own.lead)
            }
            (None, None) => {
                account.unscreened += 1;
                (vec![Literal::default()], 1.0, Lead::UNKNOWN)
            }
        };
        let source = sources::source_at(share.sources.len() as u64).expect("a batch is small");
        sources::encode(
            entry,
            if tree.needs_pcre2 {
                Lead::UNKNOWN
            } else {
                lead
            },
            &mut share.sources,
        );
        hashes.extend(
            self.hasher
                .iter()
                .map(|own| [own.hash_one(entry.pattern) as u32, source]),
        );
        share
            .rows
            .extend(literals.into_iter().map(|literal| Row { literal, source }));
        account.patterns += 1;
        account.backtracking += u64::from(tree.needs_pcre2);
        if account.expected.admits(rate.into()) {
            account.expected.add(rate.into(), entry, 0);
        }
    }
}

impl Intake {
    /// `count` is a guess at the number of patterns.
    pub fn read(
        list: &dyn PatternSource,
        count: u64,
        sample: &[u8],
        settings: &Settings,
        purpose: Purpose,
    ) -> Result<Self> {
        let (dialect, room) = (settings.any_dialect(), settings.memory.unwrap_or(u64::MAX));
        let mut folded = sample.to_vec();
        if dialect.screens_without_case() {
            folded.make_ascii_lowercase();
        }
        let may_be_resident = Table::memory_for(count) <= room;
        let reader = Reader {
            sample,
            stretches: Mutex::default(),
            dialect,
            purpose,
            rarity: Rarity::new(&folded, (room / 4).min(2 * count) as usize),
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
        let stretches = lock(&reader.stretches);
        Ok(Self {
            stretches: stretches
                .iter()
                .filter_map(|&(own, _, number)| number.and(Some(own)))
                .collect(),
            sources: sources.finish()?,
            rows: Rows::Spooled(rows.finish()?),
            findings: all,
        })
    }
}

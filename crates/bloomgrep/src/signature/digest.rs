//! A list that has been read, and the ways to search for it: resident or feed-forward.

use std::sync::{Arc, Mutex};

use super::account::Account;
use super::intake::{Intake, Purpose};
use super::signatures::Signatures;
use super::sources::{Chosen, Source, Sources};
use super::table::Table;
use crate::base::{Error, Result};
use crate::engine::feed_forward::{FeedForward, SecondFilter};
use crate::engine::matcher::Matcher;
use crate::engine::pattern::{Case, PatternSource, Settings, Strategy};
use crate::engine::plan::{Corpus, Plan};

/// For each thread. Some thousands of patterns fit, with the states that they have visited.
const CACHE_BYTES: u64 = 32 << 20;

pub(crate) struct Digest {
    settings: Settings,
    intake: Intake,
    account: Arc<Mutex<Account>>,
}

/// The number of patterns, and whether each means what it would as a fixed string.
fn survey(list: &dyn PatternSource, settings: &Settings) -> Result<(u64, bool)> {
    let (dialect, mut count, mut is_plain) = (settings.any_dialect(), 0, true);
    dialect.check()?;
    list.for_each_batch(
        settings.threads,
        |batch| {
            (
                batch.spans.len(),
                batch.entries().all(|entry| dialect.is_plain(entry.pattern)),
            )
        },
        |batch, _| (count, is_plain) = (count + batch.0 as u64, is_plain && batch.1),
    )?;
    Ok((count, is_plain))
}

impl Digest {
    fn new(intake: Intake, settings: &Settings) -> Self {
        let account = Arc::new(Mutex::new(intake.findings.account.clone()));
        Self {
            settings: settings.clone(),
            intake,
            account,
        }
    }

    /// `None` if the list can be searched as fixed strings.
    pub fn unless_plain(
        list: &dyn PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Option<Self>> {
        let Some((count, false)) = settings
            .dialect()
            .map(|_| survey(list, settings))
            .transpose()?
        else {
            return Ok(None);
        };
        let intake = Intake::read(list, count, corpus.sample, settings, Purpose::Search)?;
        Ok(Some(Self::new(intake, settings)))
    }

    pub fn for_scan(
        list: &dyn PatternSource,
        corpus: &Corpus<'_>,
        settings: &Settings,
    ) -> Result<Self> {
        let (count, _) = survey(list, settings)?;
        Ok(Self::new(
            Intake::read(list, count, corpus.sample, settings, Purpose::Scan)?,
            settings,
        ))
    }

    /// Fails if a pattern does not parse.
    pub fn check(list: &dyn PatternSource, settings: &Settings) -> Result<()> {
        settings.dialect().map_or(Ok(()), |dialect| {
            dialect.check()?;
            Intake::read(list, 0, b"", settings, Purpose::Check).map(drop)
        })
    }

    /// It is complete once every matcher made from this has been dropped.
    pub fn account(&self) -> Arc<Mutex<Account>> {
        self.account.clone()
    }

    fn screen_settings(&self) -> Settings {
        self.settings
            .for_literals(match self.settings.any_dialect().screens_without_case() {
                _ if self.intake.findings.needs_unicode_case => Case::IgnoreUnicode,
                true => Case::IgnoreAscii,
                false => Case::Sensitive,
            })
    }

    fn table_bytes(&self) -> u64 {
        Table::memory_for(self.intake.rows.len() as u64)
    }

    /// What the sources and the table leave of the memory. The caches need a quarter of it all.
    fn spare_bytes(&self) -> Result<Option<u64>> {
        let held = self.intake.sources.len() + self.table_bytes();
        match self.settings.memory {
            Some(memory) if memory < held + held / 3 => Err(Error::too_little_memory(
                "holding these patterns",
                held + held / 3,
            )),
            memory => Ok(memory.map(|memory| memory - held)),
        }
    }

    /// The patterns' text stays on disk either way, so feed-forward pays only under a cap.
    pub fn strategy(&self) -> Strategy {
        match self.settings.strategy {
            Strategy::Auto if self.spare_bytes().is_err() => Strategy::FeedForward,
            Strategy::Auto => Strategy::Resident,
            forced => forced,
        }
    }

    /// The plan for the literals.
    fn plan(&self, corpus: &Corpus<'_>) -> Result<Plan> {
        Plan::new(
            &self.intake.rows,
            corpus,
            &Settings {
                strategy: self.strategy(),
                ..self.screen_settings()
            },
        )
    }

    pub fn explain(&self, corpus: &Corpus<'_>) -> Result<String> {
        let reason = match (self.settings.strategy, self.strategy()) {
            (Strategy::Auto, Strategy::Resident) => "the literals fit in the memory allowed",
            (Strategy::Auto, _) => "the literals do not fit in the memory allowed",
            _ => "it was asked for",
        };
        let (account, plan) = (
            &self.intake.findings.account,
            self.plan(corpus)?.to_string(),
        );
        let tiers = plan.lines().filter(|line| !line.starts_with("strategy:"));
        Ok(format!(
            "strategy: {}, because {reason}\nsyntax: {}\npatterns: {}\n{}screen of the literals:\n{}",
            self.strategy(),
            self.settings.syntax.plural(),
            account.patterns,
            account.forecast(),
            tiers.map(|line| format!("  {line}\n")).collect::<String>(),
        ))
    }

    pub fn feed_forward(&self, corpus: &Corpus<'_>) -> Result<FeedForward> {
        FeedForward::build(&self.intake.rows, &self.plan(corpus)?)
    }

    /// A matcher of the patterns whose literals may be in the lines that `second` recorded.
    pub fn survivors(
        &self,
        screen: &FeedForward,
        second: SecondFilter,
        corpus: &Corpus<'_>,
    ) -> Result<Matcher> {
        let mut sources = screen.surviving_ids(&self.intake.rows, second)?;
        sources.sort_unstable();
        sources.dedup();
        let settings = Settings {
            memory: screen.memory_for_survivors(),
            ..self.settings.clone()
        };
        let (chosen, count) = (Chosen(&self.intake.sources, &sources), sources.len() as u64);
        let intake = Intake::read(&chosen, count, corpus.sample, &settings, Purpose::Search)?;
        let digest = Self {
            settings,
            intake,
            account: self.account(),
        };
        // The cap that is sure to do is the one that holds all of the list.
        digest
            .spare_bytes()
            .or_else(|error| self.spare_bytes().and(Err(error)))?;
        digest.into_matcher(corpus)
    }

    pub fn into_matcher(self, corpus: &Corpus<'_>) -> Result<Matcher> {
        let (len, settings) = (self.intake.findings.account.patterns, self.settings.clone());
        Ok(Matcher::of_expressions(
            self.into_signatures(corpus)?,
            len as usize,
            &settings,
        ))
    }

    pub fn into_signatures(self, corpus: &Corpus<'_>) -> Result<Signatures> {
        let (spare, threads) = (self.spare_bytes()?, self.settings.threads as u64);
        let cache_bytes = spare.map_or(CACHE_BYTES, |spare| CACHE_BYTES.min(spare / 2 / threads));
        let screen = Settings {
            memory: spare.map(|spare| self.table_bytes() + spare / 3),
            ..self.screen_settings()
        };
        let Intake {
            sources,
            rows,
            stretches,
            findings,
        } = self.intake;
        let sources = Sources::new(sources)?;
        let (repeats, mut rows) = (repeats(findings.hashes, &sources)?, rows.into_vec()?);
        rows.retain(|row| repeats.binary_search(&row.source).is_err());
        Ok(Signatures {
            table: Table::new(rows, &stretches, corpus, &screen)?,
            sources,
            dialect: self.settings.any_dialect(),
            settings: self.settings,
            reach: findings.reach,
            cache_bytes: cache_bytes as usize,
            idle: Mutex::default(),
            account: self.account,
        })
    }
}

/// In order, the patterns whose text an earlier one has. Only the first is reported.
fn repeats(mut hashes: Vec<[u32; 2]>, sources: &Sources) -> Result<Vec<Source>> {
    hashes.sort_unstable_by_key(|&[hash, source]| u64::from(hash) << 32 | u64::from(source));
    let mut repeats = Vec::new();
    for alike in hashes
        .chunk_by(|a, b| a[0] == b[0])
        .filter(|alike| alike.len() > 1)
    {
        let mut texts = Vec::new();
        for &[_, source] in alike {
            match sources.read(source)?.entry().pattern.to_vec() {
                text if texts.contains(&text) => repeats.push(source),
                text => texts.push(text),
            }
        }
    }
    repeats.sort_unstable();
    Ok(repeats)
}

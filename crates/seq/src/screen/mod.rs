//! Screens the reads against each finder in turn, and delivers the results of the last round.

mod destination;
mod rounds;
mod scan;

use bloomgrep::{Error, Result};
use hashbrown::HashSet;

use crate::bases::looks_like_protein;
use crate::finder::Finder;
use crate::jobs::Job;
use crate::mates::Doubt;
use crate::names::Names;
use crate::options::{Options, Output, Subject};
use crate::targets::Targets;
use destination::gather;
pub use destination::{Destination, Packer, Piece, Share, Totals};
pub use rounds::Source;
use rounds::{Tape, for_each_job};
use scan::{Carried, Scanner, Search, Selection};

/// The most BED text that waits for its turn. A job with more is located when its turn comes.
const MAX_WAITING_BED: usize = 512 << 10;

/// The totals of a whole run.
pub struct Screened {
    /// What was read and selected.
    pub totals: Totals,
    names: Names,
    reads_by_target: Vec<u64>,
}

impl Screened {
    /// Each target's name, and the reads or pairs that have it, if they were counted. A pattern
    /// that is listed twice comes once.
    pub fn targets(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let mut seen = HashSet::new();
        (self.reads_by_target.iter().enumerate())
            .map(|(index, &reads)| (self.names.label(index), reads))
            .filter(move |&(name, reads)| seen.insert(name) || reads > 0)
    }
}

struct Outcome {
    job: Job,
    carried: Carried,
    selection: Selection,
    /// `None` if there are too many BED lines to wait.
    selected: Option<Vec<Piece>>,
    rest: Vec<Piece>,
    doubt: Option<Doubt>,
}

/// Screens the reads of `source` against `targets`.
///
/// # Errors
/// If an input cannot be read or is malformed, a record is too long, or `destination` fails. The
/// results up to that point have then been written.
pub fn screen(
    mut targets: Targets,
    source: Source<'_>,
    options: &Options,
    destination: &mut dyn Destination,
) -> Result<Screened> {
    let (mut finder, mut is_last) = targets.next_finder(options)?;
    destination.progress(&Totals::default(), None);
    let (mut earlier, mut round) = (None, None);
    let reads = if is_last {
        source.reads
    } else {
        let (again, round) = (source.repeated(options)?, round.insert(1));
        while !is_last {
            let (search, mut tape, mut totals) = (
                search_of(&finder, &targets, options),
                Tape::new()?,
                Totals::default(),
            );
            let work =
                |scanner: &mut Scanner, job: Job, carried| scanner.carry(search, &job, carried);
            for_each_job(again()?, earlier.as_ref(), options, work, |carried| {
                totals.reads += carried.is_decided.len() as u64;
                destination.progress(&totals, Some(*round));
                tape.keep(&carried)
            })?;
            (earlier, *round) = (Some(tape.finish()?), *round + 1);
            drop(finder);
            (finder, is_last) = targets.next_finder(options)?;
        }
        again()?
    };
    targets
        .take_notes()
        .iter()
        .for_each(|note| destination.note(note));

    let search = search_of(&finder, &targets, options);
    let outputs = [Share::Selected, Share::Rest].map(|share| destination.outputs(share));
    let mut delivery = Delivery {
        search,
        destination,
        round,
        totals: Totals::default(),
        reads_by_target: vec![
            0;
            if options.counts_targets {
                targets.names.len()
            } else {
                0
            }
        ],
        longest_read: 0,
        has_doubted: options.any_names,
    };
    let work =
        |scanner: &mut Scanner, job, carried| examine(scanner, search, (job, carried), &outputs);
    for_each_job(reads, earlier.as_ref(), options, work, |outcome| {
        delivery.take(outcome)
    })?;
    delivery.note_short_reads(&targets);
    delivery.note_absent_names();
    Ok(Screened {
        totals: delivery.totals,
        reads_by_target: delivery.reads_by_target,
        names: targets.names,
    })
}

fn search_of<'a>(finder: &'a Finder, targets: &'a Targets, options: &'a Options) -> Search<'a> {
    Search {
        finder,
        names: &targets.names,
        longest: targets.lengths.1,
        options,
    }
}

/// All the work on one job that any thread can do.
fn examine(
    scanner: &mut Scanner,
    search: Search<'_>,
    (job, carried): (Job, Carried),
    [for_selected, for_rest]: &[Vec<Option<Packer>>; 2],
) -> Result<Outcome> {
    let selection = scanner.select(search, &job, &carried)?;
    let is_selected = &selection.is_selected;
    let reads = |wanted: bool| (0..job.reads).filter(move |&read| is_selected[read] == wanted);
    let selected = match search.options.output {
        Output::Records => Some(gather(&job, reads(true), for_selected)),
        Output::Locations => {
            let mut bed = Vec::new();
            let is_whole = scanner.locate(search, (&job, &carried), is_selected, |mut piece| {
                bed.append(&mut piece);
                Ok(bed.len() < MAX_WAITING_BED)
            })?;
            is_whole.then(|| vec![Piece::new(bed, for_selected.first().copied().flatten())])
        }
    };
    Ok(Outcome {
        selected,
        rest: gather(&job, reads(false), for_rest),
        doubt: Doubt::of(&job),
        job,
        carried,
        selection,
    })
}

struct Delivery<'a> {
    search: Search<'a>,
    destination: &'a mut dyn Destination,
    round: Option<usize>,
    totals: Totals,
    reads_by_target: Vec<u64>,
    longest_read: usize,
    has_doubted: bool,
}

impl Delivery<'_> {
    fn take(&mut self, outcome: Outcome) -> Result<()> {
        let Outcome {
            job,
            carried,
            selection,
            ..
        } = &outcome;
        self.judge(job, outcome.doubt.as_ref())?;
        let mut write =
            |share, pieces: &[Piece]| match pieces.iter().all(|piece| piece.bytes.is_empty()) {
                true => Ok(()),
                false => self.destination.write(share, pieces).map_err(Error::io),
            };
        match &outcome.selected {
            Some(pieces) => write(Share::Selected, pieces)?,
            None => {
                let emit = |bed| write(Share::Selected, &[Piece::new(bed, None)]).map(|()| true);
                Scanner::default().locate(
                    self.search,
                    (job, carried),
                    &selection.is_selected,
                    emit,
                )?;
            }
        }
        write(Share::Rest, &outcome.rest)?;
        self.totals.reads += job.reads as u64;
        self.totals.selected += selection.is_selected.iter().filter(|&&own| own).count() as u64;
        self.totals.bases += selection.bases;
        self.longest_read = self.longest_read.max(selection.longest_read);
        (selection.targets.iter()).for_each(|&target| self.reads_by_target[target] += 1);
        self.destination.progress(&self.totals, self.round);
        Ok(())
    }

    /// Refuses reads that cannot be what was meant, and notes those that may not be.
    fn judge(&mut self, job: &Job, doubt: Option<&Doubt>) -> Result<()> {
        let (is_first, side) = (self.totals.reads == 0, &job.sides[0]);
        if is_first {
            let mut letters = Vec::new();
            for read in 0..job.reads.min(100) {
                (side.batch).sequence_lines(side.record(read), |line| {
                    letters.extend(line.iter().take(1000))
                });
            }
            if self.search.options.subject == Subject::Bases && looks_like_protein(&letters) {
                return Err(Error::malformed(
                    "the sequences are protein, not DNA or RNA (try --protein)",
                ));
            }
            self.destination.begin(side.text(0).starts_with(b"@"));
        }
        match doubt.filter(|_| !self.has_doubted) {
            Some(doubt @ Doubt::Strangers) if is_first => {
                return Err(Error::malformed(doubt.remark(job, 0)));
            }
            Some(Doubt::Interleaved) if !is_first => {}
            Some(doubt) => {
                self.has_doubted = true;
                self.destination.note(&doubt.remark(job, self.totals.reads));
            }
            None => {}
        }
        Ok(())
    }

    fn note_absent_names(&mut self) {
        let (options, totals) = (self.search.options, self.totals);
        let if_none_matched = if options.invert { totals.reads } else { 0 };
        if options.subject == Subject::Names
            && options.min_hits == 1
            && totals.reads > 0
            && totals.selected == if_none_matched
        {
            self.destination.note(
                "no read has a listed name; names are compared exactly, so a list with quotes or \
                 columns needs --pattern-format csv",
            );
        }
    }

    fn note_short_reads(&mut self, targets: &Targets) {
        let (options, shortest) = (self.search.options, targets.lengths.0);
        let searched = |len| {
            options
                .region
                .map_or(len, |region| region.within(len).len())
        };
        let longest = searched(self.longest_read) << u32::from(options.circular);
        if self.totals.reads > 0
            && options.subject != Subject::Names
            && (longest + 1..usize::MAX).contains(&shortest)
        {
            let reads = if options.region.is_some() {
                "the region"
            } else {
                "every read"
            };
            self.destination.note(&match targets.is_list() {
                true => format!("every pattern is longer than {reads}, so none can match (--reference looks for the k-mers of a genome)"),
                false => format!("k is longer than {reads}, so no k-mer can match (try a smaller -k)"),
            });
        }
    }
}

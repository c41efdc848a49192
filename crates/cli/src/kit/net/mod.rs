//! `bloomkit net`: inspect captures or live traffic for signatures.

mod args;
mod budget;
mod eve;
mod printer;
mod signatures;
mod spelling;

use std::ffi::c_int;
use std::io::BufWriter;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use bloomgrep_net::{
    CaptureFormat, CaptureWriter, Current, Live, Losses, Options, Summary, inspect_captures,
};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::context::Context;
use super::counts::counted;
use super::inputs::check_inputs;
use crate::lists::operand;
use crate::output::{self, Output, is_dash};
use crate::process::{self, Failure, Program, Status};
use crate::progress::Progress;
pub use args::Command;
use budget::Budget;
use eve::Eve;
use printer::Printer;
use signatures::{Loader, is_stream};

const BUFFER: usize = 128 << 10;

static STOP: AtomicBool = AtomicBool::new(false);
static RELOAD: AtomicBool = AtomicBool::new(false);

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Status, Failure> {
        let (started, program) = (Instant::now(), &context.program);
        let reads_stdin = check_inputs(&self.inputs())?;
        let is_endless = self.is_live() || self.captures.iter().any(|path| is_stream(path));
        if is_endless {
            catch(SIGHUP, &RELOAD);
        }
        let [lines, mut packets, mut eve] = self.outputs(is_endless)?;
        // The old signatures work on while the new ones are built.
        let matchers = (1 + u64::from(self.dns && !self.ignore_case)) * (1 + u64::from(is_endless));
        let compression = packets.iter().chain(&eve).map(Output::memory).sum();
        let budget = Budget::new(&self.resources.resources(), compression, matchers)?;
        // A wrong name or a missing privilege shows before a large list is read.
        drop(self.open_interfaces()?);

        let stdout = process::stdout().map_err(Failure::Write)?;
        let progress = Progress::start(&self.progress.when, &stdout, reads_stdin);
        progress.show(|| "reading the signatures".into());
        let loader = Loader {
            command: &self,
            context,
            budget: &budget,
        };
        let (signatures, census) = loader.load()?;
        if census.usable == 0 {
            program.say(None, "there are no signatures, so nothing can match");
        }
        let current = Current::new(signatures);

        progress.show(|| "inspecting".into());
        let mut printer = Printer {
            command: &self,
            program,
            progress: &progress,
            lines: lines.map(|out| BufWriter::with_capacity(BUFFER, out)),
            packets: packets.as_mut().map(|out| self.writer(out, is_endless)),
            failed: false,
            eve: eve.as_mut().map(|out| {
                Eve::new(
                    BufWriter::with_capacity(BUFFER, out),
                    &self.rules,
                    self.inline.is_some(),
                )
            }),
        };
        let (summary, losses) = thread::scope(|scope| {
            let (_running, receiver) = mpsc::channel();
            if is_endless {
                scope.spawn(|| loader.serve_reloads(&current, census, &RELOAD, receiver));
            }
            self.inspect(&current, &budget, &mut printer)
        })?;
        let failed = printer.failed || summary.unknown_link > 0;
        printer.finish().map_err(Failure::Write)?;
        drop(progress);

        // A run that read nothing does not replace an earlier file.
        if !failed || summary.frames > 0 {
            output::finish(packets.into_iter().chain(eve))?;
            if let Some(name) = self
                .write
                .as_deref()
                .filter(|name| failed && !is_dash(name))
            {
                program.say(
                    Some(name),
                    "written from only the packets that could be read",
                );
            }
        }
        self.summarize(&summary, losses, started, program);
        Ok(match summary.matches {
            _ if failed => Status::Trouble,
            0 => Status::NothingSelected,
            _ => Status::Success,
        })
    }

    /// Where matches go, where packets go, and where alert records go.
    fn outputs(&self, is_endless: bool) -> Result<[Option<Output>; 3], Failure> {
        let (inputs, named) = (self.inputs(), [self.write.as_deref(), self.eve.as_deref()]);
        let dashes = named
            .into_iter()
            .flatten()
            .filter(|name| is_dash(name))
            .count();
        if dashes + usize::from(self.json) > 1 {
            return Err(Failure::Invalid(
                "of --json, --eve and the packets, two cannot both go to standard output".into(),
            ));
        }
        let create =
            |name: Option<&Path>| name.map(|name| Output::create(name, &inputs)).transpose();
        // A log that another program follows must grow while the run lasts.
        let eve = match named[1].filter(|name| is_endless && !is_dash(name)) {
            Some(name) => Some(Output::append(name, &inputs)?),
            None => create(named[1])?,
        };
        let outputs = [
            create((dashes == 0).then_some(Path::new("-")))?,
            create(named[0])?,
            eve,
        ];
        for pair in [[0, 1], [0, 2], [1, 2]] {
            if let [Some(first), Some(second)] = pair.map(|index| outputs[index].as_ref()) {
                first.check_apart(second)?;
            }
        }
        Ok(outputs)
    }

    fn writer<'a>(
        &self,
        out: &'a mut Output,
        is_endless: bool,
    ) -> CaptureWriter<BufWriter<&'a mut Output>> {
        let name = self.write.as_deref().and_then(Path::file_name);
        let name = name.unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match name.contains(".pcapng") {
            true => CaptureFormat::PcapNg,
            false => CaptureFormat::Pcap,
        };
        // The next program in a pipeline should see each packet as it comes.
        let is_awaited = is_endless && out.is_direct();
        let capacity = if is_awaited { 0 } else { BUFFER };
        CaptureWriter::new(BufWriter::with_capacity(capacity, out), format)
    }

    /// Returns them with the words that say what is being done.
    fn open_interfaces(&self) -> Result<Option<(Live, String)>, Failure> {
        Ok(match (&self.interface, &self.inline) {
            (Some(name), _) => Some((Live::watch(name)?, format!("listening on {name}"))),
            (_, Some((first, second))) => Some((
                Live::between(first, second)?,
                format!("listening on {first} and {second}, and forwarding between them"),
            )),
            _ => None,
        })
    }

    fn inspect(
        &self,
        current: &Current,
        budget: &Budget,
        printer: &mut Printer,
    ) -> Result<(Summary, Option<Losses>), Failure> {
        let options = Options {
            per_packet: self.per_packet,
            longest: self.longest,
            memory: budget.traffic,
            threads: budget.threads,
            keep_frames: self.write.is_some(),
            block_flows: self.inline.is_some(),
        };
        if let Some((live, doing)) = self.open_interfaces()? {
            catch(SIGINT, &STOP);
            catch(SIGTERM, &STOP);
            printer.program.say(None, &doing);
            let (summary, losses) = live.run(current, &options, printer, &STOP)?;
            return Ok((summary, Some(losses)));
        }
        let cap = self.resources.resources().memory;
        let inputs = (self.captures.iter().map(|name| operand(name.as_os_str())))
            .map(|input| cap.into_iter().fold(input, bloomgrep::Input::memory));
        let summary = inspect_captures(inputs.collect(), current, &options, printer)?;
        Ok((summary, None))
    }

    fn summarize(
        &self,
        summary: &Summary,
        losses: Option<Losses>,
        started: Instant,
        program: &Program,
    ) {
        let say = |message: String| program.say(None, &message);
        say(format!(
            "{}; {}; {} of payload in {:.2} s",
            printer::totals(summary),
            counted(summary.flows, "flow"),
            counted(summary.inspected_bytes, "byte"),
            started.elapsed().as_secs_f64()
        ));
        for (count, reason) in summary.uninspected() {
            say(format!("not inspected: {count} {reason}"));
        }
        if summary.late_matches > 0 && self.write.is_some() {
            say(format!(
                "{} of the matches lay in messages that were cut short, whose packets had passed as clean",
                summary.late_matches
            ));
        }
        let Some(losses) = losses else { return };
        let packets = |count| counted(count, "packet");
        say(format!(
            "{} dropped by the kernel",
            packets(losses.kernel_drops)
        ));
        if self.inline.is_some() {
            let (blocked, unsent) = (packets(summary.dropped_frames), losses.unsent);
            say(format!(
                "{blocked} blocked; {unsent} could not be forwarded"
            ));
            if unsent > 0 {
                say("to forward full frames with two VLAN tags, raise both MTUs by 4; for a tunnel, turn its offloads off (see docs/reference/net.md)".into());
            }
        }
    }
}

/// From now on, `signal` only sets `flag`.
fn catch(signal: c_int, flag: &'static AtomicBool) {
    signal_hook::flag::register(signal, flag).expect("the signal is one that can be caught");
    output::keep_on_signal(signal);
}

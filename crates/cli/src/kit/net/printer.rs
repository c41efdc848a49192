//! Matches as lines, and packets as a capture.

use std::io::{self, BufWriter, Write};
use std::net::SocketAddr;

use bloomgrep_net::{Action, CaptureWriter, Event, Frame, Observer, Summary, Verdict};

use super::Command;
use super::eve::Eve;
use super::spelling::{protocol, timestamp};
use crate::json::{number, pattern_fields};
use crate::kit::counts::counted;
use crate::output::Output;
use crate::process::Program;
use crate::progress::Progress;

pub struct Printer<'a> {
    pub command: &'a Command,
    pub program: &'a Program,
    pub progress: &'a Progress,
    pub lines: Option<BufWriter<Output>>,
    pub eve: Option<Eve<BufWriter<&'a mut Output>>>,
    pub packets: Option<CaptureWriter<BufWriter<&'a mut Output>>>,
    /// Some of the traffic could not be read.
    pub failed: bool,
}

impl Printer<'_> {
    pub fn finish(self) -> io::Result<()> {
        if let Some(mut lines) = self.lines {
            lines.flush()?;
            crate::process::check_stdout()?;
        }
        self.eve.map_or(Ok(()), |mut eve| eve.out.flush())?;
        (self.packets).map_or(Ok(()), |packets| packets.finish()?.flush())
    }
}

impl Observer for Printer<'_> {
    fn event(&mut self, event: &Event) -> io::Result<()> {
        self.eve.iter_mut().try_for_each(|eve| eve.write(event))?;
        let has_action = self.command.inline.is_some() || !self.command.rules.is_empty();
        let action = has_action.then_some(match event.action {
            Action::Log => "log",
            Action::Drop => "drop",
            Action::Pass => "pass",
        });
        match &mut self.lines {
            Some(out) if self.command.json => json(out, event, action),
            Some(out) => readable(out, event, action),
            None => Ok(()),
        }
    }

    fn frame(&mut self, frame: &Frame, verdict: Verdict) -> io::Result<()> {
        match &mut self.packets {
            Some(packets) if matches!(verdict, Verdict::Clean) == self.command.invert_match => {
                packets.write(frame)
            }
            _ => Ok(()),
        }
    }

    fn batch_done(&mut self, summary: &Summary) -> io::Result<()> {
        self.progress.show(|| totals(summary));
        self.eve.iter_mut().try_for_each(|eve| eve.out.flush())?;
        self.lines.as_mut().map_or(Ok(()), Write::flush)
    }

    fn failure(&mut self, error: bloomgrep::Error) {
        // A failure to write comes up again when the printer is finished.
        let _ = self.lines.as_mut().map(Write::flush);
        self.program.report(&error);
        self.failed = true;
    }
}

pub fn totals(summary: &Summary) -> String {
    let plural = if summary.matches == 1 { "" } else { "es" };
    let (matches, matched) = (summary.matches, summary.matched_frames);
    let packets = counted(summary.frames, "packet");
    format!("{matches} match{plural} in {matched} of {packets}")
}

fn readable(out: &mut impl Write, event: &Event, action: Option<&str>) -> io::Result<()> {
    write!(out, "{}Z ", timestamp(event.time))?;
    protocol(out, event.transport)?;
    let ends = &event.ends;
    if event.transport.has_ports() {
        let source = SocketAddr::new(ends.source, ends.source_port);
        let destination = SocketAddr::new(ends.destination, ends.destination_port);
        write!(out, " {source} -> {destination}")?;
    } else {
        write!(out, " {} -> {}", ends.source, ends.destination)?;
    }
    write!(out, " packet {} offset {}", event.frame, event.offset)?;
    if let Some(action) = action {
        write!(out, " {action}")?;
    }
    write!(out, " #{}", event.pattern_id)?;
    quoted(out, event.pattern)?;
    if !event.label.is_empty() {
        quoted(out, event.label)?;
    }
    out.write_all(b"\n")
}

fn quoted(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(b" \"")?;
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let mut buffer = [0; 4];
            let bytes = letter.encode_utf8(&mut buffer).as_bytes();
            if letter.is_alphanumeric() || letter == '\'' {
                out.write_all(bytes)?;
            } else {
                write!(out, "{}", bytes.escape_ascii())?;
            }
        }
        write!(out, "{}", chunk.invalid().escape_ascii())?;
    }
    out.write_all(b"\"")
}

/// The names before `pattern_id`, and `pcap_cnt`, are those of Suricata's EVE.
fn json(out: &mut impl Write, event: &Event, action: Option<&str>) -> io::Result<()> {
    let (time, ends) = (timestamp(event.time), &event.ends);
    write!(out, "{{\"timestamp\":\"{time}+0000\",\"proto\":\"")?;
    protocol(out, event.transport)?;
    write!(out, "\",\"src_ip\":\"{}\"", ends.source)?;
    number(out, ",\"src_port\":", ends.source_port.into())?;
    write!(out, ",\"dest_ip\":\"{}\"", ends.destination)?;
    number(out, ",\"dest_port\":", ends.destination_port.into())?;
    out.write_all(b",")?;
    let label = (!event.label.is_empty()).then_some(event.label);
    pattern_fields(out, event.pattern_id, event.pattern, label)?;
    write!(out, ",\"offset\":{}", event.offset)?;
    number(out, ",\"pcap_cnt\":", event.frame)?;
    if let Some(action) = action {
        write!(out, ",\"action\":\"{action}\"")?;
    }
    out.write_all(b"}\n")
}

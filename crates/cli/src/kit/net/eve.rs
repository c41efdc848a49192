//! Alerts as the records of Suricata's EVE log.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Write};
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use bloomgrep_net::{Action, App, Event, Transport};

use super::spelling::{protocol, timestamp};
use crate::json::number;

/// For a rule with no class and no priority.
const USUAL_SEVERITY: u64 = 3;

pub struct Eve<W> {
    pub out: W,
    /// Each class's description and severity.
    classes: HashMap<String, (String, u64)>,
    is_inline: bool,
}

/// From the first `classification.config` that is beside the rules, or else Suricata's own.
fn read_classes(rules: &[PathBuf]) -> HashMap<String, (String, u64)> {
    let folders = rules
        .iter()
        .flat_map(|path| path.ancestors().take(2))
        .chain([Path::new("/etc/suricata")]);
    let text = folders
        .map(|folder| folder.join("classification.config"))
        .find_map(|path| fs::read_to_string(path).ok())
        .unwrap_or_default();
    let class = |line: &str| {
        let (name, rest) = line
            .strip_prefix("config classification:")?
            .split_once(',')?;
        let (description, severity) = rest.rsplit_once(',')?;
        Some((
            name.trim().into(),
            (description.trim().into(), severity.trim().parse().ok()?),
        ))
    };
    text.lines().filter_map(class).collect()
}

/// With every group of IPv6 in full.
fn address(address: IpAddr) -> String {
    match address {
        IpAddr::V4(own) => own.to_string(),
        IpAddr::V6(own) => own.segments().map(|group| format!("{group:04x}")).join(":"),
    }
}

impl<W: Write> Eve<W> {
    pub fn new(out: W, rules: &[PathBuf], is_inline: bool) -> Self {
        Self {
            out,
            classes: read_classes(rules),
            is_inline,
        }
    }

    pub fn write(&mut self, event: &Event) -> io::Result<()> {
        (0..=u8::from(event.is_double)).try_for_each(|_| self.write_once(event))
    }

    fn write_once(&mut self, event: &Event) -> io::Result<()> {
        let (out, ends) = (&mut self.out, &event.ends);
        write!(
            out,
            r#"{{"timestamp":"{}+0000","flow_id":{},"pcap_cnt":{},"event_type":"alert""#,
            timestamp(event.time),
            event.flow,
            event.frame
        )?;
        write!(
            out,
            r#","src_ip":"{}","src_port":{},"dest_ip":"{}","dest_port":{},"proto":""#,
            address(ends.source),
            ends.source_port,
            address(ends.destination),
            ends.destination_port
        )?;
        match event.transport {
            Transport::Other(47) => out.write_all(b"GRE"),
            Transport::Other(50) => out.write_all(b"ESP"),
            Transport::Other(132) => out.write_all(b"SCTP"),
            other => protocol(out, other),
        }?;
        let is_blocked = self.is_inline && event.action == Action::Drop;
        write!(
            out,
            r#"","alert":{{"action":"{}""#,
            if is_blocked { "blocked" } else { "allowed" }
        )?;
        number(out, r#","gid":"#, event.rule.map_or(1, |rule| rule.group))?;
        number(out, r#","signature_id":"#, event.pattern_id)?;
        number(
            out,
            r#","rev":"#,
            event.rule.map_or(0, |rule| rule.revision),
        )?;
        let name = event.rule.map_or("", |rule| &rule.class);
        let (category, severity) = self
            .classes
            .get(name)
            .map_or((name, USUAL_SEVERITY), |(text, severity)| (text, *severity));
        // A pattern of a list has no message, and its label says where it is from.
        let (signature, category) = match event.rule {
            Some(_) => (event.label, category.as_bytes()),
            None => (event.pattern, event.label),
        };
        for (key, text) in [("signature", signature), ("category", category)] {
            write!(out, r#","{key}":"#)?;
            serde_json::to_writer(&mut *out, &String::from_utf8_lossy(text))?;
        }
        number(
            out,
            r#","severity":"#,
            event
                .rule
                .and_then(|rule| rule.priority)
                .unwrap_or(severity),
        )?;
        out.write_all(b"}")?;
        if let Some(app) = event.app {
            write!(
                out,
                r#","app_proto":"{}""#,
                match app {
                    App::Http => "http",
                    App::Dns => "dns",
                    App::Tls => "tls",
                }
            )?;
        }
        out.write_all(b"}\n")
    }
}

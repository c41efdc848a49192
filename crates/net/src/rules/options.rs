//! From a rule's options to the rule. A new keyword is added in `Builder::take`.

use super::bytes::Read;
use super::conditions::{Condition, parse_flow};
use super::draft::Draft;
use super::header::{Action, Header, Protocol};
use super::numbers::{Comparison, Operand};
use super::refusal::{Refusal, excerpt};
use super::regex;
use super::rule::{Clause, Rule, Target};
use super::screen::{Awaited, NEAR};
use super::state::{BitNames, BitUse, Threshold};
use super::steps::{MOST_STEPS, Step, furthest_end};
use super::syntax::{Setting, parse_message, sid};
use crate::app::Buffer;

/// Keywords that have no bearing on whether a rule holds.
const INERT: &[&str] = &[
    "fast_pattern_length",
    "fast_pattern_offset",
    "metadata",
    "rawbytes",
    "reference",
    "rem",
    "target",
];

/// A buffer, whether it has `dotprefix`, and which of several of its kind is meant.
type Place = (Buffer, bool, usize);

enum Item {
    Content(Draft),
    Step(Step),
}

struct Builder<'a> {
    rule: Rule,
    bits: &'a mut BitNames,
    variables: Vec<String>,
    items: Vec<(Place, Item)>,
    /// What the latest sticky keyword chose.
    place: Place,
}

/// Makes the rule, unless an option stands in the way.
pub(super) fn build(
    action: Action,
    header: Header,
    settings: &[Setting<'_>],
    bits: &mut BitNames,
) -> Result<Rule, Refusal> {
    let mut builder = Builder {
        rule: Rule::new(sid(settings).unwrap_or(0), action, header),
        bits,
        variables: Vec::new(),
        items: Vec::new(),
        place: (Buffer::Payload, false, 0),
    };
    for (name, bytes) in settings {
        let value = String::from_utf8_lossy(bytes);
        let wrong =
            |what: &str| Refusal::malformed(name, format!("'{}' is not {what}", excerpt(&value)));
        builder.take(name, bytes, &value, wrong)?;
        if hides_option(name, &value) {
            return Err(wrong("one value; is a semicolon missing?"));
        }
        if builder.items.len() > MOST_STEPS {
            return Err(Refusal::unsupported(
                name,
                format!("a rule has more than the limit of {MOST_STEPS} conditions"),
            ));
        }
    }
    builder.finish()
}

impl Builder<'_> {
    fn take(
        &mut self,
        name: &str,
        bytes: &[u8],
        value: &str,
        wrong: impl Fn(&str) -> Refusal,
    ) -> Result<(), Refusal> {
        let (rule, place) = (&mut self.rule, self.place);
        let size =
            |text: &str| Comparison::parse(text).ok_or_else(|| wrong("a size or a range of sizes"));
        let number = || {
            value
                .trim_matches('"')
                .parse()
                .map_err(|_| wrong("a number"))
        };
        let unknown =
            || Refusal::unsupported(name, format!("'{}' is not understood", excerpt(value)));
        match name {
            "msg" => rule.message = parse_message(bytes)?,
            "sid" if value.trim_matches('"').parse() == Ok(rule.description.sid) => {}
            "sid" => return Err(wrong("the rule's one number")),
            "rev" => rule.description.revision = number()?,
            "gid" => rule.description.group = number()?,
            "priority" => rule.description.priority = Some(number()?),
            "classtype" => rule.description.class = value.into(),
            "flow" => parse_flow(value, &mut rule.flow)?,
            "dsize" if rule.size.is_some() => {
                return Err(Refusal::malformed(name, "a rule has dsize twice"));
            }
            "dsize" => rule.size = Some(size(value)?),
            "itype" | "icode" | "ip_proto" | "flags" | "stream_size" => rule
                .conditions
                .push(Condition::parse(name, value).ok_or_else(unknown)?),
            "noalert" => rule.is_silent = true,
            "flowbits" | "xbits" if value == "noalert" => rule.is_silent = true,
            "flowbits" => rule
                .bits
                .push(BitUse::parse(value, self.bits).ok_or_else(unknown)?),
            // No rule that tests them runs, so setting them changes nothing.
            "xbits"
                if ["set", "unset", "toggle"]
                    .iter()
                    .any(|verb| value.starts_with(verb)) => {}
            "threshold" | "detection_filter" if rule.threshold.is_some() => {
                return Err(Refusal::malformed(name, "a rule has two thresholds"));
            }
            "threshold" | "detection_filter" => {
                rule.threshold = Some(
                    Threshold::parse(value, name != "threshold")
                        .ok_or_else(|| wrong("a whole threshold"))?,
                )
            }
            "content" => self
                .items
                .push((place, Item::Content(Draft::parse(bytes, &self.variables)?))),
            "uricontent" => self.items.push((
                (Buffer::Uri, false, 0),
                Item::Content(Draft::parse(bytes, &self.variables)?),
            )),
            "tls.version" if ["1.0", "1.1", "1.2", "1.3"].contains(&value.trim_matches('"')) => {
                self.items.push((
                    (Buffer::Version, false, 0),
                    Item::Content(Draft::whole(value.trim_matches('"').as_bytes())),
                ))
            }
            "pcre" => {
                let (step, buffer) = regex::parse(bytes)?;
                if buffer == Some(Buffer::File) {
                    self.rule.flow.to_server.get_or_insert(false);
                }
                self.items.push((
                    buffer.map_or(place, |own| (own, false, 0)),
                    Item::Step(step),
                ));
            }
            "bsize" => self
                .items
                .push((place, Item::Step(Step::Size(size(value)?)))),
            "urilen" => {
                let (length, kind) = value.split_once(',').unwrap_or((value, "norm"));
                self.items.push((
                    (
                        if kind.trim() == "raw" {
                            Buffer::RawUri
                        } else {
                            Buffer::Uri
                        },
                        false,
                        0,
                    ),
                    Item::Step(Step::Size(size(length)?)),
                ));
            }
            "isdataat" => {
                let (number, rest) = value.split_once(',').unwrap_or((value, ""));
                let at = Operand::parse(number.trim_start_matches('!'), &self.variables)
                    .ok_or_else(|| wrong("a number or a variable"))?;
                self.add_reader(
                    Step::DataAt {
                        place: at,
                        is_negated: number.starts_with('!'),
                        is_relative: rest.contains("relative"),
                    },
                    rest.contains("relative"),
                );
            }
            "byte_test" | "byte_jump" | "byte_extract" => {
                let read = Read::parse(name, value, &mut self.variables).ok_or_else(unknown)?;
                let is_relative = read.is_relative;
                self.add_reader(Step::Read(read), is_relative);
            }
            "dotprefix" => self.place.1 = true,
            _ if Draft::MODIFIERS.contains(&name) => last_content(&mut self.items, name)?
                .1
                .modify(name, value, &self.variables)?,
            _ if INERT.contains(&name) => {}
            "http_server_body" | "http.response_body" | "http_response_body" => {
                self.rule.flow.to_server.get_or_insert(false);
                match name {
                    "http_server_body" => {
                        *last_content(&mut self.items, name)?.0 = (Buffer::File, false, 0)
                    }
                    _ => self.place = (Buffer::File, false, 0),
                }
            }
            _ => match Buffer::named(name) {
                Some((buffer, true)) => {
                    *last_content(&mut self.items, name)?.0 = (buffer, false, 0)
                }
                Some((buffer, false)) => {
                    self.place = (
                        buffer,
                        false,
                        if buffer.repeats() {
                            self.items.len()
                        } else {
                            0
                        },
                    )
                }
                None => return Err(Refusal::unsupported(name, "this keyword is not supported")),
            },
        }
        Ok(())
    }

    /// A relative one follows its content into the buffer that a modifier moved that to.
    fn add_reader(&mut self, step: Step, is_relative: bool) {
        let moved = self
            .items
            .last()
            .map(|item| item.0)
            .filter(|_| is_relative && self.place.0 == Buffer::Payload);
        self.items
            .push((moved.unwrap_or(self.place), Item::Step(step)));
    }

    fn finish(self) -> Result<Rule, Refusal> {
        let (mut rule, mut places, mut best) = (self.rule, Vec::new(), 0);
        for (place @ (buffer, has_dot, _), item) in self.items {
            let index = places
                .iter()
                .position(|own| *own == place)
                .unwrap_or_else(|| {
                    places.push(place);
                    rule.clauses.push(Clause {
                        buffer,
                        has_dot,
                        steps: Vec::new(),
                    });
                    places.len() - 1
                });
            let steps = &mut rule.clauses[index].steps;
            let draft = match item {
                Item::Content(draft) => draft,
                Item::Step(step) => {
                    steps.push(step);
                    continue;
                }
            };
            let (bytes, is_marked, is_negated) =
                (draft.bytes.clone(), draft.is_marked, draft.is_negated);
            let nocase = draft.nocase;
            steps.push(draft.into_step());
            if is_negated {
                continue;
            }
            if buffer == Buffer::Host && !nocase && bytes.iter().any(u8::is_ascii_uppercase) {
                return Err(Refusal::malformed(
                    "http.host",
                    "http.host is in lower case, so this content cannot match",
                ));
            }
            let is_near =
                buffer.is_long() && furthest_end(steps).is_some_and(|end| end <= NEAR as i64);
            // A content that has its place is as rare as a longer one that has none.
            let rarity = bytes.len() + if is_near && bytes.len() > 1 { 8 } else { 0 };
            // A mark is trusted unless its content is so short as to be everywhere.
            let is_trusted = is_marked && rarity > if buffer.is_long() { 7 } else { 3 };
            let merit = rarity + (usize::from(is_trusted) << 30);
            if merit > best {
                let bytes = bytes.to_ascii_lowercase();
                (best, rule.awaited) = (
                    merit,
                    Some(Awaited {
                        buffer,
                        bytes,
                        is_near,
                    }),
                );
            }
            if rule.content.is_empty() {
                rule.content = bytes;
            }
        }
        if places.iter().any(|place| place.0 == Buffer::File) && rule.header.is_for_mail() {
            return Err(Refusal::unsupported(
                "smtp",
                "the attachments of mail are not decoded",
            ));
        }
        for app in places.iter().filter_map(|place| place.0.app()) {
            if rule
                .header
                .app
                .replace(app)
                .is_some_and(|other| other != app)
            {
                return Err(Refusal::malformed(
                    "protocol",
                    "the rule has keywords of two protocols",
                ));
            }
        }
        rule.target = target(&rule)?;
        Ok(rule)
    }
}

fn last_content<'a>(
    items: &'a mut [(Place, Item)],
    name: &str,
) -> Result<(&'a mut Place, &'a mut Draft), Refusal> {
    let last = items.iter_mut().rev().find_map(|(place, item)| match item {
        Item::Content(draft) => Some((place, draft)),
        Item::Step(_) => None,
    });
    last.ok_or_else(|| Refusal::malformed(name, format!("{name} needs a content before it")))
}

fn target(rule: &Rule) -> Result<Target, Refusal> {
    let (on_stream, steps) = (
        rule.flow.on_stream.or(rule.header.on_stream),
        rule.payload_steps(),
    );
    let needs_packet = rule.size.is_some() || rule.conditions.iter().any(Condition::needs_packet);
    if rule
        .clauses
        .iter()
        .any(|clause| clause.buffer != Buffer::Payload)
    {
        if needs_packet {
            return Err(Refusal::malformed(
                "protocol",
                "the rule has keywords of both packets and messages",
            ));
        }
        return Ok(Target::Message {
            is_late: rule.clauses.iter().any(|clause| {
                clause.buffer.is_late()
                    || clause.buffer == Buffer::Payload && rule.header.app == Some(crate::App::Http)
            }),
        });
    }
    let is_match = |step: &Step| {
        matches!(
            step,
            Step::Content {
                is_negated: false,
                ..
            } | Step::Regex {
                is_negated: false,
                ..
            }
        )
    };
    let first_match = steps.iter().position(is_match);
    let has_only_header = steps.is_empty()
        && !needs_packet
        && rule.conditions.is_empty()
        && rule.flow.established.is_none()
        && !rule.bits.iter().any(BitUse::is_test);
    let is_for_packets =
        needs_packet || matches!(rule.header.protocol, Protocol::Udp | Protocol::Icmp);
    Ok(match on_stream {
        Some(true) if is_for_packets => {
            return Err(Refusal::unsupported(
                "flow",
                "only_stream is supported for TCP, without dsize or flags",
            ));
        }
        None if has_only_header => Target::Flow,
        _ if is_for_packets || !on_stream.unwrap_or(first_match.is_some()) => Target::Packet,
        _ => Target::Stream {
            is_anchored: steps
                .iter()
                .enumerate()
                .any(|(index, step)| step.is_anchored(Some(index) <= first_match)),
            takes_packets: on_stream.is_none(),
            can_be_undone: steps.iter().any(Step::can_be_undone),
        },
    })
}

/// Whether a forgotten semicolon has made the next option part of a value that is ignored.
fn hides_option(name: &str, value: &str) -> bool {
    match name {
        "metadata" | "reference" => [" content:", " dsize:", " flow:", " pcre:"]
            .iter()
            .any(|option| value.contains(option)),
        "rem" => false,
        _ => {
            (name == "fast_pattern" || name == "classtype" || INERT.contains(&name))
                && value.contains(':')
        }
    }
}

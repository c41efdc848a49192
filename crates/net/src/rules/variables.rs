//! Variables, and the lists of addresses and ports that use them.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use bloomgrep::internal;

use super::refusal::{Refusal, excerpt};
use super::sets::{Kind, Set};

/// Lists, negations and variables inside one another.
const MAX_DEPTH: usize = 64;
/// Ranges in one list, with its variables written out.
const MAX_SPANS: usize = 1 << 20;

/// Those of `suricata.yaml`.
const DEFAULTS: &[(&str, &str)] = &[
    ("HOME_NET", "[192.168.0.0/16,10.0.0.0/8,172.16.0.0/12]"),
    ("EXTERNAL_NET", "!$HOME_NET"),
    ("HTTP_SERVERS", "$HOME_NET"),
    ("SMTP_SERVERS", "$HOME_NET"),
    ("SQL_SERVERS", "$HOME_NET"),
    ("DNS_SERVERS", "$HOME_NET"),
    ("TELNET_SERVERS", "$HOME_NET"),
    ("AIM_SERVERS", "$EXTERNAL_NET"),
    ("DC_SERVERS", "$HOME_NET"),
    ("DNP3_SERVER", "$HOME_NET"),
    ("DNP3_CLIENT", "$HOME_NET"),
    ("MODBUS_CLIENT", "$HOME_NET"),
    ("MODBUS_SERVER", "$HOME_NET"),
    ("ENIP_CLIENT", "$HOME_NET"),
    ("ENIP_SERVER", "$HOME_NET"),
    ("HTTP_PORTS", "80"),
    ("SHELLCODE_PORTS", "!80"),
    ("ORACLE_PORTS", "1521"),
    ("SSH_PORTS", "22"),
    ("DNP3_PORTS", "20000"),
    ("MODBUS_PORTS", "502"),
    ("FILE_DATA_PORTS", "[$HTTP_PORTS,110,143]"),
    ("FTP_PORTS", "21"),
    ("GENEVE_PORTS", "6081"),
    ("VXLAN_PORTS", "4789"),
    ("TEREDO_PORTS", "3544"),
    ("SIP_PORTS", "[5060,5061]"),
];

/// The values of `$HOME_NET` and its like. Suricata's defaults hold until they are set.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    assigned: BTreeMap<String, String>,
}

impl Variables {
    /// Takes `NAME=VALUE`. The value may use variables that are set later, so it is checked when
    /// rules are loaded.
    ///
    /// # Errors
    /// If the assignment has another form.
    pub fn set(&mut self, assignment: &str) -> Result<(), String> {
        let (name, value) = assignment.split_once('=').unwrap_or_default();
        let name = name.trim().trim_start_matches('$');
        let value = value.trim().trim_matches('"');
        let is_name = name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if name.is_empty() || !is_name || value.is_empty() {
            let shown = excerpt(assignment);
            return Err(format!(
                "'{shown}' is not NAME=VALUE, such as HOME_NET=10.0.0.0/8"
            ));
        }
        self.assigned.insert(name.into(), value.into());
        Ok(())
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.assigned
            .get(name)
            .map(String::as_str)
            .or_else(|| default_of(name))
    }

    /// Fails unless every variable that was set means addresses or ports.
    pub(super) fn resolver(&self) -> bloomgrep::Result<Resolver<'_>> {
        let mut resolver = Resolver {
            variables: self,
            lists: HashMap::new(),
            sets: HashMap::new(),
            open: Vec::new(),
            unused: (self
                .assigned
                .keys()
                .filter(|name| default_of(name).is_none())
                .cloned())
            .collect(),
        };
        for (name, value) in &self.assigned {
            let kinds: &[Kind] = match default_of(name) {
                Some(_) if name.ends_with("_PORTS") => &[Kind::Port],
                Some(_) => &[Kind::Address],
                None if value.contains(['.', '/']) => &[Kind::Address],
                None => &[Kind::Port, Kind::Address],
            };
            let mut faults: Vec<_> = (kinds.iter())
                .filter_map(|&kind| resolver.variable(kind, name, 0).err())
                .collect();
            if faults.len() == kinds.len() {
                let place = format!("variable {name}");
                return Err(internal::malformed(
                    Path::new(&place),
                    faults.remove(0).reason,
                ));
            }
        }
        Ok(resolver)
    }
}

fn default_of(name: &str) -> Option<&'static str> {
    DEFAULTS
        .iter()
        .find(|entry| entry.0 == name)
        .map(|entry| entry.1)
}

/// A list means its plain members, or everything if it has none, less its negated ones.
#[derive(Default)]
struct List {
    plain: Option<Set>,
    negated: Set,
}

impl List {
    fn of(set: Set) -> Self {
        Self {
            plain: Some(set),
            negated: Set::default(),
        }
    }

    fn members(&self, kind: Kind) -> Set {
        match &self.plain {
            Some(plain) => plain.without(&self.negated),
            None => Set::new(kind.everything()).without(&self.negated),
        }
    }

    fn negate(&self, kind: Kind) -> Self {
        match self.plain {
            None => Self::of(self.negated.clone()),
            Some(_) => Self {
                plain: None,
                negated: self.members(kind),
            },
        }
    }
}

/// Turns a header's fields into sets. Each variable is expanded once, however often it is used.
pub(super) struct Resolver<'a> {
    variables: &'a Variables,
    lists: HashMap<(Kind, String), Rc<List>>,
    sets: HashMap<(Kind, String), Arc<Set>>,
    /// The variables being expanded.
    open: Vec<String>,
    /// The user's own variables that nothing has named yet. Such a name is probably mistyped.
    pub unused: Vec<String>,
}

impl Resolver<'_> {
    pub fn set(&mut self, kind: Kind, text: &str) -> Result<Arc<Set>, Refusal> {
        let key = (kind, text.to_owned());
        if let Some(set) = self.sets.get(&key) {
            return Ok(set.clone());
        }
        let set = Arc::new(self.list(kind, text, 0)?.members(kind));
        if set.spans().is_empty() {
            let reason = format!("'{}' leaves no {}", excerpt(text), kind.name());
            return Err(Refusal::malformed(kind.name(), reason));
        }
        self.sets.insert(key, set.clone());
        Ok(set)
    }

    /// Reads members with commas between them.
    fn list(&mut self, kind: Kind, text: &str, depth: usize) -> Result<List, Refusal> {
        let (mut plain, mut negated) = (Vec::new(), Vec::new());
        let mut has_plain = false;
        let mut brackets = 0_isize;
        let is_separator = |letter| {
            brackets += isize::from(letter == '[') - isize::from(letter == ']');
            letter == ',' && brackets == 0
        };
        for member in text.split(is_separator) {
            let member = self.member(kind, member.trim(), depth + 1)?;
            has_plain |= member.plain.is_some();
            plain.extend(member.plain.iter().flat_map(Set::spans));
            negated.extend(member.negated.spans());
            if plain.len() + negated.len() > MAX_SPANS {
                let reason = format!("a list has more than the limit of {MAX_SPANS} ranges");
                return Err(Refusal::unsupported(kind.name(), reason));
            }
        }
        Ok(List {
            plain: has_plain.then(|| Set::new(plain)),
            negated: Set::new(negated),
        })
    }

    fn member(&mut self, kind: Kind, text: &str, depth: usize) -> Result<Rc<List>, Refusal> {
        if depth > MAX_DEPTH {
            let reason = format!("lists and variables nest deeper than the limit of {MAX_DEPTH}");
            return Err(Refusal::unsupported(kind.name(), reason));
        }
        let list = if let Some(name) = text.strip_prefix('$') {
            self.unused.retain(|own| own != name);
            return self.variable(kind, name, depth);
        } else if let Some(rest) = text.strip_prefix('!') {
            self.member(kind, rest.trim_start(), depth + 1)?
                .negate(kind)
        } else if let Some(inner) = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        {
            self.list(kind, inner, depth)?
        } else if text.eq_ignore_ascii_case("any") {
            List::of(Set::new(kind.everything()))
        } else if let Some(span) = kind.parse(text) {
            List::of(Set::new(vec![span]))
        } else {
            let reason = format!("'{}' is not a valid {}", excerpt(text), kind.name());
            return Err(Refusal::malformed(kind.name(), reason));
        };
        Ok(Rc::new(list))
    }

    fn variable(&mut self, kind: Kind, name: &str, depth: usize) -> Result<Rc<List>, Refusal> {
        let key = (kind, name.to_owned());
        if let Some(list) = self.lists.get(&key) {
            return Ok(list.clone());
        }
        let keyword = format!("${}", excerpt(name));
        let Some(value) = self.variables.get(name) else {
            let reason = format!("{keyword} is not defined; set it with --var");
            return Err(Refusal::unsupported(&keyword, reason));
        };
        if self.open.contains(&key.1) {
            let reason = format!("{keyword} is defined in terms of itself");
            return Err(Refusal::malformed(&keyword, reason));
        }
        self.open.push(name.into());
        let list = self.list(kind, value, depth);
        self.open.pop();
        let list = Rc::new(list?);
        self.lists.insert(key, list.clone());
        Ok(list)
    }
}

//! The values of options, accepted and refused as GNU grep does.

use std::ffi::{OsStr, OsString};
use std::num::{IntErrorKind, NonZero};

use bloomgrep::{MinPatterns, RecordOptions, Replacement, Syntax};

use super::args::{Args, BinaryFiles, Color, Mode};
use crate::process::Failure;
use crate::walk::{Devices, Directories};

type Outcome = Result<(), Failure>;

/// A decimal number after any white space. One that is too large becomes the largest.
fn integer(value: &OsStr) -> Option<i64> {
    let digits = (value.to_str()?).trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    let unsigned = digits.strip_prefix(['+', '-']).unwrap_or(digits);
    match digits.parse::<i64>().map_err(|error| *error.kind()) {
        _ if !unsigned.bytes().all(|byte| byte.is_ascii_digit()) => None,
        Err(IntErrorKind::PosOverflow) => Some(i64::MAX),
        Err(IntErrorKind::NegOverflow) => Some(i64::MIN),
        parsed => parsed.ok(),
    }
}

fn invalid(message: &str) -> Failure {
    Failure::Invalid(message.into())
}

pub fn context(lines: &mut Option<u64>, value: &OsStr) -> Outcome {
    let number = integer(value).and_then(|number| u64::try_from(number).ok());
    let refusal = || {
        invalid(&format!(
            "{}: invalid context length argument",
            value.display()
        ))
    };
    *lines = Some(number.ok_or_else(refusal)?);
    Ok(())
}

pub fn max_count(args: &mut Args, value: OsString) -> Outcome {
    let count = integer(&value).ok_or_else(|| invalid("invalid max count"))?;
    // A negative count is no limit.
    args.max_count = u64::try_from(count).ok();
    Ok(())
}

pub fn threads(args: &mut Args, value: OsString) -> Outcome {
    args.resources.threads = positive("--threads", &value, "a number from 1 up")?;
    Ok(())
}

pub fn memory(args: &mut Args, value: OsString) -> Outcome {
    let cap = crate::resources::memory_cap(&value.to_string_lossy());
    args.resources.memory =
        Some(cap.map_err(|expected| unexpected("--memory", &value, &expected))?);
    args.lists.memory = args.resources.memory;
    Ok(())
}

pub fn field(args: &mut Args, value: OsString) -> Outcome {
    let number = value.to_str().and_then(|text| text.parse().ok());
    let refusal = || unexpected("--field", &value, "a number from 1 to 4294967295");
    args.matching.field = Some(number.ok_or_else(refusal)?);
    Ok(())
}

pub fn delimiter(args: &mut Args, value: OsString) -> Outcome {
    let byte = crate::matching::delimiter(&value);
    args.matching.delimiter =
        Some(byte.map_err(|expected| unexpected("--delimiter", &value, expected))?);
    Ok(())
}

pub fn unexpected(option: &str, value: &OsStr, expected: &str) -> Failure {
    let value = value.display();
    Failure::Invalid(format!(
        "invalid argument '{value}' for '{option}': expected {expected}"
    ))
}

pub fn syntax(args: &mut Args, syntax: Syntax) -> Outcome {
    match args.lists.syntax.replace(syntax) {
        Some(earlier) if earlier != syntax => Err(invalid("conflicting matchers specified")),
        _ => Ok(()),
    }
}

pub fn matcher(args: &mut Args, value: OsString) -> Outcome {
    match value.to_str() {
        Some("fgrep") => syntax(args, Syntax::Fixed),
        Some("grep") => syntax(args, Syntax::Basic),
        Some("egrep") => syntax(args, Syntax::Extended),
        Some("perl") => syntax(args, Syntax::Perl),
        Some(name @ ("awk" | "gawk" | "posixawk")) => {
            Err(invalid(&format!("-X {name} is not supported: try -E")))
        }
        _ => Err(invalid(&format!("invalid matcher {}", value.display()))),
    }
}

pub fn dereference(args: &mut Args) {
    args.walk.directories = Directories::Recurse;
    args.walk.dereference = true;
}

/// The action may be abbreviated.
pub fn directories(args: &mut Args, value: OsString) -> Outcome {
    let actions = [
        ("read", Directories::Read),
        ("recurse", Directories::Recurse),
        ("skip", Directories::Skip),
    ];
    let value = value.to_string_lossy();
    let mut fitting = actions.iter().filter(|(name, _)| name.starts_with(&*value));
    let fault = match (fitting.next(), fitting.next()) {
        (Some(&(_, action)), None) => {
            args.walk.directories = action;
            return Ok(());
        }
        (None, _) => "invalid",
        _ => "ambiguous",
    };
    let quote = |text: &str| match args.lists.utf8 {
        true => format!("‘{text}’"),
        false => format!("'{text}'"),
    };
    let valid = actions
        .map(|(name, _)| format!("\n  - {}", quote(name)))
        .concat();
    let (value, option) = (quote(&value), quote("--directories"));
    Err(Failure::Usage(Some(format!(
        "{fault} argument {value} for {option}\nValid arguments are:{valid}"
    ))))
}

pub fn devices(args: &mut Args, value: OsString) -> Outcome {
    args.walk.devices = match value.to_str() {
        Some("read") => Devices::Read,
        Some("skip") => Devices::Skip,
        _ => return Err(invalid("unknown devices method")),
    };
    Ok(())
}

pub fn binary_files(args: &mut Args, value: OsString) -> Outcome {
    args.binary_files = match value.to_str() {
        Some("binary") => BinaryFiles::Binary,
        Some("text") => BinaryFiles::Text,
        Some("without-match") => BinaryFiles::WithoutMatch,
        _ => return Err(invalid("unknown binary-files type")),
    };
    Ok(())
}

pub fn color(args: &mut Args, value: OsString) -> Outcome {
    match value.to_ascii_lowercase().to_str() {
        Some("always" | "yes" | "force") => args.color = Color::Always,
        Some("never" | "no" | "none") => args.color = Color::Never,
        Some("auto" | "tty" | "if-tty") => args.color = Color::Auto,
        // GNU grep answers any other word with its help.
        _ => args.mode = args.mode.max(Mode::Help),
    }
    Ok(())
}

pub fn also(args: &mut Args, value: OsString) -> Result<(), Failure> {
    for name in value.to_string_lossy().split(',') {
        let unknown = || unexpected("--also", &value, "wide, base64 or wide,base64");
        args.also
            .push(crate::lists::also_named(name).ok_or_else(unknown)?);
    }
    Ok(())
}

pub fn normalize(args: &mut Args, value: OsString) -> Outcome {
    for name in value.to_string_lossy().split(',') {
        let refusal = |_| {
            unexpected(
                "--normalize",
                &value,
                "a list of nfc, nfkc, accents and space",
            )
        };
        args.matching.forms.push(name.parse().map_err(refusal)?);
    }
    Ok(())
}

pub fn column(args: &mut Args, value: OsString) -> Outcome {
    let name = value
        .to_str()
        .ok_or_else(|| unexpected("--column", &value, "a name in UTF-8, or a number"))?;
    args.records = Some(args.records.take().unwrap_or_default().column(name));
    Ok(())
}

pub fn format(args: &mut Args, name: &str) {
    args.records = Some(name.parse().into_iter().fold(
        args.records.take().unwrap_or_default(),
        RecordOptions::format,
    ));
}

fn positive(option: &str, value: &OsStr, expected: &str) -> Result<usize, Failure> {
    let number = value
        .to_str()
        .and_then(|text| text.parse::<NonZero<usize>>().ok());
    number
        .map(NonZero::get)
        .ok_or_else(|| unexpected(option, value, expected))
}

pub fn min_patterns(args: &mut Args, value: OsString) -> Outcome {
    args.min_patterns = Some(match value == "all" {
        true => MinPatterns::All,
        false => MinPatterns::Count(positive(
            "--min-patterns",
            &value,
            "a number from 1 up, or all",
        )?),
    });
    Ok(())
}

pub fn max_per_pattern(args: &mut Args, value: OsString) -> Outcome {
    args.max_per_pattern =
        Some(positive("--max-per-pattern", &value, "a number from 1 up")? as u64);
    Ok(())
}

pub fn excerpt(args: &mut Args, value: OsString) -> Outcome {
    let bytes = value.to_str().and_then(|text| text.parse().ok());
    args.excerpt = Some(bytes.ok_or_else(|| unexpected("--excerpt", &value, "a number of bytes"))?);
    Ok(())
}

pub fn replacement(text: Option<OsString>) -> Replacement {
    text.map_or(Replacement::Label, |text| {
        Replacement::Text(text.into_encoded_bytes())
    })
}

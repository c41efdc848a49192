//! Reads the command line by the rules of GNU `getopt_long`.

use std::ffi::{OsStr, OsString};

use lexopt::{Arg, Parser};

use super::args::Args;
use super::options::{self, Action, Kind, Opt};
use super::values;
use crate::process::Failure;

/// Applies each option to `args`, and collects the operands in `args.walk`.
pub fn parse(
    args: &mut Args,
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<(), Failure> {
    let options_come_first = std::env::var_os("POSIXLY_CORRECT").is_some();
    let mut parser = Parser::from_args(arguments);
    // `-e=x` searches for `=x`.
    parser.set_short_equals(false);
    // The digits of a `-NUM` that may go on.
    let mut digits = String::new();
    while let Some(argument) = parser.next().map_err(|error| usage(error.to_string()))? {
        match argument {
            Arg::Short(digit @ '0'..='9') => {
                digits.push(digit);
                values::context(&mut args.around, OsStr::new(&digits))?;
                if parser.try_raw_args().is_none() {
                    continue;
                }
            }
            Arg::Short(short) => apply_short(args, short, &mut parser)?,
            Arg::Long(long) => {
                let long = long.to_owned();
                apply_long(args, &long, &mut parser)?;
            }
            Arg::Value(operand) => {
                args.walk.operands.push(operand);
                if options_come_first {
                    args.walk
                        .operands
                        .extend(parser.try_raw_args().into_iter().flatten());
                }
            }
        }
        digits.clear();
    }
    Ok(())
}

fn apply_short(args: &mut Args, short: char, parser: &mut Parser) -> Result<(), Failure> {
    let option = (options::all().find(|option| option.short == Some(short)))
        .ok_or_else(|| usage(format!("invalid option -- '{short}'")))?;
    apply(args, option, &format!("-{short}"), || {
        (parser.value()).map_err(|_| usage(format!("option requires an argument -- '{short}'")))
    })
}

fn apply_long(args: &mut Args, typed: &str, parser: &mut Parser) -> Result<(), Failure> {
    let attached = parser.optional_value();
    let (long, option) = match candidates(typed)[..] {
        [only] => only,
        ref several => {
            let value = attached.map_or(String::new(), |value| format!("={}", value.display()));
            let names: String = several
                .iter()
                .map(|(long, _)| format!(" '--{long}'"))
                .collect();
            return Err(usage(match several {
                [] => format!("unrecognized option '--{typed}{value}'"),
                _ => format!("option '--{typed}{value}' is ambiguous; possibilities:{names}"),
            }));
        }
    };
    let name = format!("--{long}");
    if attached.is_some() && option.value().is_none() {
        return Err(usage(format!("option '{name}' doesn't allow an argument")));
    }
    if let Action::Optional(_, set) = option.action {
        set(args, attached);
        return Ok(());
    }
    let optional = option.value().is_some_and(|value| value.optional);
    apply(args, option, &name, || match attached {
        Some(value) => Ok(value),
        None if optional => Ok("auto".into()),
        None => {
            (parser.value()).map_err(|_| usage(format!("option '{name}' requires an argument")))
        }
    })
}

/// The options that `typed` may stand for. A newer one never makes an older one ambiguous.
fn candidates(typed: &str) -> Vec<(&'static str, &'static Opt)> {
    let mut fitting: Vec<_> = options::all()
        .filter_map(|option| Some((option.long?, option)))
        .filter(|(long, _)| long.starts_with(typed))
        .collect();
    if fitting.iter().any(|(long, _)| *long == typed) {
        fitting.retain(|(long, _)| *long == typed);
    } else if let Some(rank) = fitting.iter().map(|(_, option)| option.rank).min() {
        fitting.retain(|(_, option)| option.rank == rank);
    }
    fitting.sort_by_key(|(long, _)| *long);
    // Two spellings of one option are no ambiguity.
    if let [("color", _), ("colour", _)] | [("fixed-regexp", _), ("fixed-strings", _)] = fitting[..]
    {
        fitting.pop();
    }
    fitting
}

fn apply(
    args: &mut Args,
    option: &Opt,
    name: &str,
    value: impl FnOnce() -> Result<OsString, Failure>,
) -> Result<(), Failure> {
    match option.action {
        Action::Flag(set) => set(args),
        Action::Store(_, set) => set(args, value()?),
        Action::Optional(_, set) => set(args, None),
        Action::Parse(_, set) => set(args, value()?)?,
        Action::Choose(expected, set) => {
            let choices = match expected.kind {
                Kind::Choice(choices) => choices,
                _ => &[],
            };
            let value = value()?;
            let chosen = choices.iter().find(|&&choice| value == choice);
            set(
                args,
                chosen.ok_or_else(|| values::unexpected(name, &value, &either(choices)))?,
            );
        }
        Action::Reads(syntax) => values::syntax(args, syntax)?,
    }
    Ok(())
}

/// `a, b or c`.
fn either(choices: &[&str]) -> String {
    match choices {
        [first @ .., last] if !first.is_empty() => format!("{} or {last}", first.join(", ")),
        _ => choices.concat(),
    }
}

fn usage(message: String) -> Failure {
    Failure::Usage(Some(message))
}

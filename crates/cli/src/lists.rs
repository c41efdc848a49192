//! The options that say where patterns come from, and how lists and corpora are decoded.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bloomgrep::{
    Also, Column, Encoding, Input, ListFormat, ListOptions as FileOptions, NoteKind, PatternList,
    Syntax, internal,
};

use crate::process::{Failure, Program};

/// A tree may hold thousands of archives.
const MOST_FILES_NOTED: usize = 10;
/// Stands for the option that names an encoding, in a command that reads bytes.
const NO_ENCODING: &str = "(none)";
const COMMAND_LINE: &str = "(command line)";

pub enum Patterns {
    Text(OsString),
    File(OsString),
    Index(OsString),
}

#[derive(Default)]
pub struct ListOptions {
    pub patterns: Vec<Patterns>,
    pub format: Option<ListFormat>,
    /// What `-F`, `-E`, `-G` or `-P` said.
    pub syntax: Option<Syntax>,
    /// The command has `-E` and `-P`.
    pub takes_regexes: bool,
    pub pattern_column: Option<OsString>,
    pub label_column: Option<OsString>,
    pub trim: bool,
    pub pattern_encoding: Option<OsString>,
    pub encoding: Option<OsString>,
    pub raw: bool,
    /// The cap on the whole process.
    pub memory: Option<u64>,
    /// The locale's character set is UTF-8.
    pub utf8: bool,
    /// Patterns must match whole lines, so a blank one has a use.
    pub whole_lines: bool,
    /// Even so, a blank line is no pattern: in records it would match every empty value.
    pub skips_blank_lines: bool,
}

impl ListOptions {
    /// Opens the lists. Notes about them go out through `program`.
    pub fn list(&self, program: &Program) -> Result<PatternList, Failure> {
        let options = self.file_options()?;
        let decode = self.list_decoder(program)?;
        let mut list = PatternList::new();
        for patterns in &self.patterns {
            match patterns {
                Patterns::File(path) => list.add_list(decode(operand(path)), &options)?,
                Patterns::Index(path) => {
                    let program = program.clone();
                    list.add_index(
                        &program
                            .open_index(path.as_ref())?
                            .on_note(move |note| program.say(None, &note.to_string())),
                    );
                }
                Patterns::Text(text) => {
                    self.note_text(text.as_bytes(), program);
                    self.add_text(
                        text.as_bytes(),
                        &options,
                        self.decoder(&None, "", program)?,
                        &mut list,
                    )?;
                }
            }
        }
        if self.syntax == Some(Syntax::Fixed) {
            list.require_fixed()?;
        }
        Ok(list)
    }

    /// The lists of `--except`, which have a string or indicator on each line.
    pub fn allowed(
        &self,
        paths: &[OsString],
        program: &Program,
    ) -> Result<Option<PatternList>, Failure> {
        let options = FileOptions::new()
            .trim(self.trim)
            .syntax(if self.is_feed() {
                Syntax::Indicators
            } else {
                Syntax::Fixed
            });
        let (decode, mut list) = (self.list_decoder(program)?, PatternList::new());
        for path in paths {
            list.add_list(decode(operand(path)), &options)?;
        }
        Ok((!paths.is_empty()).then_some(list))
    }

    fn is_feed(&self) -> bool {
        self.syntax == Some(Syntax::Indicators)
    }

    fn note_text(&self, text: &[u8], program: &Program) {
        let has_index = self
            .patterns
            .iter()
            .any(|own| matches!(own, Patterns::Index(_)));
        let (is_lines, syntax) = match self.format.unwrap_or_default() {
            ListFormat::Glob => (true, Some(Syntax::Glob)),
            format => (format == ListFormat::Lines && !has_index, self.syntax),
        };
        let lines: Vec<_> = text.split(|&byte| byte == b'\n').collect();
        if let Some((kind, remark)) = internal::other_syntax(&lines, syntax)
            && is_lines
            && self.takes_regexes
            && !self.raw
        {
            program.say(
                None,
                &format!("{COMMAND_LINE}: {remark}{}", advice(kind, "")),
            );
        }
    }

    /// What prepares each list.
    pub fn list_decoder(
        &self,
        program: &Program,
    ) -> Result<impl Fn(Input) -> Input + Send + Sync + use<>, Failure> {
        self.decoder(&self.pattern_encoding, "--pattern-encoding", program)
    }

    /// What prepares each input that is to be searched.
    pub fn corpus_decoder(
        &self,
        program: &Program,
    ) -> Result<impl Fn(Input) -> Input + Send + Sync + use<>, Failure> {
        self.decoder(&self.encoding, "--encoding", program)
    }

    /// What prepares each input that is to be scanned as bytes.
    pub fn byte_decoder(
        &self,
        program: &Program,
    ) -> Result<impl Fn(Input) -> Input + Send + Sync + use<>, Failure> {
        self.decoder(&None, NO_ENCODING, program)
    }

    /// Patterns given as arguments are trimmed and read as hex or globs like a file's, but are never a
    /// table, and an empty one is always kept.
    fn add_text(
        &self,
        text: &[u8],
        options: &FileOptions,
        noted: impl Fn(Input) -> Input,
        list: &mut PatternList,
    ) -> bloomgrep::Result<()> {
        let options = match self.format.unwrap_or_default() {
            _ if self.is_feed() => FileOptions::new()
                .format(ListFormat::Lines)
                .syntax(Syntax::Indicators),
            ListFormat::Hex | ListFormat::Glob | ListFormat::Clamav => options.clone(),
            _ if self.trim => FileOptions::new().trim(true),
            _ => {
                return (text.split(|&byte| byte == b'\n'))
                    .try_for_each(|line| list.add_pattern(line));
            }
        };
        let lines = Input::bytes([text, b"\n"].concat()).named(COMMAND_LINE);
        let lines = noted(lines);
        list.add_list(lines.raw(true), &options)
    }

    pub fn file_options(&self) -> Result<FileOptions, Failure> {
        let mut options = self
            .format
            .into_iter()
            .fold(FileOptions::new(), FileOptions::format)
            .trim(self.trim)
            .keep_blank_lines(self.whole_lines && !self.skips_blank_lines);
        options = self.syntax.into_iter().fold(options, FileOptions::syntax);
        if let Some(value) = &self.pattern_column {
            options = options.pattern_column(self.column(value, "--pattern-column")?);
        }
        if let Some(value) = &self.label_column {
            options = options.label_column(self.column(value, "--label-column")?);
        }
        Ok(options)
    }

    fn column(&self, value: &OsStr, flag: &str) -> Result<Column, Failure> {
        let invalid = |cause| Err(Failure::Invalid(format!("{flag} {cause}")));
        if !self.format.map_or(self.is_feed(), ListFormat::has_columns) {
            return invalid("needs --pattern-format csv or tsv");
        }
        let value = value.to_string_lossy();
        match value.parse() {
            _ if value.is_empty() => invalid("needs a name or a number"),
            Ok(0) => invalid("counts columns from 1"),
            Ok(number) => Ok(Column::Number(number)),
            Err(_) => Ok(Column::Name(value.into())),
        }
    }

    /// `flag` is the option that gave `encoding`.
    fn decoder(
        &self,
        encoding: &Option<OsString>,
        flag: &'static str,
        program: &Program,
    ) -> Result<impl Fn(Input) -> Input + Send + Sync + use<>, Failure> {
        let encoding = (encoding
            .as_ref()
            .map(|name| name.to_string_lossy().parse::<Encoding>()))
        .transpose()
        .map_err(|error| Failure::Invalid(format!("{flag}: {error}")))?;
        let (raw, utf8, memory, takes_regexes) =
            (self.raw, self.utf8, self.memory, self.takes_regexes);
        let (program, hidden) = (Arc::new(program.clone()), Arc::new(AtomicUsize::new(0)));
        Ok(move |input: Input| {
            let input = match encoding {
                Some(encoding) => input.encoding(encoding),
                None => input,
            };
            let input = memory.into_iter().fold(input, Input::memory);
            if raw {
                return input.raw(true);
            }
            let (program, hidden) = (Arc::clone(&program), Arc::clone(&hidden));
            input.on_note(move |note| {
                if let NoteKind::Archive | NoteKind::Undecoded = note.kind() {
                    match hidden.fetch_add(1, Ordering::Relaxed) {
                        ..MOST_FILES_NOTED => {}
                        MOST_FILES_NOTED => {
                            return program.say(
                                None,
                                "more files were not unpacked or decoded, and are not named",
                            );
                        }
                        _ => return,
                    }
                }
                let advice = match note.kind() {
                    NoteKind::NotUtf8 if !utf8 => return,
                    NoteKind::LooksLikeRegex | NoteKind::LooksLikeGlob if !takes_regexes => {
                        String::new()
                    }
                    kind => advice(kind, flag),
                };
                program.say(None, &format!("{note}{advice}"));
            })
        })
    }
}

/// The flag that mends what a note is about.
pub fn advice(kind: NoteKind, encoding_flag: &str) -> String {
    let advice = match kind {
        NoteKind::Unmarked => &format!("name it with {encoding_flag}, such as utf-16"),
        NoteKind::NotUtf8 => {
            &format!("name its encoding with {encoding_flag}, such as windows-1252")
        }
        NoteKind::Blank => "--raw keeps them, and they then match every line",
        NoteKind::WhiteSpace => "--trim drops it",
        NoteKind::LooksLikeHosts => "try --pattern-format hosts",
        NoteKind::LooksLikeCsv => "try --pattern-format csv",
        NoteKind::LooksLikeTsv => "try --pattern-format tsv",
        NoteKind::LooksLikeRegex => "try -E or -P; -F says that they are fixed",
        NoteKind::LooksLikeGlob => "try --pattern-format glob; -F says that they are fixed",
        NoteKind::LooksLikePerl => "try -P",
        NoteKind::LooksLikeHex => "try --pattern-format hex; -F says that they are fixed",
        NoteKind::LooksLikeClamav => "try bloomkit scan --pattern-format clamav",
        NoteKind::LooksLikeFasta => "try bloomkit seq, or index build --reference",
        NoteKind::LooksLikeRules => "try bloomkit net --rules",
        NoteKind::LineEnd => "try -z, or bloomkit scan, which has no lines",
        NoteKind::Nul => "try -a, or bloomkit scan, which has no lines",
        NoteKind::LooksLikeJson => {
            "--indicators reads STIX, MISP and other feeds; from any other, take the values with jq -r"
        }
        NoteKind::Archive if encoding_flag == "--encoding" => {
            "bloomgrep --archives searches its members"
        }
        NoteKind::Archive if encoding_flag == NO_ENCODING => "--archives unpacks it",
        NoteKind::Fields => "try -x with --column, which reads CSV, or --delimiter",
        NoteKind::MatchInHeader => "try --no-header",
        NoteKind::Header => "give --pattern-column a name to start below the header",
        _ => return String::new(),
    };
    format!(" ({advice})")
}

pub fn also_named(name: &str) -> Option<Also> {
    match name {
        "wide" => Some(Also::Wide),
        "base64" => Some(Also::Base64),
        _ => None,
    }
}

/// The file that an operand names: `-` is standard input.
pub fn operand(name: &OsStr) -> Input {
    if name == "-" {
        Input::stdin()
    } else {
        Input::path(name)
    }
}

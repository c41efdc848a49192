//! Reads any bytes as regexes, globs or hex, and checks that a list finds what its patterns find alone.
//!
//! The first byte chooses the options. Then come the patterns, one on each line, a NUL and the text.
//! Without a NUL the patterns are the text too.
#![no_main]

use bloomgrep::{
    Boundary, Case, Input, ListFormat, ListOptions, Matcher, MatcherBuilder, PatternList, Syntax,
};

const SYNTAXES: [Syntax; 5] = [
    Syntax::Extended,
    Syntax::Basic,
    Syntax::Perl,
    Syntax::Glob,
    Syntax::Hex,
];

fn builder(options: usize) -> MatcherBuilder {
    let cases = [Case::Sensitive, Case::IgnoreAscii, Case::IgnoreUnicode];
    let boundaries = [Boundary::None, Boundary::Word, Boundary::Line];
    (Matcher::builder().syntax(SYNTAXES[options % 5]))
        .case(cases[options / 5 % 3])
        .boundary(boundaries[options / 15 % 3])
        .utf8(options / 45 % 2 == 1)
        .threads(1)
}

/// `None` if the patterns are refused, or reach a limit.
fn matches(builder: &MatcherBuilder, patterns: &[&[u8]], text: &[u8]) -> Option<bool> {
    let matcher = builder.build(patterns).ok()?;
    let both = |own: &Matcher| (own.is_match(text), own.find_iter(text).count() > 0);
    let (is_match, has_found) = matcher.checked(both).ok()?;
    assert_eq!(is_match, has_found);
    Some(is_match)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&options, data)) = data.split_first() else {
        return;
    };
    let mut parts = data.splitn(2, |&byte| byte == 0);
    let list = parts.next().unwrap_or_default();
    let text = parts.next().unwrap_or(list);
    if options >= 240 {
        let format = [ListFormat::Hex, ListFormat::Clamav][usize::from(options % 2)];
        let mut patterns = PatternList::new();
        if (patterns.add_list(Input::bytes(list), &ListOptions::new().format(format))).is_ok() {
            let _ = Matcher::builder().threads(1).build_list(&patterns);
        }
        return;
    }
    let builder = builder(options.into());
    let patterns: Vec<_> = list.split(|&byte| byte == b'\n').take(6).collect();
    // As a word in UTF-8, a regex has no empty match inside a character, but the empty string has.
    let may_be_empty = |own: &&[u8]| matches(&builder, &[own], b"") == Some(true);
    if options / 15 % 6 == 4 && !text.is_ascii() && patterns.iter().any(may_be_empty) {
        return;
    }
    let alone = (patterns.iter()).map(|own| matches(&builder, &[own], text));
    if let Some(alone) = alone.collect::<Option<Vec<_>>>()
        && let Some(together) = matches(&builder, &patterns, text)
    {
        assert_eq!(together, alone.contains(&true));
    }
});

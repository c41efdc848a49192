//! Generated regexes through `bloomgrep --raw` and GNU grep. What docs/reference/regexes.md lists as a
//! difference is left out. `SEEDS=0..50000 cargo test --test regex` runs more.

use std::{env, fs, thread};

use fastrand::Rng;

use super::*;

const LETTERS: &[&[&str]] = &[
    &["a", "b"],
    &["a", "b", "A", " ", "_", "1", "-"],
    &["a", "*", "{", "}", "1", ",", "^", "$", "+", "]", "."],
    &["é", "É", "ſ", "s", "S", "k", "\u{212a}", " ", "я", "—"],
];
const CLASSES: &[&str] = &[
    ".",
    ".",
    "[ab]",
    "[^a]",
    "[a-s]",
    "[^ -]",
    "[]a]",
    "[^]1]",
    "[[:alpha:]]",
    "[[:upper:]_]",
    "[^[:alnum:]]",
    "[[:digit:][:space:]]",
    "[[:punct:]]",
    "[é*^]",
    r"\w",
    r"\W",
    r"\s",
    r"\S",
];
const POSIX_EDGES: &[&str] = &["^", "$", r"\<", r"\>", r"\b", r"\B"];
const PERL_PARTS: &[&str] = &[
    "^", "$", r"\b", "(?=a)", "(?<!b)", "(?i)", "(?-i)", r"(?:\d)", r"\x61",
];
const COUNTS: &[&str] = &[
    "*", "+", "?", "{2}", "{1,2}", "{2,}", "{0,1}", "{0}", "{,2}",
];
/// Operators where they stand for themselves, and mistakes.
const ODD_BASIC: &[&str] = &[
    "*a",
    r"\(*a\)",
    "^*",
    r"a\|*b",
    "a^b",
    "a$b",
    "a{1}",
    "a+",
    r"\(^a\)",
    r"\(a$\)",
    r"a\{1",
    r"\(a",
    r"a\)",
    "[a",
    r"a\",
    r"\(a\)\2",
    r"a\{2,1\}",
    "[b-a]",
    "[[:x:]]",
];
const ODD_EXTENDED: &[&str] = &[
    "a{",
    "a{1",
    "a{x}",
    "a{1,",
    "a)",
    "a}",
    r"\{1}",
    "a**",
    "a+?",
    "()",
    "(|a)b",
    "a||b",
    "(a",
    "[a",
    r"a\",
    r"(a)\2",
    "a{2,1}",
    "[:alpha:]",
    "[[.a.]]",
    "[[=a=]]",
];
const OPTIONS: &[&str] = &[
    "-i",
    "-w",
    "-x",
    "-v",
    "-o",
    "-ob",
    "-c",
    "-n",
    "-C1",
    "--color=always",
];

struct Writer {
    rng: Rng,
    syntax: &'static str,
    letters: &'static [&'static str],
}

impl Writer {
    fn pick(&mut self, from: &[&'static str]) -> &'static str {
        from[self.rng.usize(..from.len())]
    }

    /// Spells extended syntax's operators for the syntax at hand.
    fn operators(&self, text: &str) -> String {
        let escape = |own: char| match self.syntax == "-G" && "(){}|+?".contains(own) {
            true => format!(r"\{own}"),
            false => own.to_string(),
        };
        text.chars().map(escape).collect()
    }

    fn item(&mut self, depth: u32) -> String {
        let item = match self.rng.u32(..12) {
            0 | 1 => self.pick(CLASSES).into(),
            2 | 3 if depth < 2 => {
                self.operators("(") + &self.branches(depth + 1) + &self.operators(")")
            }
            // The C library mismatches an assertion inside a group that repeats.
            4 if depth == 0 => {
                return self
                    .pick(if self.syntax == "-P" {
                        PERL_PARTS
                    } else {
                        POSIX_EDGES
                    })
                    .into();
            }
            _ => match self.pick(self.letters) {
                "{" | "}" | "+" if self.syntax == "-G" => "{".into(),
                own @ ("*" | "{" | "^" | "$" | "+" | ".") => format!(r"\{own}"),
                own => own.into(),
            },
        };
        // GNU grep's PCRE2 may be too old for `{,2}`.
        let counts = &COUNTS[..COUNTS.len() - usize::from(self.syntax == "-P")];
        match self.pick(counts) {
            count if self.rng.u32(..4) == 0 => item + &self.operators(count),
            _ => item,
        }
    }

    fn branches(&mut self, depth: u32) -> String {
        let count = [1, 1, 2, 3][self.rng.usize(..4)];
        let branch = |_| {
            let least = usize::from(self.rng.u32(..8) > 0);
            let len = self.rng.usize(least..5);
            (0..len).map(|_| self.item(depth)).collect::<String>()
        };
        (0..count)
            .map(branch)
            .collect::<Vec<_>>()
            .join(&self.operators("|"))
    }

    fn pattern(&mut self) -> String {
        match (self.rng.u32(..16), self.syntax) {
            (0, "-G") => self.pick(ODD_BASIC).into(),
            (0, "-E") => self.pick(ODD_EXTENDED).into(),
            (1, _) => {
                let (first, between) = (self.pick(CLASSES), self.pick(&["", "a", ".", "b*"]));
                let close = self.pick(&["+)", ")"]);
                let group = self.operators("(") + first + &self.operators(close);
                group + between + r"\1"
            }
            _ => self.branches(0),
        }
    }
}

fn difference(folder: &Folder, seed: u64) -> Option<String> {
    let mut rng = Rng::with_seed(seed);
    let syntax = ["-E", "-G", "-E", "-G", "-P"][rng.usize(..5)];
    let (locale, letters) = (
        ["C", "C.UTF-8"][rng.usize(..2)],
        LETTERS[rng.usize(..LETTERS.len())],
    );
    let mut args = vec![syntax, "-a", "-f", "list", "text"];
    args.extend(OPTIONS.iter().filter(|_| rng.u32(..6) == 0));
    let count = if syntax == "-P" || rng.bool() {
        1
    } else {
        rng.usize(2..9)
    };
    let mut writer = Writer {
        rng,
        syntax,
        letters,
    };
    let list: String = (0..count).map(|_| writer.pattern() + "\n").collect();
    let line = |_| {
        let len = writer.rng.usize(..9);
        (0..len).map(|_| writer.pick(letters)).collect::<String>() + "\n"
    };
    let text: String = (0..25).map(line).collect();
    for (name, content) in [("list", &list), ("text", &text)] {
        let _ = fs::remove_file(folder.0.path().join(name));
        folder.write(name, content);
    }
    let shows_matches = args
        .iter()
        .any(|own| own.starts_with("-o") || own.starts_with("--color"));
    let is_wide_perl = syntax == "-P" && locale != "C";
    let may_be_empty = || {
        folder.write("blank", "\n");
        run(&mut folder.command("grep", &[syntax, "-f", "list", "blank"])).status == Some(0)
    };
    if args.contains(&"-w") && (shows_matches || is_wide_perl || locale != "C" && may_be_empty()) {
        args.retain(|&own| own != "-w");
    }
    // GNU grep 3.8 lets these miss characters outside ASCII.
    if is_wide_perl && (list.contains(r"\W") || list.contains(r"\S")) {
        return None;
    }
    let strategy =
        ["--strategy=resident", "--strategy=feed-forward"][usize::from(seed.is_multiple_of(8))];
    let outcome = |program, more: &[&str]| {
        let own = run(folder
            .command(program, &[more, &args].concat())
            .env("LC_ALL", locale));
        (own.stdout, own.status)
    };
    let (expected, found) = (outcome("grep", &[]), outcome(BLOOMGREP, &[strategy]));
    (expected != found).then(|| {
        let same = expected
            .0
            .lines()
            .zip(found.0.lines())
            .take_while(|(a, b)| a == b)
            .count();
        let [expected, found] = [expected, found]
            .map(|(out, status)| format!("{:?} {status:?}", out.lines().nth(same)));
        format!("seed {seed}: {locale} {args:?} {list:?}\n  grep: {expected}\n  ours: {found}")
    })
}

#[test]
fn output_and_status_are_those_of_grep() {
    let seeds = env::var("SEEDS").map_or(0..3000, |range| {
        let (start, end) = range.split_once("..").unwrap();
        start.parse().unwrap()..end.parse().unwrap()
    });
    let share = |first| {
        let folder = Folder::new();
        let own = seeds.clone().skip(first).step_by(2);
        own.filter_map(|seed| difference(&folder, seed))
            .take(20)
            .collect::<Vec<_>>()
    };
    let found = thread::scope(|scope| {
        let other = scope.spawn(|| share(1));
        [share(0), other.join().unwrap()].concat()
    });
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

//! One generated run. What docs/reference/grep.md lists as a difference is left out, each with its reason.

use fastrand::Rng;

type Alphabet = &'static [&'static [u8]];

const ALPHABETS: &[Alphabet] = &[
    &[b"a", b" "],
    &[b"a", b"b", b"A", b"-"],
    &[
        b"a", b"b", b"c", b"X", b"Y", b"0", b"1", b"_", b" ", b".", b"\r", b"\\", b"*",
    ],
    &[
        "é".as_bytes(),
        "É".as_bytes(),
        "ß".as_bytes(),
        "ſ".as_bytes(),
        b"s",
        b"S",
        b" ",
    ],
    &[
        "ı".as_bytes(),
        "İ".as_bytes(),
        "\u{212a}".as_bytes(),
        b"i",
        b"I",
        b"k",
        b"K",
        b"-",
    ],
    &[
        "Σ".as_bytes(),
        "σ".as_bytes(),
        "ς".as_bytes(),
        "—".as_bytes(),
        "𐐀".as_bytes(),
        "𐐨".as_bytes(),
    ],
    &[
        "é".as_bytes(),
        "É".as_bytes(),
        b"\xc3",
        b"\xa9",
        b"\xff",
        b"a",
        b"A",
        b" ",
        b"-",
    ],
];

const COLORS: &[&str] = &[
    "sl=1:cx=2",
    "rv:sl=1:cx=2:mc=4",
    "ne:mt=7:fn=:ln=1;2:bn=3:se=",
    "ms=:sl=5",
    "ms=4:mt:zz=1::cx=3",
    "fn=1:ln=x:bn=2",
];

const CONTEXT: &[&str] = &[
    "-A1",
    "-A3",
    "-B1",
    "-B2",
    "-C1",
    "-2",
    "-C0",
    "-A0",
    "--context=40",
];

const OPERANDS: &[&[&str]] = &[
    &[],
    &[],
    &["one"],
    &["one"],
    &["one", "two"],
    &["two", "-"],
    &["missing", "one"],
    &["one", "tree", "two"],
];

const WALKS: &[&[&str]] = &[
    &["-r", "tree"],
    &["-R", "tree", "one"],
    &["-r", "one"],
    &["-r"],
    &["-r", "--include=*.log", "tree"],
    &[
        "-r",
        "--exclude-dir=sub",
        "--exclude=o*",
        "tree",
        "one",
        "two",
    ],
    &["-d", "skip", "tree", "one"],
];

pub struct Case {
    pub args: Vec<&'static str>,
    /// Options that only we have.
    pub ours: [&'static str; 3],
    pub environment: Vec<(&'static str, &'static str)>,
    pub list: Vec<u8>,
    pub one: Vec<u8>,
    pub two: Vec<u8>,
    /// The manual says where standard input is left.
    pub settles_stdin: bool,
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn word(rng: &mut Rng, alphabet: Alphabet, len: usize) -> Vec<u8> {
    (0..len)
        .flat_map(|_| pick(rng, alphabet))
        .copied()
        .collect()
}

fn text(rng: &mut Rng, alphabet: Alphabet, patterns: &[Vec<u8>], null_data: bool) -> Vec<u8> {
    let has_nuls = null_data || rng.u8(..10) == 0;
    let line_end = pick(rng, &[&b"\n"[..], b"\n", b"\n", b"\r\n"]);
    let planted = pick(rng, &[1, 1, 4]);
    let mut text = Vec::new();
    for _ in 0..pick(rng, &[0, 3, 12, 40, 40, 200]) {
        match rng.u8(..20) {
            0..6 => text.extend(line_end),
            6..9 if has_nuls => text.push(0),
            kind if kind >= 20 - planted && !patterns.is_empty() => {
                text.extend(&patterns[rng.usize(..patterns.len())]);
            }
            kind => text.extend(word(rng, alphabet, usize::from(kind % 5))),
        }
    }
    // Some texts span several chunks, with a stretch of short lines between their matches.
    if rng.u8(..60) == 0 {
        let filler = if null_data {
            b"========\0"
        } else {
            b"========\n"
        };
        let gap = ((128 << 10) - text.len().min(4000) * rng.usize(..4) / 2) / filler.len();
        text = [
            &text[..],
            &filler.repeat(gap),
            &text,
            &filler.repeat(gap),
            &text,
        ]
        .concat();
    }
    text
}

fn options(rng: &mut Rng) -> Vec<&'static str> {
    let mut args = vec!["-f", "list"];
    let mut some = |one_in, choices: &[&'static str]| {
        args.extend(choices.iter().filter(|_| rng.u8(..one_in) == 0));
    };
    some(4, &["-n", "-b", "-o", "-v", "-w", "-i", "--color=always"]);
    some(7, &["-a", "-x", "-z", "-Z", "-T", "-H", "-c"]);
    some(
        16,
        &[
            "-l",
            "-L",
            "-q",
            "-s",
            "-h",
            "-I",
            "-y",
            "-U",
            "--no-ignore-case",
        ],
    );
    some(
        16,
        &[
            "--label=in",
            "--line-buffered",
            "--color",
            "--binary-files=binary",
        ],
    );
    some(
        16,
        &[
            "--no-group-separator",
            "--group-separator=::",
            "--group-separator=",
        ],
    );
    some(16, CONTEXT);
    some(12, &["-m1", "-m2", "--max=7"]);
    some(
        60,
        &[
            "-m0",
            "-eab",
            "-ea a",
            "-ebA\nXY",
            "--regexp=",
            "-eé",
            "-ea-",
        ],
    );
    rng.shuffle(&mut args[2..]);
    args
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let utf8 = rng.bool();
        let mut args = options(rng);
        let has = |args: &[&str], any: &[&str]| args.iter().any(|arg| any.contains(arg));

        let alphabet = pick(rng, ALPHABETS);
        let shortest = pick(rng, &[0, 1, 1, 2, 3, 8, 20]);
        let patterns: Vec<_> = (0..pick(rng, &[0, 1, 1, 1, 2, 3, 3, 3, 20, 200]))
            .map(|_| {
                let len = shortest + rng.usize(..4);
                word(rng, alphabet, len)
            })
            .collect();
        let mut list = patterns.join(&b'\n');
        if rng.bool() && !patterns.is_empty() {
            list.push(b'\n');
        }
        let [one, two] = [(); 2].map(|()| text(rng, alphabet, &patterns, has(&args, &["-z"])));

        // With -wx, grep can take a line's end into its match, and print it twice.
        if has(&args, &["-x"]) && has(&args, &["-o", "--color=always"]) {
            args.retain(|&arg| arg != "-w");
        }
        // After a line that it withholds, grep takes context from the wrong place.
        let stdin = &one[one.len().min(3)..];
        let invalid = [&one, &two, stdin]
            .iter()
            .any(|text| str::from_utf8(text).is_err());
        if utf8 && invalid && has(&args, CONTEXT) {
            args.push("-a");
        }
        // Where grep turns -w into a regular expression, it misses some matches of a line, and
        // finds an empty word inside a character.
        let folds = has(&args, &["-i", "-y"]) && (!list.is_ascii() || has(&args, &["-eé"]));
        let misses =
            has(&args, &["-o", "--color=always"]) && (folds || str::from_utf8(&list).is_err());
        let has_empty = patterns.contains(&Vec::new()) || has(&args, &["--regexp="]);
        if utf8 && (misses || has_empty && alphabet.contains(&"—".as_bytes())) {
            args.retain(|&arg| arg != "-w");
        }
        // Inverted, grep counts a whole run of lines before it stops in a binary file.
        let counts_ahead = has(&args, &["-v"]) && one.contains(&0) && !has(&args, &["-z", "-c"]);
        let settles_stdin = !has(&args, &["-l", "-L", "-q"]) && !counts_ahead;
        let operands = if rng.u8(..6) == 0 { WALKS } else { OPERANDS };
        let at = if rng.u8(..4) == 0 { 2 } else { args.len() };
        args.splice(at..at, pick(rng, operands).iter().copied());

        let mut environment = vec![("LC_ALL", if utf8 { "C.UTF-8" } else { "C" })];
        if rng.bool() {
            environment.push(("GREP_COLORS", pick(rng, COLORS)));
        }
        if rng.u8(..8) == 0 {
            environment.push(("GREP_COLOR", pick(rng, &["1;33", "", "red"])));
        }
        let strategy = pick(
            rng,
            &[
                "--strategy=auto",
                "--strategy=resident",
                "--strategy=feed-forward",
            ],
        );
        let ours = ["--raw", strategy, pick(rng, &["-j1", "-j2", "-j5"])];
        Self {
            args,
            ours,
            environment,
            list,
            one,
            two,
            settles_stdin,
        }
    }
}

//! The commonest jobs, for `--help` and the man pages. Each runs in the `examples` folder.

/// What a command is for, and the command.
pub type Example = (&'static str, &'static str);

#[rustfmt::skip]
pub const BLOOMGREP: &[Example] = &[
    ("Print the lines that hold a listed string", "bloomgrep -f indicators.txt proxy.log"),
    ("Search for a threat feed as published, in archives too", "bloomgrep --indicators --archives -f feed.csv proxy.log"),
    ("Search a folder for a list of regexes", "bloomgrep -rnP -f secrets.re ."),
    ("Say which pattern matched where", "bloomgrep --json -f indicators.txt proxy.log"),
    ("Count how often each pattern occurs", "bloomgrep --report counts -f indicators.txt proxy.log"),
    ("Drop the rows of a table whose id is listed", "bloomgrep -vx --column id -f records/deleted.txt records/customers.csv"),
];

/// For each command of `bloomkit`.
#[rustfmt::skip]
pub const BLOOMKIT: &[(&str, &[Example])] = &[
    ("index", &[
        ("Save a list", "bloomkit index build indicators.txt -o feed.idx"),
        ("Add a pattern", "bloomkit index add feed.idx -e malware.example"),
        ("Search with it", "bloomgrep --index feed.idx proxy.log"),
    ]),
    ("scan", &[
        ("Find listed strings at any offset of any file", "bloomkit scan -f signatures.txt ."),
        ("Find bytes, with wildcards", "bloomkit scan --pattern-format hex -e '48 54 54 50 2F 3? 2E' traffic.pcap"),
    ]),
    ("seq", &[
        ("Count the reads that share a 31-mer with a reference", "bloomkit seq --reference contaminant.fa -c reads_1.fq"),
        ("Keep the other pairs", "bloomkit seq --reference contaminant.fa -v reads_1.fq reads_2.fq -o clean_1.fq.gz -O clean_2.fq.gz"),
        ("Say where listed sequences are", "bloomkit seq -f primers.fa --locate reads_1.fq"),
    ]),
    ("net", &[
        ("Find listed strings in a capture's streams", "bloomkit net -f signatures.txt traffic.pcap"),
        ("Run Suricata rules, and write its alert records", "bloomkit net --rules local.rules --eve alerts.json traffic.pcap"),
    ]),
    ("rtl", &[
        ("Write a core for a list", "bloomkit rtl generate -f indicators.txt -o core"),
        ("Add signatures, and keep the writes for the running core", "bloomkit rtl update core --add signatures.txt >writes.tsv"),
    ]),
    ("model", &[
        ("Size a filter for ten million members", "bloomkit model bloom --members 10M --target 0.1%"),
    ]),
];

pub fn for_help(examples: &[Example]) -> String {
    let lines = (examples.iter()).map(|(job, command)| format!("\n  # {job}\n  {command}"));
    lines.fold("Examples:".into(), |all, line| all + &line)
}

pub fn for_man_page(examples: &[Example]) -> String {
    let paragraphs = examples.iter().map(|(job, command)| {
        let (job, command) = (roff_text(job), roff_text(command));
        format!(".PP\n{job}:\n.RS\n\\fB{command}\\fR\n.RE\n")
    });
    paragraphs.fold(".SH EXAMPLES\n".into(), |all, one| all + &one)
}

pub fn roff_text(text: &str) -> String {
    text.replace('\\', "\\e")
        .replace('-', "\\-")
        .replace('\'', "\\(aq")
}

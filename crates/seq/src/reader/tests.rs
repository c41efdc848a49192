use bloomgrep::Input;
use bloomgrep::internal::CHUNK_SIZE;

use super::records::{MAX_RECORD, Reader};

/// Each record's text and sequence.
type Records = Vec<(String, String)>;

fn read(mut reader: Reader, chunk_size: usize) -> (Records, Option<String>) {
    reader.chunk_size = chunk_size;
    let mut records = Records::new();
    loop {
        let batch = match reader.next_batch() {
            Ok(Some(batch)) => batch,
            end => return (records, end.err().map(|error| error.to_string())),
        };
        for record in batch.records() {
            if record.has_header() {
                records.push(Default::default());
            }
            let (text, sequence) = records.last_mut().unwrap();
            *text += str::from_utf8(&batch.text()[record.range()]).unwrap();
            batch.sequence_lines(record, |line| *sequence += str::from_utf8(line).unwrap());
        }
    }
}

fn open(text: &str) -> Reader {
    Reader::open(Input::bytes(text).named("in"), MAX_RECORD, 1).unwrap()
}

/// The outcome, which must be the same wherever chunks end.
fn parse(text: &str) -> (Records, Option<String>) {
    let whole = read(open(text), CHUNK_SIZE);
    let sequences = |records: &Records| Vec::from_iter(records.iter().map(|r| r.1.clone()));
    for size in 1..text.len() + 2 {
        let (records, error) = read(open(text), size);
        assert_eq!(records, whole.0, "{text:?} in chunks of {size}");
        assert_eq!(error.is_some(), whole.1.is_some(), "{text:?} by {size}");
        if error.is_none() {
            let (pieces, error) = read(open(text).in_pieces(), size);
            assert_eq!((sequences(&pieces), error), (sequences(&records), None));
        }
    }
    whole
}

const FASTQ: [(&str, &str); 5] = [
    ("@a one\nACGT\n+\n@III\n", "ACGT"),
    ("@b\n\n+\n\n", ""),
    ("@c\nAC\nGT\nA\n+c\n@I\n+I\n@\n", "ACGTA"),
    ("@d\n.n \n+\n+@\n", ".n"),
    ("@e\nTT\n+\nII\n", "TT"),
];

const FASTA: [(&str, &str); 4] = [
    (">a >b @c\nACGT\nAC\n", "ACGTAC"),
    (">b\n", ""),
    (">c\nA \n\nC\nG\nT T\n", "ACGT T"),
    (">\nacgun\n", "acgun"),
];

#[test]
fn records_survive_every_way_of_saving() {
    for clean in [&FASTQ[..], &FASTA] {
        for end in ["\n", "\r\n"] {
            let expected: Records = (clean.iter())
                .map(|(text, sequence)| (text.replace('\n', end), sequence.to_string()))
                .collect();
            let text: String = expected.iter().map(|record| &*record.0).collect();
            let spaced = format!("\u{feff}{end}{text}");
            for saved in [
                &text,
                &spaced,
                &format!("{text}{end}{end}"),
                &text[..text.len() - 1],
            ] {
                assert_eq!(parse(saved), (expected.clone(), None));
            }
        }
    }
    let (records, error) = parse("@a\nA\n+\nI\n\n\n@b\n\n+\n");
    assert_eq!((&*records[1].0, error), ("@b\n\n+\n\n", None));
    assert_eq!(parse(""), (vec![], None));
    assert_eq!(parse("\n \n"), (vec![], None));
}

#[test]
fn every_cut_of_a_fastq_record_is_an_error() {
    let first = "@a\nACGT\n+\nIIII\n";
    for second in ["@b\nACGT\n+\n@III", "@b\nAC\nGT\n+\nII\nII"] {
        for cut in 1..second.len() {
            let (records, error) = parse(&format!("{first}{}", &second[..cut]));
            assert_eq!(records.len(), 1);
            assert!(error.unwrap().starts_with("in: record 2: "));
        }
    }
}

#[test]
fn faults_are_named() {
    for (text, cause) in [
        ("@a\nACGT\n+\nIIIII\n", "record 1: the quality has length 5"),
        // The next record is exactly as long as the missing qualities.
        ("@a\nACGTAC\n+\nI\n@b\nA\n+\nI\n", "quality has length 1"),
        ("@a\nACGT\n@b\nA\n+\nI\n", "record 1: the record is cut"),
        (
            "@a\nA\n+\nI\nb\nA\n+\nI\n",
            "record 2: a FASTQ record starts",
        ),
        (
            ">a\nAC\n>b\nAC>c\nA\n",
            "record 2: the FASTA sequence has '>'",
        ),
        (
            ">a\nAC\n@b\nA\n+\nA\n",
            "record 1: the FASTA sequence has '@'",
        ),
        (">a\rACGT\r", "CR alone"),
        ("ACGT\n", "in: not FASTA or FASTQ"),
        ("BAM\x01\0\0\0\0", "this is BAM"),
        ("@HD\tVN:1.6\n", "this is SAM"),
    ] {
        let error = parse(text).1.unwrap();
        assert!(error.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn a_long_record_is_refused_unless_it_may_come_in_pieces() {
    let text = format!(">a\nAC\n>b\n{}", "ACGT".repeat(100));
    let open = || Reader::open(Input::bytes(&*text), 100, 1).unwrap();
    let error = read(open(), 16).1.unwrap();
    assert!(error.contains("record 2 is longer than the 100 bytes"));
    let (records, error) = read(open().in_pieces(), 16);
    assert_eq!((records[1].1.len(), error), (400, None));
}

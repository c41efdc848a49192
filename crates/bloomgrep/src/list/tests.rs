use std::ops::ControlFlow;

use super::options::{Column, ListFormat, ListOptions};
use super::parts::PatternList;
use crate::input::Input;

fn entries(list: &PatternList) -> Vec<String> {
    let mut seen = Vec::new();
    let visit = |id, pattern: &[u8], label: &[u8]| {
        seen.push(format!(
            "{id} {}|{}",
            pattern.escape_ascii(),
            label.escape_ascii()
        ));
        ControlFlow::Continue(())
    };
    list.for_each_entry(visit).unwrap();
    seen
}

fn table(format: ListFormat) -> ListOptions {
    let options = ListOptions::new().format(format);
    options
        .pattern_column(Column::Name("ioc".into()))
        .label_column(Column::Number(1))
}

#[test]
fn ids_count_every_line_through_all_lists() {
    let format = |format| ListOptions::new().format(format);
    let mut list = PatternList::new();
    list.add_pattern("").unwrap();
    for (text, options) in [
        ("a\r\n\r\nb \r\n", ListOptions::new()),
        ("c\r\r\u{a0}d\t\r", ListOptions::new().trim(true)),
        (
            "# x\n127.0.0.1 localhost\n0.0.0.0 e.x\tf.x # y\n1.2.3.4\n\n",
            format(ListFormat::Hosts),
        ),
        ("00 0A\n\n0xff", format(ListFormat::Hex)),
        (
            "IOC\n;\nKind; IOC \n\"g;\"\"\";\"h\r\ni\"\r\n;\nj;\nk;1,5",
            table(ListFormat::Csv),
        ),
        ("kind\tioc\n\"l\t\"m\" n\n", table(ListFormat::Tsv)),
        ("\n", ListOptions::new().keep_blank_lines(true)),
    ] {
        list.add_list(Input::bytes(text), &options).unwrap();
    }
    list.add_lines(Input::bytes("o\r\n\n").raw(true)).unwrap();
    let expected = [
        "1 |",
        "2 a|",
        "4 b |",
        "5 c|",
        "7 d|",
        "10 e.x|",
        "10 f.x|",
        "11 1.2.3.4|",
        r"13 \x00\n|",
        r"15 \xff|",
        r#"19 h\r\ni|g;\""#,
        "23 1,5|k",
        r#"25 \"m\" n|\"l"#,
        "26 |",
        r"27 o\r|",
        "28 |",
    ];
    // The second pass relies on what the first learnt.
    assert_eq!(entries(&list), expected);
    assert_eq!(entries(&list), expected);
}

#[test]
fn ids_and_labels_hold_across_blocks_and_the_spool() {
    let rows = (2..100_000).filter(|line| line % 7 != 0);
    let row = |line| {
        if line % 7 == 0 {
            ",\n".into()
        } else {
            format!("l{line},p{line}\n")
        }
    };
    let text: String = std::iter::once("kind,ioc\n".into())
        .chain((2..100_000).map(row))
        .collect();
    let mut list = PatternList::new();
    list.add_list(Input::bytes(text), &table(ListFormat::Csv))
        .unwrap();
    list.add_pattern("last").unwrap();
    let expected = rows.map(|line| format!("{line} p{line}|l{line}"));
    assert!(expected.chain(["100000 last|".into()]).eq(entries(&list)));
}

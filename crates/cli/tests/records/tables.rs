//! CSV and TSV.

use super::*;

const IDS: &str = "1001\n1002\n1003\n";
const QUOTED: &str = "name,id\nAnn,\"1001\"\n\"Doe, Jo\",1002\n\"two\nlines\",1003\n1001,1004\n";

#[test]
#[rustfmt::skip]
fn whole_records_are_selected_by_their_values() {
    check(&[
        (IDS, QUOTED, "-x --column id", "name,id\nAnn,\"1001\"\n\"Doe, Jo\",1002\n\"two\nlines\",1003\n"),
        (IDS, QUOTED, "-vnb --column 2", "1:0:name,id\n6:51:1001,1004\n"),
        (IDS, QUOTED, "-c --format csv", "4\n"),
        (IDS, QUOTED, "-c --column NAME --column id -m 2", "2\n"),
        ("1002\n", QUOTED, "-A1 --column id", "name,id\n\"Doe, Jo\",1002\n\"two\nlines\",1003\n"),
        (IDS, QUOTED, "--column name --report counts", "1\t1001\n0\t1002\n0\t1003\n"),
        ("^two.lines$\n", QUOTED, "-cE --column name", "1\n"),
        ("name\n", QUOTED, "--no-header --column 1", "name,id\n"),
        ("a \"b\"\n", "x\n\"1 a \"\"b\"\" 2\"\n", "-ob --column x", "5:a \"\"b\"\"\n"),
        (IDS, "Export\n\nname;id\nAnn;1001;\n", "-x --column id", "name;id\nAnn;1001;\n"),
        (IDS, "sep=|\r\nname|id\r\nA, B|1001\r\n", "-x --column id", "name|id\r\nA, B|1001\r\n"),
        (IDS, "name,id\rAnn,1001\rBob,7\r", "-vn --column id", "1:name,id\r3:Bob,7\r"),
        (IDS, "name, id\n\"A, B\" , 1001\nC, \"1002\"\n", "-cx --column id", "2\n"),
        (IDS, "text\tid\n\"Hi\" she said\t1001\n\"open\t1002\n5\" disk\t1003\n", "-cx --column id", "3\n"),
        (IDS, "id,id\n1,1001\n1002,2", "-cx --column id", "2\n"),
        (IDS, ",id\n0,1001\n", "--format csv", ",id\n0,1001\n"),
        (IDS, "id\n1001\0\n1002\n", "-cx --column id", "1\n"),
        (IDS, "1001;A;1,5;2,5\n7;B;1,5;2,5\n", "-cx --no-header --column 1 --delimiter ';'", "1\n"),
        (IDS, "1001\tLee, Ann\n7\tStone, Bob\n", "-cx --no-header --column 1", "1\n"),
        (IDS, "id\tname\n1\t\"Big\n1002\tb\n3\tc 5\"\n", "-cx --column id", "1\n"),
        (IDS, "name,id\na, 1001 \n", "-cx --trim --column id", "1\n"),
        (IDS, "", "-c --column id", "0\n"),
    ]);
}

#[test]
fn a_header_is_printed_once_for_many_files() {
    let outcome = script(
        IDS,
        "id\n1001\n",
        "echo id >none; gzip -k text; bloomgrep -hf list --column id text text.gz; bloomgrep -f list --column id none text",
    );
    assert_eq!(outcome.stdout, "id\n1001\n1001\ntext:id\ntext:1001\n");
}

#[test]
fn a_malformed_record_is_reported_and_never_passed_on() {
    let text = "id,name\n1,a\n2,\"b\"c\n3,Doe, Jo\n4,\"open\n5,e\n1001,f\n";
    for options in ["-v", "--replace=X"] {
        let outcome = search(IDS, text, &format!("--column id {options}"));
        assert_eq!(
            (outcome.stdout.replace("X,f\n", ""), outcome.status),
            ("id,name\n1,a\n5,e\n".into(), Some(2))
        );
        let said: Vec<_> = outcome
            .stderr
            .lines()
            .map(|line| &line["bloomgrep: text: ".len()..][..17])
            .collect();
        assert_eq!(
            said,
            [
                "line 3: text foll",
                "line 4: the row h",
                "line 5: a quote o",
                "3 malformed recor"
            ]
        );
    }
}

#[test]
fn a_quote_that_never_closes_costs_one_record() {
    let text = format!("id,name\n7,\"open\n{}", "1001,a\n".repeat(200_000));
    let outcome = search(IDS, text, "-c --column id --memory 16M");
    assert_eq!(
        (&*outcome.stdout, outcome.stderr.lines().count()),
        ("200000\n", 2)
    );
}

#[test]
fn what_cannot_be_searched_is_refused() {
    check_refusals(
        IDS,
        &[
            (
                QUOTED,
                "-v --column key",
                "no column 'key'; the columns on line 1 are 1 'name', 2 'id'",
            ),
            (
                QUOTED,
                "-v --column Ann",
                "no column 'Ann'; the columns on line 1",
            ),
            (
                "1001;A;1,5\n7;B;1,5\n",
                "--no-header --column 1",
                "name the delimiter",
            ),
            (QUOTED, "-v --column name,id", "no column 'name,id'"),
            (QUOTED, "-v --column 3", "no column '3'"),
            (QUOTED, "--no-header --column id", "columns are numbers"),
            (QUOTED, "--no-header", "needs --column"),
            (QUOTED, "--column id --field 1", "-x matches a whole value"),
            (QUOTED, "--column id -z", "records end with their lines"),
            ("PAR1\x15\0", "--column id", "recipe"),
        ],
    );
}

#[test]
fn a_note_names_the_option_that_is_needed() {
    for (text, options, advice) in [
        (
            QUOTED.as_bytes(),
            "--field 2 --delimiter ,",
            "has quoted cells",
        ),
        (b"id\n 1001\n", "-x --column id", "--trim"),
        (b"id\n1001.0\n", "-x --column id", "like 17.0"),
        (b"1001,a\n7,b\n", "-v --column 1", "--no-header"),
        (b"a;1001\n", "--field 2 --delimiter ,", "divided by ';'"),
        (b"name\nM\xfcller\n", "--column name", "--encoding"),
    ] {
        assert!(
            search(IDS, text, options).stderr.contains(advice),
            "{options}"
        );
    }
    check(&[(IDS, "5\" disk,1001\n", "-c --field 2 --delimiter ,", "1\n")]);
}

#[test]
fn a_new_option_leaves_old_abbreviations_alone() {
    check(&[(IDS, "1001\n", "--rep found --col=never --no-fil", "1001\n")]);
}

#[test]
fn a_blank_line_in_the_list_deletes_no_row() {
    assert_eq!(
        search("1\n\n", "id,name\n1,a\n,b\n", "-vx --column id").stdout,
        "id,name\n,b\n"
    );
}

#[test]
fn an_empty_list_changes_nothing_and_gets_a_note() {
    for options in ["-v --column id", "--replace"] {
        let outcome = search("", "id\n1\n", options);
        assert_eq!(outcome.stdout, "id\n1\n");
        assert!(outcome.stderr.contains("list: is empty"), "{outcome:?}");
    }
}

#[test]
fn a_listed_row_never_survives_in_silence_however_late_it_comes() {
    let rows = "id,n\n".to_owned() + &"7777,a\n".repeat(30_000);
    for (list, last, message) in [
        (IDS, "1001.0,a", "like 17.0"),
        (IDS, "1001 ,a", "white space"),
        (IDS, "\t1001,a", "white space"),
        (IDS, "1001\u{a0},a", "white space"),
        (IDS, "\u{feff}\"1001\",a", "byte-order mark"),
        (IDS, "1001;a", "line 30002: the row has another delimiter"),
        (
            "1001.0\n",
            "1001,a",
            "the list has numbers written like 17.0",
        ),
    ] {
        let said = search(list, format!("{rows}{last}\n"), "-cvx --column id").stderr;
        assert!(said.contains(message), "{last}: {said}");
    }
    check(&[(
        IDS,
        "id,n\n7,a\n\u{feff}1001,b\n",
        "-vx --column id",
        "id,n\n7,a\n",
    )]);
}

//! Replacing.

use super::*;

#[test]
#[rustfmt::skip]
fn all_else_stays_as_it_is() {
    check(&[
        ("old,new\nAnn Example,PERSON1\nAnn,P\n203.0.113.9,IP1\n", "Ann Example logged in from 203.0.113.9\r\nno\0thing",
            "--replace --pattern-format csv --pattern-column old --label-column new", "PERSON1 logged in from IP1\r\nno\0thing"),
        ("[0-9]*\n", "a 12 b\n", "-E --replace=", "a  b\n"),
        ("Ann\n", "Report for Ann\nid,name\n1,Ann\n", "--replace=X --column name", "Report for X\nid,name\n1,X\n"),
        ("Ann\n", "Title\na,Ann\nAnn,Ann\n\n\"x \"\"Ann\"\"\",1\n", "--column a --replace='\"X\", Y'", "Title\na,Ann\n\"\"\"X\"\", Y\",Ann\n\n\"x \"\"\"\"X\"\", Y\"\"\",1\n"),
        ("Ann\n", "a\nAnn\n", "--column a --replace=", "a\n\"\"\n"),
        ("é\n17\n", "{\"é\":\"\\u00e9\\ud800\",\"n\":[170]}\n", "--format jsonl --replace='\\\"'", "{\"é\":\"\\\\\\\"\\ud800\",\"n\":[\"\\\\\\\"0\"]}\n"),
    ]);
    assert_eq!(search("z\n", "a\n", "--replace=X").status, Some(0));
    check_refusals("a\n", &[("a", "--replace", "no pattern has a label"), ("a", "--replace=X -v", "--replace prints all"), ("a", "--replace=X -m1", "replacing gives all")]);
}

#[test]
fn several_files_make_one_table() {
    assert_eq!(
        search("Ann\n", "id,name\n1,Ann", "--replace=X --column name text").stdout,
        "id,name\n1,X\n1,X"
    );
}

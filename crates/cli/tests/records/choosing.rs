//! Choosing among matches.

use super::*;

const GREEK: &str = "alpha alone\nbeta then alpha\nbeta beta\n";

#[test]
#[rustfmt::skip]
fn patterns_are_counted() {
    check(&[
        ("alpha\nbeta\nalpha\n", GREEK, "--min-patterns all", "beta then alpha\n"),
        ("alpha\nbeta\n", GREEK, "-vc --min-patterns 2", "2\n"),
        ("alph\nlpha\n", GREEK, "-o --min-patterns 2", "alph\nalph\n"),
        ("al.ne\nth.n\n", GREEK, "-El --min-patterns all", "text\n"),
        ("alone\nthen\nomega\n", GREEK, "-L --min-patterns all", "text\n"),
        ("a\nb\n", "x,y\na,b\na,a\n", "--format csv --min-patterns 2", "x,y\na,b\n"),
        ("aaa\nbbb\n", "aaa 1\naaa 2\nbbb 3\nbbb 4\n", "--max-per-pattern 1", "aaa 1\nbbb 3\n"),
        ("alpha\nb.ta\n", GREEK, "-Eon --max-per-pattern 2", "1:alpha\n2:beta\n2:alpha\n3:beta\n"),
        ("alpha\n", GREEK, "-c --max-per-pattern 1", "1\n"),
    ]);
    assert_eq!(search("alone\nthen\n", GREEK, "-q --min-patterns 2").status, Some(1));
    assert_eq!(search("alpha\n", GREEK, "-h --max-per-pattern 1 text").stdout, "alpha alone\n");
}

#[test]
fn matches_inside_allowed_strings_are_dropped() {
    let rats = "the operator called\na rat race\nthe operator saw a rat\nratware found\n";
    for (list, allowed, text, options, expected) in [
        (
            "rat\n",
            "operator\nrat race\n",
            rats,
            "-on",
            "3:rat\n4:rat\n",
        ),
        ("r.t\n", "OPERATOR\nrat race\n", rats, "-Eivc", "2\n"),
        ("rat\n", "operator\n", rats, "--report counts", "3\trat\n"),
        (
            "Ann\n",
            "Ann Lee\n",
            "Ann Leeds, Ann Lee\n",
            "-w --replace=X",
            "X Leeds, Ann Lee\n",
        ),
        ("ab\nbc\n", "xab\n", "xabc\n", "--replace=_", "xa_\n"),
        (
            "10.0.0.0/8\nbad.example\n",
            "10.1.0.0/16\nok.bad.example\n",
            "10.1.2.3 10.2.3.4 ok.bad.example notok.bad.example\n",
            "--indicators -ob",
            "9:10.2.3.4\n39:bad.example\n",
        ),
    ] {
        let outcome = script(
            list,
            text,
            &format!(
                "printf '{allowed}' >allowed; bloomgrep -f list --except allowed {options} text"
            ),
        );
        assert_eq!(outcome.stdout, readable(expected), "{options}");
    }
}

#[test]
#[rustfmt::skip]
fn excerpts_and_labels_are_shown() {
    let table = "ioc,feed\nbad,phishing\nok,x\nbad,botnet\nbad,phishing\n";
    check(&[
        ("bad.example\n", "var a=1;load(\"bad.example\");var b=2;\n", "--excerpt 10", "a=1;load(\"bad.example\");var b=2\n"),
        ("x\n", "ééxéé\nx\r\n", "-b --excerpt 3", "2:éxé\n10:x\n"),
        (table, "a bad ok\n", "--json --excerpt 1 --pattern-format csv --pattern-column ioc --label-column feed", concat!(
            r#"{"path":"text","line":1,"offset":2,"pattern_id":2,"pattern":"bad","label":"phishing","labels":["phishing","botnet"],"text":" bad "}"#, "\n",
            r#"{"path":"text","line":1,"offset":6,"pattern_id":3,"pattern":"ok","label":"x","text":" ok"}"#, "\n")),
    ]);
}

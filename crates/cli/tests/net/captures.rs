//! The command on capture files and pipes.

use std::io::Write;

use crate::running::Running;
use crate::{BLOOMKIT, Folder};

#[test]
fn options_choose_the_matches() {
    let folder = Folder::with_examples();
    folder.write("more", "malware\nHOST:\n");
    folder.write("none", "absent\n");
    let index = ["index", "build", "list", "-o", "index"];
    assert!(
        folder
            .command(BLOOMKIT, &index)
            .output()
            .unwrap()
            .status
            .success()
    );
    for (args, expected) in [
        ("-f list", &[12, 45][..]),
        ("--index index --dns", &[16, 12, 45]),
        ("-f list --per-packet", &[28]),
        ("-f list -f more --memory 64M", &[17, 12, 45, 45]),
        ("-f list -f more --longest", &[17, 12, 45]),
        ("-f more -i", &[17, 35, 45]),
        ("-f none", &[]),
    ] {
        let outcome = folder.net(&format!("{args} --json in.pcap"));
        let objects = outcome
            .expect(expected.is_empty().into(), "7 packets")
            .objects();
        let offsets: Vec<_> = objects.iter().map(|o| o["offset"].clone()).collect();
        assert_eq!(offsets, expected, "{args}");
    }
}

#[test]
fn bytes_that_do_not_print_are_escaped() {
    let folder = Folder::with_examples();
    folder.write("hex", "310d0a486f\n");
    let outcome = folder.net("-f hex --pattern-format hex in.pcap");
    assert!(outcome.stdout.ends_with(b" #1 \"1\\r\\nHo\"\n"));
}

#[test]
fn packets_are_written_as_the_name_says() {
    let folder = Folder::with_examples();
    folder.net("-f list in.pcap -w hit.pcapng").expect(0, "");
    assert!(folder.read("hit.pcapng").starts_with(b"\n\r\r\n"));
    (folder.net("-f list hit.pcapng")).expect(0, "1 match in 1 of 1 packet;");
    folder.net("-f list in.pcap -v -w rest.pcap").expect(0, "");
    (folder.net("-f list rest.pcap")).expect(1, "0 of 6 packets");
    let piped = folder.net("-f list in.pcap -v -w -");
    assert_eq!(piped.stdout, folder.read("rest.pcap"));
    (folder.net("-f list in.pcap -w - --json")).expect(2, "cannot both go");
    (folder.net("-f list in.pcap -w /dev/stdout")).expect(2, "both outputs");
    (folder.net("-f list in.pcap -w in.pcap")).expect(2, "an input and the output");
}

#[test]
fn a_cut_capture_gives_what_was_read_and_an_error() {
    let folder = Folder::with_examples();
    let whole = folder.read("in.pcap");
    folder.write("cut.pcap", &whole[..whole.len() - 9]);
    let outcome = (folder.net("-f list --json cut.pcap -w out.pcap")).expect(2, "cut.pcap: ");
    assert_eq!(
        outcome
            .expect(2, "only the packets that could be read")
            .objects()
            .len(),
        2
    );
    folder.net("-f list list -w out.pcap").expect(2, "list: ");
    (folder.net("-f list out.pcap")).expect(0, "1 of 1 packet;");
}

const RULES: &str = "alert tcp $HOME_NET any -> any 80 (msg:\"exe\"; content:\".exe\"; sid:7;)\n\
    alert tcp any any -> any any (content:\"GET\"; ttl:1; sid:8;)\n";
const MALFORMED: &str = "alert tcp any any -> any any (content:\"GET\n";

#[test]
fn skipped_rules_are_counted_or_named() {
    let folder = Folder::with_examples();
    folder.write("rules", [RULES, MALFORMED].concat());
    let outcome = (folder.net("--rules rules in.pcap"))
        .expect(1, "1 rule loaded, 2 skipped: malformed 1, ttl 1")
        .expect(1, "rules:3: malformed rule");
    assert!(!outcome.stderr.contains("rules:2"));
    let args = "--rules rules --var HOME_NET=192.0.2.0/24 --list-skipped --json in.pcap";
    let found = (folder.net(args).expect(0, "rules:2: skipped rule 8: ttl")).objects();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["pattern_id"], 7);
    assert_eq!(found[0]["label"], "exe");
}

#[test]
fn rules_are_reloaded_while_a_pipe_is_read() {
    let folder = Folder::with_examples();
    folder.write("rules", RULES);
    let mut net = Running::start(&folder, "--rules rules --json -");
    net.wait_for("1 rule loaded");
    folder.write("rules", RULES.replace("$HOME_NET", "any"));
    net.reload(": reloaded: 1 rule");
    folder.write("rules", [RULES, MALFORMED].concat());
    net.reload("not reloaded");
    let stdin = net.child.stdin.as_mut().unwrap();
    stdin.write_all(&folder.read("in.pcap")).unwrap();
    assert_eq!(
        net.finish().expect(0, "1 match").objects()[0]["pattern_id"],
        7
    );
}

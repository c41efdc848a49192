//! `--archives`, on files that zip, 7-Zip and tar wrote.

use super::*;

fn logs() -> Folder {
    let folder = Folder::new();
    folder.write(
        "a.log",
        "one\nask bad.example\n".to_owned() + &"filler\n".repeat(100),
    );
    folder.write("big.log", "filler\n".repeat(1_300_000) + "bad.example");
    folder
}

#[test]
fn members_are_searched_however_they_were_packed() {
    let folder = logs();
    let long = "long".repeat(40);
    for pack in [
        "zip -q p a.log big.log && mv p.zip p",
        "zip -q0 - a.log big.log | cat >p",
        "zip -q -fz -Z bzip2 p a.log big.log && mv p.zip p",
        "7za a -tzip -mm=deflate64 -mx1 p.zip a.log big.log >out && mv p.zip p",
        "7za a -tzip -mm=lzma -mx1 p.zip a.log big.log >out && mv p.zip p",
        "tar cf p --format=v7 a.log big.log",
        "tar czf p --format=pax a.log big.log",
        "tar c a.log >p && tar c big.log >>p",
    ] {
        let expected = "p{a.log}:2:ask bad.example\np{big.log}:1300001:bad.example\n";
        for search in [
            "p",
            "--strategy feed-forward p",
            "--label p <p",
            "--label p < <(cat p)",
        ] {
            let found = shell(
                &folder,
                &format!("{pack} && bloomgrep --archives -n bad.example {search}"),
            );
            assert_eq!(
                (&*found.stdout, &*found.stderr),
                (expected, ""),
                "{pack} {search}"
            );
        }
        let plain = shell(
            &folder,
            "bloomgrep -c bad.example p; bloomgrep --raw -c x p",
        );
        assert!(
            plain.stderr.contains("--archives") && plain.stderr.lines().count() == 1,
            "{pack}"
        );
    }
    let nested = format!(
        "gzip <a.log >{long}.gz && cp a.log $'x\\ny' && tar cf in.tar big.log {long}.gz && zip -q in in.tar $'x\\ny' \
         && tar czf out.tgz in.zip && bloomgrep --archives -l -e bad.example -e filler out.tgz a.log"
    );
    let expected = format!(
        "out.tgz{{in.zip:in.tar:big.log}}\nout.tgz{{in.zip:in.tar:{long}.gz}}\nout.tgz{{in.zip:x\\\\ny}}\na.log\n"
    );
    assert_eq!(shell(&folder, &nested).stdout, expected);
}

#[test]
fn a_member_that_cannot_be_read_is_named_and_the_others_are_searched() {
    let spoil = |at| format!("printf XX | dd of=p bs=1 seek={at} conv=notrunc 2>out");
    for (pack, said) in [
        (
            "zip -qP secret p.zip a.log && zip -q p.zip b.log && mv p.zip p".into(),
            "p{a.log}: is encrypted",
        ),
        (
            format!("zip -qX0 p.zip a.log b.log && mv p.zip p && {}", spoil(100)),
            "p{a.log}: zip data is damaged",
        ),
        (
            format!("tar cf p c.log a.log b.log && {}", spoil(520)),
            "p: a tar header is damaged",
        ),
        (
            "tar c b.log a.log | head -c 2200 >p".into(),
            "p{a.log}: tar data ends early",
        ),
        (
            "tar c b.log | head -c 1536 >p".into(),
            "p: tar data ends early",
        ),
    ] {
        let found = shell(
            &logs(),
            &format!("cp a.log b.log && : >c.log && {pack} && bloomgrep --archives bad.example p"),
        );
        assert!(
            found.stdout.contains("p{b.log}:ask")
                && found.stderr.contains(said)
                && found.status == Some(2),
            "{pack}: {found:?}"
        );
    }
    let cut = shell(
        &logs(),
        "zip -q - a.log | head -c 90 >p; bloomgrep --archives bad.example p",
    );
    assert!(cut.stderr.contains("p: zip data is damaged or cut short") && cut.status == Some(2));
}

#[test]
fn archives_past_the_limits_are_refused() {
    for (pack, said) in [
        (
            "truncate -s 300M z && zip -q p z && mv p.zip p",
            "500 times",
        ),
        (
            "yes | head -c 30M | zstd -q >z && for n in {1..9}; do cat z; done >z.zst && tar czf p z.zst",
            "500 times",
        ),
        (
            "echo x >p && for n in {1..9}; do tar cf q p && mv q p; done",
            "8 deep",
        ),
    ] {
        let found = shell(
            &Folder::new(),
            &format!("{pack} && bloomgrep --archives --memory 64M -c bad.example p"),
        );
        assert!(
            found.stderr.contains(said) && found.status == Some(2),
            "{pack}: {found:?}"
        );
    }
}

#[test]
fn an_archive_with_an_odd_start_is_searched_or_named() {
    let folder = folder("needle", "needle\n".repeat(99));
    shell(
        &folder,
        "python3 -m zipfile -c a.zip log; cat list a.zip >stub; python3 -m zipfile -c b.zip list; cat a.zip b.zip >two; gzip log; tar cf a.tar log.gz; printf X | dd of=a.tar conv=notrunc",
    );
    let search = |name: &str| shell(&folder, &format!("bloomgrep --archives -c -f list {name}"));
    assert_eq!(search("stub").stdout, "stub:1\nstub{log}:99\n");
    assert!(
        search("two")
            .stderr
            .contains("members that it does not list")
    );
    assert!(search("a.tar").stderr.contains("damaged"));
}

//! File systems and callers that behave in less usual ways. strace makes the calls fail.

use std::fs;

use super::*;
use crate::common::on_linux;

fn failing(call: &str, how: &str) -> String {
    format!("strace -f -o trace -e trace={call} -e inject={call}:error={how}")
}

fn can_inject(folder: &Folder) -> bool {
    let works =
        on_linux("injecting faults") && shell(folder, "strace -o trace true").status == Some(0);
    if cfg!(target_os = "linux") && !works {
        std::io::Write::write_all(
            &mut std::io::stderr(),
            b"\nSKIPPED: strace cannot run here\n",
        )
        .unwrap();
    }
    works
}

#[test]
fn failures_at_close_and_at_the_first_read_are_reported() {
    let folder = folder("ACGT\n", "@r\nACGT\n+\nIIII\n");
    if !can_inject(&folder) {
        return;
    }
    let closing = failing("close", "EDQUOT");
    for command in [
        "bloomgrep -f list log",
        "bloomkit scan -f list log",
        "bloomkit seq -f list log",
    ] {
        let outcome = shell(
            &folder,
            &format!("touch out; {closing} -P $PWD/out {command} >out"),
        );
        assert!(
            outcome.stderr.contains("quota") && outcome.status == Some(2),
            "{command}: {outcome:?}"
        );
    }
    let outcome = shell(
        &folder,
        &format!(
            "echo old >out; {} bloomkit seq -f list log -o out; cat out",
            failing("fsync", "EIO")
        ),
    );
    assert!(
        outcome.stdout == "old\n" && outcome.stderr.contains("Input/output error"),
        "{outcome:?}"
    );
    for nth in 1..6 {
        let reading = failing("pread64", &format!("EIO:when={nth}"));
        let outcome = shell(
            &folder,
            &format!("yes ACGT | head -n 99 | gzip >f; {reading} -P $PWD/f bloomgrep -c ACGT f"),
        );
        assert!(
            outcome.stdout == "99\n" || outcome.status == Some(2),
            "{outcome:?}"
        );
    }
}

#[test]
fn an_index_works_on_a_file_system_with_no_locks() {
    let folder = folder("a\n", "a\nb\n");
    if !can_inject(&folder) {
        return;
    }
    for failure in [
        failing("flock", "ENOSYS"),
        failing("flock", "EINTR:when=1"),
        failing("fsync,fdatasync", "EOPNOTSUPP"),
    ] {
        let kit = format!("{failure} bloomkit index");
        let script = format!(
            "{kit} build list -o i && {kit} add i -e b && {kit} verify i && bloomgrep -c --index i log; ls i*"
        );
        assert_eq!(shell(&folder, &script).stdout, "i: ok\n2\ni\n");
    }
    let busy = shell(
        &folder,
        &format!(
            "touch i.lock; {} bloomkit index add i -e c",
            failing("flock", "ENOLCK")
        ),
    );
    assert!(busy.stderr.contains("i.lock") && busy.status == Some(2));
}

#[test]
fn an_update_keeps_other_names_and_the_access_list() {
    let folder = folder("a\n", "a\nb\nc\n");
    let script = "bloomkit index build list -o i; ln i j; bloomkit index add i -e b; bloomgrep -c --index j log; bloomkit index verify j; rm j";
    assert_eq!(shell(&folder, script).stdout, "2\nj: ok\n");
    let before = shell(&folder, "chmod 600 i; setfacl -m u:nobody:r i && getfacl i");
    if before.status == Some(0) {
        assert_eq!(
            shell(&folder, "bloomkit index add i -e c; getfacl i").stdout,
            before.stdout
        );
    }
}

#[test]
fn an_update_takes_a_memory_cap() {
    let folder = folder("", "id-77-x\nid-300001-x\n");
    let script = "seq -f id-%.0f-x 300000 >list; bloomkit index build list -o i; seq -f id-%.0f-x 300001 350000 >more
        bloomkit index add --memory 40M i more && bloomkit index remove --memory 24M i -e id-77-x && bloomgrep --index i log";
    assert_eq!(shell(&folder, script).stdout, "id-300001-x\n");
    let refused = shell(&folder, "bloomkit index remove --memory 24M i list");
    assert!(refused.stderr.contains("this update needs at least") && refused.status == Some(2));
}

#[test]
fn an_index_that_is_cut_short_while_in_use_is_an_error() {
    let folder = Folder::new();
    let script = "seq -f id-%.0f-x 100000 >list; bloomkit index build list -o i; mkfifo in out
        { exec 3>in 4<out; echo id-1-x >&3; read <&4; truncate -s 0 i; cat list >&3; cat <&4 >rest; } &
        bloomgrep --index i <in >out";
    let outcome = shell(&folder, script);
    assert!(
        outcome.stderr.contains("i: the index was cut short") && outcome.status == Some(2),
        "{outcome:?}"
    );
}

#[test]
fn an_ignored_sigpipe_stays_ignored() {
    let folder = folder("", "needle\n".repeat(200_000));
    let search = "bloomgrep needle log | head -n 1 >out; echo ${PIPESTATUS[0]}";
    assert_eq!(shell(&folder, search).stdout, "141\n");
    if on_linux("seeing how SIGPIPE was set") {
        assert_eq!(
            shell(&folder, &format!("trap '' PIPE; {search}")).stdout,
            "2\n"
        );
    }
}

#[test]
fn a_tree_is_searched_with_few_descriptors() {
    let folder = Folder::new();
    (0..100)
        .for_each(|name| fs::write(folder.0.path().join(name.to_string()), "needle\n").unwrap());
    let outcome = shell(&folder, "ulimit -n 20; bloomgrep -r needle");
    assert_eq!(
        (outcome.stdout.lines().count(), &*outcome.stderr),
        (100, "")
    );
}

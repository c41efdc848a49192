//! Directories, links, devices and globs, against the installed GNU grep.

mod common;

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use common::{BLOOMGREP, Folder, Outcome, run};
use fastrand::Rng;

const NAMES: &[&str] = &[
    "a", "b", "a.c", "b.c", "a.h", ".a", "é.c", "a b", "*", "[a]", "a\\",
];
const GLOBS: &[&str] = &[
    "a",
    "b",
    "*.c",
    "*.[ch]",
    "?.c",
    "[!a]*",
    "*",
    "\\*",
    "[a]",
    "\\[a]",
    "a\\",
    "*\\",
    ".*",
    ".",
    "a/b",
    "a/*",
    "*/a",
    "a/",
    "b//",
    "/*",
    "",
    "[[:alpha:]]",
    "[",
    "./a",
];

fn agree_with(
    folder: &Folder,
    ours: &str,
    args: &[&str],
    prepare: impl Fn(&mut Command),
) -> Outcome {
    let outcome = |program: &str, own: &[&str]| {
        let mut command = folder.command(program, &[own, &["-F", "-e", "hit"], args].concat());
        prepare(&mut command);
        run(&mut command)
    };
    let expected = outcome("grep", &[]);
    for own in [
        ["-j1", "--strategy=resident"],
        ["-j3", "--strategy=feed-forward"],
    ] {
        assert_eq!(outcome(ours, &own), expected, "{own:?} {args:?}");
    }
    expected
}

fn agree(folder: &Folder, args: &[&str]) -> Outcome {
    agree_with(folder, BLOOMGREP, args, |_| {})
}

fn shell(folder: &Folder, script: &str) {
    let mut command = Command::new("bash");
    assert!(
        command
            .args(["-ec", script])
            .current_dir(&folder.0)
            .status()
            .unwrap()
            .success()
    );
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn grow(folder: &Folder, rng: &mut Rng, prefix: &str, depth: u32, paths: &mut Vec<String>) {
    for name in NAMES {
        let path = format!("{prefix}{name}");
        let whole = folder.0.path().join(&path);
        match rng.u32(..12) {
            0..2 if depth < 3 => {
                fs::create_dir(whole).unwrap();
                grow(folder, rng, &format!("{path}/"), depth + 1, paths);
            }
            2..6 => folder.write(
                &path,
                pick(rng, &["a hit\nb\n", "hit", "miss\n", "", "hit\0"]),
            ),
            6 => symlink(
                pick(rng, &["a", "b", ".", "a.c", "a/b", "gone", "/dev/null"]),
                whole,
            )
            .unwrap(),
            _ => continue,
        }
        paths.push(path);
    }
}

#[test]
fn generated_trees() {
    let mut with_output = 0;
    for seed in 0..30 {
        let (folder, rng) = (Folder::new(), &mut Rng::with_seed(seed));
        let mut paths = [".", "./", "-", "gone", "/dev/null"]
            .map(String::from)
            .to_vec();
        grow(&folder, rng, "", 0, &mut paths);
        let globs =
            [(); 3].map(|()| format!("{}{}", pick(rng, GLOBS), pick(rng, &["\n", " \r\n\n"])));
        folder.write("globs", globs.concat());
        for _ in 0..20 {
            let mut args = vec![pick(rng, &["-r", "-r", "-R", "-R", "-n"]).to_owned()];
            for _ in 0..rng.u32(..5) {
                let rule = pick(rng, &["--include", "--exclude", "--exclude-dir"]);
                let flags = [
                    "-s",
                    "-c",
                    "-l",
                    "-L",
                    "-h",
                    "-H",
                    "-q",
                    "-T",
                    "-A1",
                    "-dskip",
                    "-dread",
                    "-drecurse",
                    "-Dskip",
                    "-Dread",
                    "--exclude-from=globs",
                    "--label=a",
                ];
                args.push(match rng.bool() {
                    true => format!("{rule}={}", pick(rng, GLOBS)),
                    false => pick(rng, &flags).to_owned(),
                });
            }
            for _ in 0..rng.u32(..3) {
                let path = &paths[rng.usize(..paths.len())];
                args.push(format!(
                    "{path}{}",
                    pick(rng, &["", "", "", "", "/", "///", "/."])
                ));
            }
            if args.iter().any(|arg| arg.starts_with("-/")) {
                continue;
            }
            let locale = pick(rng, &["C", "C.UTF-8"]);
            let args: Vec<_> = args.iter().map(String::as_str).collect();
            let outcome = agree_with(&folder, BLOOMGREP, &args, |command| {
                command.env("LC_ALL", locale);
            });
            with_output += u32::from(!outcome.stdout.is_empty());
        }
    }
    assert!(with_output > 150, "{with_output}");
}

#[test]
fn a_loop_is_a_warning() {
    let folder = Folder::new();
    shell(&folder, "mkdir -p a/b; echo hit >a/f; ln -s .. a/b/up");
    let outcome = agree(&folder, &["-R"]);
    assert_eq!(
        outcome.stderr,
        "grep: a/b/up: warning: recursive directory loop\n"
    );
    assert_eq!(outcome.status, Some(0));
    assert_eq!(agree(&folder, &["-Rs"]).stderr, "");
}

#[test]
fn pipes_are_passed_over() {
    let folder = Folder::new();
    shell(&folder, "mkfifo pipe; echo hit >f");
    for args in [
        &["-rc"][..],
        &["-Rc", "-Dskip"],
        &["-c", "-Dskip", "pipe", "f"],
    ] {
        assert_eq!(agree(&folder, args).stdout, "f:1\n");
    }
}

#[test]
fn a_missing_file_of_globs() {
    assert_eq!(
        agree(&Folder::new(), &["-r", "--exclude-from=gone"]).status,
        Some(2)
    );
}

#[test]
fn a_file_of_globs_may_have_a_byte_order_mark() {
    let folder = Folder::new();
    folder.write("globs", "\u{feff}*.c\r\n");
    folder.write("a.c", "hit");
    folder.write("a.h", "hit");
    let mut command = folder.command(BLOOMGREP, &["-rl", "--exclude-from=globs", "hit"]);
    assert_eq!(run(command.arg0("bloomgrep")).stdout, "a.h\n");
}

#[test]
fn paths_longer_than_the_system_takes() {
    let folder = Folder::new();
    shell(
        &folder,
        "n=$(printf %0200d 0); for i in {1..50}; do mkdir $n; cd $n; echo hit >f; done",
    );
    assert_eq!(agree(&folder, &["-rnT"]).stdout.lines().count(), 50);
}

#[test]
fn a_large_directory_keeps_greps_order() {
    let folder = Folder::new();
    (0..10_050).for_each(|number| folder.write(&number.to_string(), ""));
    assert_eq!(agree(&folder, &["-rL"]).stdout.lines().count(), 10_050);
}

#[test]
fn unreadable_files_and_directories() {
    const NOBODY: u32 = 65_534;
    let folder = Folder::new();
    shell(
        &folder,
        "mkdir -p t/shut t/blind; echo hit | tee t/{f,secret,shut/f,blind/f} >/dev/null",
    );
    shell(
        &folder,
        "chmod -R a+rX .; chmod 0 t/shut t/secret; chmod 444 t/blind",
    );
    // Nothing is unreadable to root, and another user may not reach the build folder.
    let is_root = folder.0.path().metadata().unwrap().uid() == 0;
    let program = folder.0.path().join("program");
    shell(&folder, &format!("install -m755 '{BLOOMGREP}' program"));
    for args in [
        &["-r", "t"][..],
        &["-Rc", "t"],
        &["-rs", "t"],
        &[
            "-r",
            "--exclude-dir=shut",
            "--exclude=secret",
            "t",
            "t/shut",
            "t/secret",
        ],
    ] {
        let outcome = agree_with(&folder, program.to_str().unwrap(), args, |command| {
            if is_root {
                command.uid(NOBODY).gid(NOBODY);
            }
        });
        assert_eq!(outcome.status, Some(2));
    }
    for name in ["t/shut", "t/blind"] {
        fs::set_permissions(folder.0.path().join(name), Permissions::from_mode(0o700)).unwrap();
    }
}

//! The commands of docs/reference/seq.md print what the page says.

use std::fs;
use std::os::unix::fs::symlink;

use crate::{Folder, ROOT};

fn without_times(text: &str) -> Vec<&str> {
    (text.lines())
        .map(|line| line.split(" bases in ").next().unwrap())
        .collect()
}

#[test]
fn the_page_is_true() {
    let folder = Folder::new();
    symlink(format!("{ROOT}/examples"), folder.0.path().join("examples")).unwrap();
    let page = fs::read_to_string(format!("{ROOT}/docs/reference/seq.md")).unwrap();
    let blocks = page.split("```console").skip(1);
    let steps = blocks.flat_map(|block| block.split("\n```").next().unwrap().split("\n$ ").skip(1));
    let mut count = 0;
    for step in steps {
        let step = step.replace("\\\n", "");
        let (command, expected) = step.split_once('\n').unwrap_or((&step, ""));
        let printed = folder.shell(&format!("exec 2>&1; {command}"));
        assert_eq!(
            without_times(&printed),
            without_times(expected),
            "{command}"
        );
        count += 1;
    }
    assert!(count >= 4);
}

//! `bloomkit manual`.

use std::fs;
use std::process::Command;

#[test]
fn every_command_gets_a_page_and_completions() {
    let folder = tempfile::tempdir().unwrap();
    let mut kit = Command::new(env!("CARGO_BIN_EXE_bloomkit"));
    assert!(
        kit.arg("manual")
            .arg(folder.path())
            .status()
            .unwrap()
            .success()
    );
    for (file, word) in [
        ("bloomkit.1", "seq"),
        ("bloomkit-net.1", "inline"),
        ("bloomkit-index-build.1", "memory"),
        ("bloomkit.bash", "--min-hits"),
        ("_bloomkit", "--min-hits"),
        ("bloomkit.fish", "min-hits"),
    ] {
        let text = fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(text.contains(word), "{file} lacks {word}");
    }
}

//! `bloomgrep`: `grep -F` for millions of patterns.

fn main() -> std::process::ExitCode {
    bloomgrep_cli::grep::main()
}

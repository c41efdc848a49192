//! `bloomkit`: everything that is not grep.

fn main() -> std::process::ExitCode {
    bloomgrep_cli::kit::main()
}

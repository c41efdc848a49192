//! The words and figures of a line of progress.

use std::time::Duration;

use bloomgrep::{Phase, Progress};

const MAX_BAR: usize = 30;
const MIN_BAR: usize = 5;

#[derive(Clone, Default)]
pub struct State {
    /// `None` while lists are opened, which includes copying those that cannot be read twice.
    latest: Option<Progress>,
    list_passes: u32,
    /// What a command that has no searcher says in place of a report.
    pub words: Option<String>,
}

impl State {
    pub fn update(&mut self, report: Progress) {
        let continues = (self.latest)
            .is_some_and(|last| last.phase() == report.phase() && last.bytes() < report.bytes());
        self.list_passes += u32::from(report.phase() == Phase::List && !continues);
        self.latest = Some(report);
    }

    /// With `columns`, the line fits them and has a bar if there is a total and room.
    pub fn line(&self, elapsed: Duration, columns: Option<usize>) -> String {
        let time = format!("{}:{:02}", elapsed.as_secs() / 60, elapsed.as_secs() % 60);
        let label = match self.latest.map(|report| report.phase()) {
            None => (self.words.as_deref().unwrap_or("opening the list")).into(),
            Some(Phase::List) => format!("reading the list, pass {}", self.list_passes),
            Some(_) => "searching".into(),
        };
        let mut line = match self.latest.map(|report| (report.bytes(), report.total())) {
            None => format!("{label}  {time}"),
            Some((bytes, None | Some(0))) => format!("{label}  {}  {time}", size(bytes)),
            Some((bytes, Some(total))) => {
                let share = bytes as f64 / total as f64;
                let percent = (share * 100.0) as u32;
                let figures = format!("{percent:3}%  {} of {}  {time}", size(bytes), size(total));
                let room = columns
                    .unwrap_or(0)
                    .saturating_sub(label.len() + figures.len() + 4);
                format!("{label} {}{figures}", bar(share, room.min(MAX_BAR)))
            }
        };
        line.truncate(columns.unwrap_or(usize::MAX));
        line
    }
}

fn bar(share: f64, width: usize) -> String {
    if width < MIN_BAR {
        return String::new();
    }
    format!(
        "[{:-<width$}] ",
        "#".repeat((share * width as f64) as usize)
    )
}

fn size(bytes: u64) -> String {
    let units = [("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)];
    match units.iter().find(|(_, unit)| bytes as f64 >= *unit) {
        Some((name, unit)) => format!("{:.1} {name}", bytes as f64 / unit),
        None => format!("{bytes} B"),
    }
}

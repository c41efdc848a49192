//! The time by which flows expire. Captures' timestamps may jump, or come from several clocks.

use std::time::Duration;

/// The most that one frame moves the clock, so that a wrong timestamp ends no flow.
const LONGEST_STEP: Duration = Duration::from_secs(10);
/// After this many frames in a row that are older than the latest, their time is believed.
const PATIENCE: u32 = 10_000;

#[derive(Default)]
pub(super) struct Clock {
    latest: Duration,
    behind: u32,
    nanoseconds: u64,
}

impl Clock {
    /// Nanoseconds from some start. They never go back.
    #[inline]
    pub fn advance(&mut self, time: Duration) -> u64 {
        self.behind += 1;
        if time >= self.latest || self.behind > PATIENCE {
            let step = time.saturating_sub(self.latest).min(LONGEST_STEP);
            self.nanoseconds = self.nanoseconds.saturating_add(step.as_nanos() as u64);
            (self.latest, self.behind) = (time, 0);
        }
        self.nanoseconds
    }
}

#[test]
fn two_clocks_in_turn_do_not_hurry_it() {
    let mut clock = Clock::default();
    let start = clock.advance(Duration::from_secs(1000));
    let times = (0..5000).map(|turn| Duration::from_secs(turn % 2 * 1001));
    assert_eq!(
        times.map(|time| clock.advance(time)).max(),
        Some(start + 1_000_000_000)
    );
}

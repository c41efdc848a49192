//! The times of live frames, and how long to wait for one.

use std::time::{Duration, SystemTime};

/// How long a quiet link can delay a request to stop.
pub const PATIENCE: Duration = Duration::from_millis(100);
/// A step back in time of more than this is a clock that was set, not a queue that lags.
const LONGEST_LAG: Duration = Duration::from_secs(60);

/// One port's queue may lag the other's. Times that swung between the two would age flows too fast.
pub fn in_order(latest: Duration, time: Duration) -> Duration {
    match latest.checked_sub(time) {
        Some(lag) if lag <= LONGEST_LAG => latest,
        _ => time,
    }
}

pub fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

#[test]
fn a_lagging_queue_does_not_turn_time_back_but_a_set_clock_does() {
    let after_1000 = |time| in_order(Duration::from_secs(1000), Duration::from_secs(time));
    assert_eq!(
        [1001, 999, 5].map(|time| after_1000(time).as_secs()),
        [1001, 1000, 5]
    );
}

//! Predicted rates and costs, for sizing filters before building them.
//!
//! Every quantity is an `f64`, so that curves can be drawn through fractional values. Rates keep
//! their relative precision however small they are. Arguments are not checked: sizes and hash
//! counts should be positive, and rates between 0 and 1.
//!
//! ```
//! use bloomgrep_filters::equations::{best_hashes, bits_for_rate, false_positive_rate};
//!
//! let bits = bits_for_rate(1e6, 0.01);
//! let hashes = best_hashes(1e6, bits);
//! assert_eq!(hashes, 7.0);
//! assert!(false_positive_rate(1e6, bits, hashes) <= 0.01);
//! ```

mod blocked;
mod classic;
mod feed_forward;
mod hardware;
mod partitioned;

pub use blocked::blocked_false_positive_rate;
#[cfg(feature = "internal")]
#[doc(hidden)]
pub use blocked::word_false_positive_rate;
pub use classic::{
    best_hashes, bits_for_rate, bits_for_rate_with_hashes, false_positive_rate,
    lowest_false_positive_rate, members_for_rate,
};
pub use feed_forward::{max_queries, survival_rate};
pub use hardware::{best_first_stage, power_saving, throughput};
pub use partitioned::{
    ProbeCosts, best_split, partitioned_false_positive_rate, partitioned_lookup_cost,
};

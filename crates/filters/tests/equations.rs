//! The equations against published values, and against plainer ways to reach the same numbers.

use std::f64::consts::LN_2;

use bloomgrep_filters::equations::*;

const MEBIBYTE: f64 = 8.0 * 1048576.0;
const COSTS: ProbeCosts = ProbeCosts::new(1.0, 20.0, 3.0);

#[track_caller]
fn within(value: f64, expected: f64, margin: f64) {
    assert!((value - expected).abs() <= margin, "{value} ≠ {expected}");
}

#[track_caller]
fn same(value: f64, expected: f64) {
    within(value, expected, expected * 1e-9);
}

#[test]
fn published_scan_sizes() {
    for (mebibytes, hashes, size, unit) in [
        (10.0, 5.0, 67.0, 30),
        (10.0, 6.0, 156.0, 30),
        (20.0, 6.0, 14.0, 40),
    ] {
        let bits = mebibytes * MEBIBYTE;
        let rate = false_positive_rate(3e6, bits, hashes);
        let queries = max_queries(0.01, rate, 0.0, bits, hashes);
        // The paper rounds down.
        assert_eq!((queries / 2f64.powi(unit)).floor(), size);
    }
}

#[test]
fn rates_per_line_of_table_1() {
    let (cache, main) = (2.0 * MEBIBYTE, 32.0 * MEBIBYTE);
    let percent = |rate: f64| 100.0 * (1.0 - (1.0 - rate).powi(100));
    let split = |hashes| partitioned_false_positive_rate(3e6, cache, 2.0, main, hashes);
    within(percent(false_positive_rate(3e6, main, 4.0)), 0.037, 5e-4);
    within(percent(split(2.0)), 0.44, 5e-3);
    within(percent(split(3.0)), 0.032, 5e-4);
}

#[test]
fn published_throughput() {
    let rate = lowest_false_positive_rate(1e4, 1e6 / 4.0);
    let bytes = throughput(4.0, 24.0, rate, 0.001, 20.0, 100e6);
    within(bytes * 8e-9, 3.10, 0.005);
}

#[test]
fn published_prototype() {
    within(
        false_positive_rate(1434.0, 20480.0, 10.0).log2(),
        -10.0,
        0.2,
    );
    assert_eq!(best_hashes(1434.0, 20480.0), 10.0);
}

#[test]
fn power_saving_table() {
    for (members, bits, percent) in [
        (101.0, 65536.0, 97.8),
        (1000.0, 65536.0, 86.2),
        (6.0, 256.0, 81.0),
        (10.0, 256.0, 72.7),
        (20.0, 256.0, 58.1),
    ] {
        let hashes = (bits / members * LN_2).round();
        assert_eq!(best_hashes(members, bits), hashes);
        let stage = best_first_stage(members, bits, hashes);
        let saving = power_saving(members, bits, hashes, stage);
        within(100.0 * saving, percent, 0.05);
    }
}

#[test]
fn tiny_rates_keep_their_digits() {
    same(false_positive_rate(1.0, 1e18, 1.0), 1e-18);
    same(false_positive_rate(1.0, 1e18, 3.0), 27e-54);
    same(max_queries(1e-20, 1e-9, 0.0, 1e15, 1.0), 1e4);
    same(bits_for_rate_with_hashes(1.0, 1e-40, 2.0), 2e20);
}

#[test]
fn max_queries_inverts_survival() {
    for target in [1e-12, 1e-3, 0.5, 0.999_999] {
        for true_hits in [0.0, 1e3] {
            let queries = max_queries(target, 1e-4, true_hits, 1e8, 4.0);
            same(survival_rate(queries, 1e-4, true_hits, 1e8, 4.0), target);
        }
    }
    assert_eq!(max_queries(0.01, 1e-4, 1e8, 1e8, 4.0), 0.0);
    assert_eq!(max_queries(0.01, 0.0, 0.0, 1e8, 4.0), f64::INFINITY);
}

#[test]
fn best_choices_beat_every_other() {
    for bits in (1..400).map(|step| f64::from(step) * 17.0) {
        let rate = |hashes| false_positive_rate(100.0, bits, hashes);
        let best = rate(best_hashes(100.0, bits));
        assert!((1..99).all(|hashes| rate(hashes.into()) >= best));
        assert!(lowest_false_positive_rate(100.0, bits) <= best);
        for hashes in [1, 2, 9, 40] {
            let saving = |stage| power_saving(100.0, bits, hashes.into(), stage);
            let best = saving(best_first_stage(100.0, bits, hashes.into()));
            assert!((1..=hashes).all(|stage| saving(stage.into()) <= best + 1e-12));
        }
    }
}

#[test]
fn bits_for_rate_is_the_least_that_will_do() {
    let rate_at = |bits| false_positive_rate(1e4, bits, best_hashes(1e4, bits));
    for rate in [0.99, 0.6, 0.35, 0.01, 1e-9, 1e-200] {
        let bits = bits_for_rate(1e4, rate);
        assert!(rate_at(bits) <= rate && rate_at(bits - 1.0) > rate);
        let hashes = best_hashes(1e4, bits);
        let members = members_for_rate(bits, rate, hashes);
        assert!(members >= 1e4 && false_positive_rate(members + 1.0, bits, hashes) > rate);
    }
}

#[test]
fn lookup_cost_is_the_sum_over_its_probes() {
    for members in [0.0, 10.0, 500.0, 1e4, 1e9] {
        for (cache, main) in [(2, 3), (0, 4), (3, 0), (1, 1)] {
            let (mut reached, mut sum) = (1.0, -3.0);
            for (hashes, bits, cost) in [(cache, 1e3, 1.0), (main, 1e4, 20.0)] {
                for _ in 0..hashes {
                    sum += reached * (cost + 3.0);
                    reached *= 1.0 - f64::exp(-f64::from(hashes) * members / bits);
                }
            }
            let cost = partitioned_lookup_cost(members, 1e3, cache.into(), 1e4, main.into(), COSTS);
            same(cost, sum);
        }
    }
}

#[test]
fn best_split_is_the_cheapest_that_meets_the_rate() {
    let (small, large) = (2.0 * MEBIBYTE, 32.0 * MEBIBYTE);
    let rate = |s, q| partitioned_false_positive_rate(3e6, small, s, large, q);
    let cost = |s, q| partitioned_lookup_cost(3e6, small, s, large, q, COSTS);
    for target in [0.2, 1e-3, 1e-5, 1e-12] {
        let (s, q) = best_split(3e6, small, large, target, COSTS).unwrap();
        assert!(rate(s, q) <= target);
        for pair in 1..6400 {
            let (other_s, other_q) = (f64::from(pair / 80), f64::from(pair % 80));
            assert!(rate(other_s, other_q) > target || cost(other_s, other_q) >= cost(s, q));
        }
    }
    assert_eq!(best_split(3e6, small, large, 1e-30, COSTS), None);
}

//! Each filter misses no member, and errs as often as its equation says.

use bloomgrep_filters::equations::{false_positive_rate, power_saving, survival_rate};
use bloomgrep_filters::hash::{
    BitExtraction, CyclicPolynomial, Fast, H3, HashFamily, KirschMitzenmacher, XorPairs,
};
use bloomgrep_filters::{
    BlockedBloom, ClassicBloom, CountingBloom, FeedForwardBloom, Filter, MinHashTable, Outcome,
    PartitionedBloom, TwoStageBloom,
};

const MEMBERS: u64 = 10_007;
const STRANGERS: u64 = 30_011;
const SEEDS: u64 = 16;

/// The mean over seeds is within four standard errors of `predicted`. Taking the error from the
/// seeds' spread covers both the luck of the fill and that of the queries.
#[track_caller]
fn assert_mean(predicted: f64, measure: impl Fn(u64) -> f64) {
    let rates: Vec<f64> = (0..SEEDS).map(measure).collect();
    let count = SEEDS as f64;
    let mean = rates.iter().sum::<f64>() / count;
    let squares: f64 = rates.iter().map(|rate| (rate - mean).powi(2)).sum();
    let margin = 4.0 * (squares / (count - 1.0) / count).sqrt();
    assert!(margin < predicted * 0.1, "too noisy to tell: ± {margin}");
    assert!(
        (mean - predicted).abs() <= margin,
        "{mean} ± {margin}, not {predicted}"
    );
}

fn share(answers: &[bool]) -> f64 {
    answers.iter().filter(|&&hit| hit).count() as f64 / answers.len() as f64
}

#[track_caller]
fn check<F: Filter>(key: fn(u64) -> u64, make: impl Fn(u64) -> F) {
    assert_mean(make(0).false_positive_rate(MEMBERS), |seed| {
        let mut filter = make(seed);
        filter.insert_all((0..MEMBERS).map(key));
        assert_eq!(share(&filter.contains_all((0..MEMBERS).map(key))), 1.0);
        share(&filter.contains_all((MEMBERS..MEMBERS + STRANGERS).map(key)))
    });
}

fn consecutive(number: u64) -> u64 {
    number
}

fn scattered(number: u64) -> u64 {
    fastrand::Rng::with_seed(number).u64(..)
}

fn check_for_rate<F: Filter<Family = Fast>>() {
    for rate in [0.9, 0.5, 0.1, 1e-3, 1e-9] {
        for members in [1, 7, MEMBERS] {
            let filter = F::for_rate(members, rate, Fast::new(0)).unwrap();
            assert!(filter.false_positive_rate(members) <= rate, "{filter:?}");
        }
    }
    let make = |seed| F::for_rate(MEMBERS, 0.02, Fast::new(seed)).unwrap();
    assert!(make(0).false_positive_rate(MEMBERS) > 0.019, "oversized");
    check(consecutive, make);
}

#[test]
fn every_filter_meets_its_target() {
    check_for_rate::<ClassicBloom>();
    check_for_rate::<BlockedBloom>();
    check_for_rate::<PartitionedBloom>();
    check_for_rate::<CountingBloom>();
    check_for_rate::<TwoStageBloom>();
    check_for_rate::<FeedForwardBloom>();
    check_for_rate::<MinHashTable>();
}

#[test]
fn every_family_follows_the_classic_equation() {
    fn check_family<H: HashFamily>(family: fn(u64) -> H) {
        check(scattered, |seed| {
            ClassicBloom::new(1 << 16, 3, family(seed)).unwrap()
        });
        check(scattered, |seed| {
            BlockedBloom::new(1 << 16, family(seed)).unwrap()
        });
    }
    check_family(Fast::new);
    check_family(KirschMitzenmacher::new);
    check_family(CyclicPolynomial::new);
    check_family(H3::new);
    check_family(XorPairs::new);
    check_family(BitExtraction::new);
}

#[test]
fn the_parts_of_a_partitioned_filter_are_independent() {
    check(consecutive, |seed| {
        PartitionedBloom::new(30_000, 2, 30_000, 2, Fast::new(seed)).unwrap()
    });
}

#[test]
fn feed_forward_keeps_what_was_met_and_follows_the_survival_equation() {
    const MET: u64 = 500;
    let classic = |bits, seed| ClassicBloom::new(bits, 3, Fast::new(seed)).unwrap();
    let first_rate = classic(60_000, 0).false_positive_rate(MEMBERS);
    let predicted = survival_rate(STRANGERS as f64, first_rate, MET as f64, 12_000.0, 3.0);
    assert_mean(predicted, |seed| {
        let mut filter =
            FeedForwardBloom::new(classic(60_000, seed), classic(12_000, !seed)).unwrap();
        filter.insert_all(0..MEMBERS);
        let mut one_by_one = filter.clone();
        let corpus = MEMBERS - MET..MEMBERS + STRANGERS;
        let hits: Vec<bool> = corpus.clone().map(|key| one_by_one.scan(key)).collect();
        assert_eq!(filter.scan_all(corpus), hits);
        assert_eq!(filter, one_by_one);
        assert!((MEMBERS - MET..MEMBERS).all(|key| filter.survives(key)));
        share(&filter.survives_all(0..MEMBERS - MET))
    });
}

#[test]
fn two_stage_saves_what_the_equation_says() {
    assert_mean(power_saving(MEMBERS as f64, 1e5, 7.0, 2.0), |seed| {
        let mut filter = TwoStageBloom::new(100_000, 7, 2, Fast::new(seed)).unwrap();
        filter.insert_all(0..MEMBERS);
        let saved = (MEMBERS..MEMBERS + STRANGERS).map(|key| {
            let probes = filter.query(key);
            assert_eq!(probes.hit, filter.contains(key));
            assert!(matches!((probes.made, probes.saved), (7, 0) | (2, 5)));
            f64::from(probes.saved)
        });
        saved.sum::<f64>() / (7 * STRANGERS) as f64
    });
}

#[test]
fn counting_filter_errs_as_if_removed_members_had_never_come() {
    assert_mean(false_positive_rate(MEMBERS as f64, 6e4, 3.0), |seed| {
        let mut filter = CountingBloom::new(60_000, 3, Fast::new(seed)).unwrap();
        filter.insert_all(0..2 * MEMBERS);
        assert!((MEMBERS..2 * MEMBERS).all(|key| filter.remove(key)));
        assert!((0..MEMBERS).all(|key| filter.contains(key)));
        share(&filter.contains_all(MEMBERS..MEMBERS + STRANGERS))
    });
}

#[test]
fn saturated_counters_lose_no_member() {
    for members in [10u32, 60, 150, 2_000] {
        let mut filter = CountingBloom::new(33, 3, Fast::new(1)).unwrap();
        let mut other = filter.clone();
        filter.insert_all(0..members / 2);
        other.insert_all(members / 2..members);
        filter.union(&other).unwrap();
        for key in 0..members {
            assert!((key..members).all(|key| filter.contains(key)));
            assert!(filter.remove(key));
        }
    }
}

#[test]
fn minimum_hash_table_is_exact_in_few_comparisons() {
    let mut table = MinHashTable::new(60_000, 3, Fast::new(1)).unwrap();
    table.insert_all((0..MEMBERS).chain(0..MEMBERS));
    let mut comparisons = 0;
    for key in 0..MEMBERS + STRANGERS {
        let lookup = table.query(key);
        match lookup.outcome {
            Outcome::Found => assert!(key < MEMBERS && lookup.comparisons > 0),
            Outcome::FalsePositive => assert!(key >= MEMBERS && table.contains(key)),
            Outcome::Rejected => {
                assert!(key >= MEMBERS && !table.contains(key) && lookup.comparisons == 0)
            }
            other => panic!("{other:?}"),
        }
        comparisons += lookup.comparisons as u64;
    }
    assert!(comparisons < MEMBERS * 3 / 2, "{comparisons}");
}

//! What several test programs need.

use std::io::{Write, stderr};
use std::sync::LazyLock;

use bloomgrep::{ErrorKind, Matcher, Simd};

/// The kernels that this CPU runs. Those of its family that it lacks are named as skipped.
pub static KERNELS: LazyLock<Vec<Simd>> = LazyLock::new(|| {
    let family: &[Simd] = match std::env::consts::ARCH {
        "x86_64" => &[Simd::Avx512, Simd::Avx2],
        "aarch64" => &[Simd::Neon],
        _ => &[],
    };
    let runs = |&simd: &Simd| match Matcher::builder().simd(simd).build(["a"]) {
        Ok(_) => true,
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
            // Unlike `eprintln!`, this passes the test runner's capture.
            let _ = writeln!(stderr(), "SKIPPED: {}: {error}", env!("CARGO_CRATE_NAME"));
            false
        }
    };
    let vectors = family.iter().copied().filter(runs);
    vectors.chain([Simd::Portable]).collect()
});

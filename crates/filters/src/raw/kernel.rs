//! The choice of vector instructions, made at run time.

/// A family of vector instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// Plain Rust, for any CPU.
    Portable,
    /// AVX2 with BMI1, BMI2 and POPCNT.
    Avx2,
    /// All of [`Avx2`](Self::Avx2), and AVX-512 F, BW, VL, VBMI and VBMI2.
    Avx512,
    /// NEON, on little-endian 64-bit ARM.
    Neon,
}

/// What this build has kernels for, fastest first.
const COMPILED: &[InstructionSet] = &[
    #[cfg(target_arch = "x86_64")]
    InstructionSet::Avx512,
    #[cfg(target_arch = "x86_64")]
    InstructionSet::Avx2,
    #[cfg(target_arch = "aarch64")]
    InstructionSet::Neon,
    InstructionSet::Portable,
];

/// Proof that this CPU runs an [`InstructionSet`]. Every kernel gives the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

impl Kernel {
    /// The kernel for `set`, if this CPU has it.
    pub fn new(set: InstructionSet) -> Option<Self> {
        is_supported(set).then_some(Self(set))
    }

    /// Every kernel that this CPU runs, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        COMPILED.iter().copied().filter_map(Self::new)
    }

    /// The instructions that this build has kernels for, and this CPU lacks.
    pub fn missing() -> impl Iterator<Item = InstructionSet> {
        COMPILED.iter().copied().filter(|&set| !is_supported(set))
    }

    /// The fastest kernel that this CPU runs.
    pub fn best() -> Self {
        Self::available()
            .next()
            .unwrap_or(Self(InstructionSet::Portable))
    }

    /// The instructions that this kernel uses.
    pub fn instruction_set(self) -> InstructionSet {
        self.0
    }
}

#[cfg(target_arch = "x86_64")]
fn is_supported(set: InstructionSet) -> bool {
    use std::arch::is_x86_feature_detected as has;
    match set {
        InstructionSet::Portable => true,
        InstructionSet::Neon => false,
        InstructionSet::Avx2 => has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt"),
        InstructionSet::Avx512 => {
            is_supported(InstructionSet::Avx2)
                && has!("avx512f")
                && has!("avx512bw")
                && has!("avx512vl")
                && has!("avx512vbmi")
                && has!("avx512vbmi2")
        }
    }
}

#[cfg(target_arch = "aarch64")]
fn is_supported(set: InstructionSet) -> bool {
    match set {
        InstructionSet::Portable => true,
        InstructionSet::Neon => {
            cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("neon")
        }
        InstructionSet::Avx2 | InstructionSet::Avx512 => false,
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn is_supported(set: InstructionSet) -> bool {
    set == InstructionSet::Portable
}

/// Asks the CPU to start loading `items[index]`. Any index is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    prefetch_address(items.as_ptr().wrapping_add(index));
}

/// Asks the CPU to start loading all of a small value.
#[inline(always)]
pub fn prefetch_whole<T: ?Sized>(value: &T) {
    let (start, len) = (std::ptr::from_ref(value).cast::<u8>(), size_of_val(value));
    (0..len)
        .step_by(64)
        .for_each(|at| prefetch_address(start.wrapping_add(at)));
    prefetch_address(start.wrapping_add(len.saturating_sub(1)));
}

#[inline(always)]
#[allow(unsafe_code)]
fn prefetch_address<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of every x86-64 CPU.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{}]",
            in(reg) address,
            options(nostack, preserves_flags, readonly)
        );
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

/// Calls `visit` for each item, having called `load` on it a fixed number of items earlier.
#[inline(always)]
pub(crate) fn look_ahead<T: Copy>(items: &[T], load: impl Fn(T), mut visit: impl FnMut(usize, T)) {
    const DISTANCE: usize = 48;
    let (first, rest) = items.split_at(DISTANCE.min(items.len()));
    first.iter().for_each(|&item| load(item));
    for (index, (&item, &later)) in items.iter().zip(rest).enumerate() {
        load(later);
        visit(index, item);
    }
    for (index, &item) in items.iter().enumerate().skip(rest.len()) {
        visit(index, item);
    }
}

/// [`prefetch`] by address, for a table that is being written and so cannot be borrowed.
#[inline(always)]
pub(crate) fn prefetcher<T>(items: &[T]) -> impl Fn(usize) + use<T> {
    let base = items.as_ptr();
    move |index| prefetch_address(base.wrapping_add(index))
}

//! The two spellings of a name outside ASCII. Their tables come with the `indicators` feature.

#[cfg(feature = "indicators")]
pub(super) fn encode(name: &str) -> Option<String> {
    idna::domain_to_ascii(name).ok()
}

#[cfg(feature = "indicators")]
pub(super) fn decode(name: &str) -> Option<String> {
    let (name, outcome) = idna::domain_to_unicode(name);
    outcome.ok().map(|()| name)
}

/// Without the feature no table of indicators is built, so no match depends on this.
#[cfg(not(feature = "indicators"))]
pub(super) fn encode(_: &str) -> Option<String> {
    None
}

#[cfg(not(feature = "indicators"))]
pub(super) use encode as decode;

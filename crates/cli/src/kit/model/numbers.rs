//! Numbers as people type them and read them.

/// The largest count. An `f64` holds every whole number up to it.
pub const LARGEST: f64 = 9e15;
/// Rates below this are not told apart: an `f64` ends soon after.
pub const SMALLEST: f64 = 1e-300;

const PREFIXES: [&str; 5] = ["K", "M", "G", "T", "P"];

pub fn count_or_zero(text: &str) -> Result<f64, String> {
    scaled_count(text, 1.0)
}

pub fn count(text: &str) -> Result<f64, String> {
    count_or_zero(text).and_then(at_least_one)
}

pub fn bits(text: &str) -> Result<f64, String> {
    match text.strip_suffix('B') {
        Some(bytes) => scaled_count(bytes, 8.0).and_then(at_least_one),
        None => count(text),
    }
}

fn at_least_one(value: f64) -> Result<f64, String> {
    (value >= 1.0)
        .then_some(value)
        .ok_or("must be at least 1".into())
}

fn scaled_count(text: &str, unit: f64) -> Result<f64, String> {
    let text = text.to_ascii_uppercase();
    let (rest, base) = (text.strip_suffix('I')).map_or((&*text, 1000f64), |rest| (rest, 1024.0));
    let (digits, scale) = (PREFIXES.iter().zip(1..))
        .find_map(|(prefix, power)| Some((rest.strip_suffix(prefix)?, base.powi(power))))
        .unwrap_or((&text, 1.0));
    let value = finite(digits, "5000, 1e6, 10M or 10Mi")? * scale * unit;
    if value < 0.0 {
        Err("cannot be negative".into())
    } else if value > LARGEST {
        Err(format!("must be at most {LARGEST:e}"))
    } else if scale == 1.0 && value.fract() != 0.0 {
        Err("must be a whole number".into())
    } else {
        Ok(value.round().abs())
    }
}

fn finite(text: &str, examples: &str) -> Result<f64, String> {
    (text.trim().parse().ok())
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("expected a number such as {examples}"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    let value = finite(text, "100 or 62.5")?;
    if (1e-6..=1e12).contains(&value) {
        Ok(value)
    } else {
        Err("must be positive, from 1e-6 to 1e12".into())
    }
}

/// A share that may be none or all.
pub fn share(text: &str) -> Result<f64, String> {
    let (digits, whole) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |rest| (rest, 100.0));
    let value = finite(digits, "0.01, 1e-6 or 1%")? / whole;
    if (0.0..=1.0).contains(&value) {
        Ok(value.abs())
    } else {
        Err("must be between 0 and 1".into())
    }
}

/// A rate to aim for. No filter reaches 0, and 1 needs no filter.
pub fn target(text: &str) -> Result<f64, String> {
    match share(text)? {
        0.0 | 1.0 => Err("must be above 0 and below 1".into()),
        ..SMALLEST => Err(format!("must be at least {SMALLEST:e}")),
        value => Ok(value),
    }
}

/// Three significant digits, or all that come before the point.
pub fn short(value: f64) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let rounded = format!("{value:.2e}");
    if (1e-3..1e6).contains(&value) {
        let shown = if value < 1e3 {
            rounded.parse().unwrap_or(value)
        } else {
            value.round()
        };
        return shown.to_string();
    }
    rounded.replace(".00e", "e")
}

/// A whole number, with commas.
pub fn grouped(value: f64) -> String {
    if value > LARGEST {
        return short(value);
    }
    let mut digits = format!("{value:.0}");
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

pub fn rate(value: f64) -> String {
    match value {
        ..SMALLEST => format!("below {SMALLEST:e}"),
        ..1e-5 => short(value),
        _ => format!("{}%", short(value * 100.0)),
    }
}

pub fn bytes(value: f64) -> String {
    let prefix = (PREFIXES.iter().zip(1..6).rev())
        .map(|(prefix, power)| (prefix, value / 1024f64.powi(power)))
        .find(|&(_, scaled)| scaled >= 1.0);
    match prefix {
        Some((prefix, scaled)) => format!("{} {prefix}iB", short(scaled)),
        None => format!("{} B", short(value)),
    }
}

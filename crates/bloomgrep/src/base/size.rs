//! Sizes of memory, as people write them.

/// The bytes in a size such as `64M` or `1.5 GiB`, in powers of 1,024.
pub fn size_in_bytes(text: &str) -> Option<u64> {
    // parse-size gets only the unit: it refuses `.5G` and sizes beyond `u64`, and rounds `1.2G` up.
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = text[..text.len() - rest.len()].parse().ok()?;
    let unit = rest.strip_prefix(' ').unwrap_or(rest);
    if !unit.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    let binary = parse_size::Config::new().with_binary();
    Some((number * binary.parse_size(format!("1{unit}")).ok()? as f64) as u64)
}

#[cfg(test)]
mod tests {
    use super::size_in_bytes;

    #[test]
    fn every_spelling_is_in_powers_of_1024() {
        let numbers = [
            "0",
            "64",
            "064",
            "1.",
            "1.5",
            ".5",
            "1.1",
            "1.2",
            "31.9999999",
            "99999999999999999999999",
        ];
        for (power, prefix) in (0..).zip(["", "K", "M", "G", "T"]) {
            for number in numbers {
                let bytes = (number.parse::<f64>().unwrap() * 1024f64.powi(power)) as u64;
                for suffix in ["", "B", "iB"] {
                    let text = format!("{number}{prefix}{suffix}");
                    for text in [text.to_lowercase(), text.to_uppercase(), text] {
                        assert_eq!(size_in_bytes(&text), Some(bytes), "{text}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_size_is_rounded_down() {
        assert_eq!(size_in_bytes("1.2G"), Some(1_288_490_188));
        assert_eq!(size_in_bytes("99999999T"), Some(u64::MAX));
    }

    #[test]
    fn anything_else_is_refused() {
        for text in [
            "", "M", ".", ".M", "-1G", "+1G", "1.2.3G", "1,5G", "64X", "64MM", "64 5M", "64_500K",
            "1e9", "inf",
        ] {
            assert_eq!(size_in_bytes(text), None, "{text}");
        }
    }
}

//! Numbers as text.

/// Every digit, so that it reads back as the same number.
pub fn full(value: f64) -> String {
    if value != 0.0 && !(1e-5..1e16).contains(&value.abs()) {
        return format!("{value:e}");
    }
    // Several times as fast as `to_string`, which a study's results.csv would feel.
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(value + 0.0);
    text.strip_suffix(".0").unwrap_or(text).into()
}

/// Rounded to `digits` significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// For reading: about `digits` significant digits, but all of a whole part up to a billion.
pub fn short(value: f64, digits: usize) -> String {
    match value.abs() {
        size if size == 0.0 || !size.is_finite() => (value + 0.0).to_string(),
        size if !(1e-4..1e9).contains(&size) => format!("{:e}", rounded(value, digits.min(4))),
        size if size >= 10f64.powi(digits as i32 - 1) => format!("{value:.0}"),
        _ => rounded(value, digits).to_string(),
    }
}

/// The decimals that reach a standard error's second digit, unless the mean is exact or needs an
/// exponent.
fn decimals(mean: f64, error: f64) -> Option<usize> {
    let decimals = (1.0 - error.log10().floor()).max(0.0) as usize;
    (error > mean.abs() * 1e-12 && decimals <= 8 && mean.abs() < 1e9).then_some(decimals)
}

/// A mean with as many digits as its standard error allows.
pub fn to_error(mean: f64, error: f64) -> String {
    decimals(mean, error).map_or_else(|| short(mean, 6), |decimals| format!("{mean:.decimals$}"))
}

/// A mean and its standard error.
pub fn with_error(mean: f64, error: f64) -> String {
    match decimals(mean, error) {
        Some(decimals) => format!("{mean:.decimals$} ± {:.decimals$}", rounded(error, 2)),
        None if error > mean.abs() * 1e-12 => format!("{} ± {}", short(mean, 6), short(error, 2)),
        None => short(mean, 6),
    }
}

/// A bound to two digits, rounded up so that it stays one.
pub fn upper_bound(value: f64) -> f64 {
    let step = 10f64.powf(value.log10().floor() - 1.0);
    if value > 0.0 {
        rounded((value / step).ceil() * step, 3)
    } else {
        0.0
    }
}

/// A share in percent.
pub fn percent(share: f64) -> String {
    let digits = if (0.995..1.0).contains(&share) { 4 } else { 2 };
    format!("{}%", short(100.0 * share, digits))
}

/// A length in metres or kilometres.
pub fn length(metres: f64) -> String {
    if metres >= 1000.0 {
        format!("{} km", short(metres / 1000.0, 4))
    } else {
        format!("{} m", short(metres, 4))
    }
}

/// The unit of a wait.
pub fn wait_unit(exponent: f64) -> String {
    match exponent {
        0.0 => "parts".into(),
        1.0 => "m".into(),
        2.0 => "m²".into(),
        3.0 => "m³".into(),
        _ => format!("m^{exponent}"),
    }
}

/// A number of people: whole and with its thousands grouped, unless it is too small to be a count.
pub fn count(value: f64) -> String {
    if !(100.0..1e15).contains(&value) {
        return short(value, 3);
    }
    let digits = format!("{value:.0}");
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_number_reads_back_and_has_an_exponent_only_at_the_extremes() {
        let values = [-0.0, 700.0, -0.25, 1e-5, 9e-6, 9e15, 1e16];
        assert_eq!(
            values.map(full),
            [
                "0",
                "700",
                "-0.25",
                "0.00001",
                "9e-6",
                "9000000000000000",
                "1e16"
            ]
        );
        for value in (-300..300).map(|power| 1.234_567_f64.powi(power)) {
            assert_eq!(full(value).parse(), Ok(value));
        }
    }

    #[test]
    fn a_mean_is_shown_as_far_as_its_error_allows() {
        assert_eq!(with_error(211_040.68, 19.2), "211041 ± 19");
        assert_eq!(with_error(0.232_138_2, 8.54e-5), "0.232138 ± 0.000085");
        assert_eq!(with_error(1.441_797e-5, 0.0), "1.442e-5");
        assert_eq!(upper_bound(3.01e-6), 3.1e-6);
    }
}

//! Real numbers as text.

/// The shortest text that reads back as the same number.
pub(crate) fn exact(number: f64) -> String {
    if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
        (number + 0.0).to_string()
    } else {
        format!("{number:e}")
    }
}

pub(crate) fn significant(number: f64, digits: usize) -> String {
    exact(format!("{number:.*e}", digits - 1).parse().unwrap_or(number))
}

/// Two digits, for an error.
pub(crate) fn rough(number: f64) -> String {
    significant(number, 2)
}

/// A value to one digit past those that its error leaves certain, and to at most nine.
pub(crate) fn rounded(value: f64, error: f64) -> String {
    let digits = value.abs().log10().floor() - error.log10().floor() + 2.0;
    significant(value, if digits.is_nan() { 9 } else { digits.clamp(1.0, 9.0) as usize })
}

pub(crate) fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 12))
}

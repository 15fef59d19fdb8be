//! The ranges of numeric options.

type Parsed = Result<f64, &'static str>;

fn within(text: &str, is_allowed: impl Fn(f64) -> bool, help: &'static str) -> Parsed {
    text.trim().parse().ok().filter(|&number: &f64| number.is_finite() && is_allowed(number)).ok_or(help)
}

pub(crate) fn time(text: &str) -> Parsed {
    within(text, |time| time >= 0.0, "write a finite time that is not negative").map(f64::abs)
}

pub(crate) fn confidence(text: &str) -> Parsed {
    within(text, |level| level > 0.0 && level < 1.0, "write a number between 0 and 1, such as 0.95")
}

pub(crate) fn risk(text: &str) -> Parsed {
    within(text, |risk| risk > 0.0 && risk < 0.5, "write a number between 0 and 0.5, such as 0.01")
}

pub(crate) fn precision(text: &str) -> Parsed {
    within(text, |width| width > 0.0, "write a positive number, such as 0.01")
}

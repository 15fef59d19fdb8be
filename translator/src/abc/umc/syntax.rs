//! Terms and conditions, kept within what UMC's parser reads.

/// UMC refuses a line of more than 10,000 characters.
const WIDTH: usize = 160;

/// Where a term may stand. Each form may stand wherever a later one may.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Form {
    /// A variable or a part of one, which alone can be indexed.
    Path,
    /// What may be an element of a vector or the right side of a product.
    Simple,
    Product,
    Sum,
}

#[derive(Clone)]
pub(super) struct Term {
    pub text: String,
    pub form: Form,
}

impl Term {
    pub fn new(text: impl Into<String>, form: Form) -> Self {
        Self { text: text.into(), form }
    }

    pub fn path(text: impl Into<String>) -> Self {
        Self::new(text, Form::Path)
    }

    pub fn simple(text: impl Into<String>) -> Self {
        Self::new(text, Form::Simple)
    }

    pub fn zero() -> Self {
        Self::simple("0")
    }
}

impl std::fmt::Display for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Condition {
    Known(bool),
    /// A comparison or a negation.
    Single(String),
    /// `and` if it is of `all` its parts, else `or`. UMC gives neither precedence over the other.
    Chain {
        all: bool,
        text: String,
    },
}

/// A comparison, from the arguments of `format!`.
macro_rules! is {
    ($($text:tt)*) => { $crate::abc::umc::syntax::Condition::Single(format!($($text)*)) };
}
pub(super) use is;

impl Condition {
    pub fn and(self, other: Self) -> Self {
        self.join(true, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.join(false, other)
    }

    pub fn join(self, all: bool, other: Self) -> Self {
        let part = |part: Self| match part {
            Self::Chain { all: inner, text } if inner != all => format!("({text})"),
            part => part.to_string(),
        };
        match (self, other) {
            (Self::Known(truth), other) | (other, Self::Known(truth)) => {
                if truth == all {
                    other
                } else {
                    Self::Known(truth)
                }
            }
            (a, b) => Self::Chain { all, text: format!("{} {} {}", part(a), if all { "and" } else { "or" }, part(b)) },
        }
    }

    pub fn negated(self) -> Self {
        if let Self::Known(truth) = self { Self::Known(!truth) } else { is!("not ({self})") }
    }
}

impl std::fmt::Display for Condition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Known(truth) => write!(f, "{truth} = true"),
            Self::Single(text) | Self::Chain { text, .. } => f.write_str(text),
        }
    }
}

pub(super) fn vector(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", list(items))
}

pub(super) fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// One line, whatever the text.
pub(super) fn comment(text: &str) -> String {
    let plain = text.chars().map(|c| if c.is_ascii_graphic() || c == ' ' { c } else { '?' });
    format!("-- {}", plain.take(WIDTH).collect::<String>())
}

/// Breaks long lines of code between words.
pub(super) fn wrapped(text: &str) -> String {
    let mut wrapped = String::with_capacity(text.len());
    for mut line in text.lines() {
        while line.len() > WIDTH
            && !line.starts_with("--")
            && let Some((head, tail)) = line[WIDTH..].split_once(' ')
        {
            wrapped.extend([&line[..WIDTH], head, "\n        "]);
            line = tail;
        }
        wrapped.extend([line, "\n"]);
    }
    wrapped
}

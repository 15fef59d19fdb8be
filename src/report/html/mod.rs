//! Results as one page that needs no other file.

mod curves;
mod sequence;
mod steps;
mod verdicts;

use std::fmt::{self, Display};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("stepper.js");

/// Text that stays text, between tags or in a quoted attribute.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            _ if c.is_control() && c != '\n' => f.write_str(" "),
            _ => c.fmt(f),
        })
    }
}

/// Adds a line of markup to a page, from the arguments of `format!`. A model's text must be given as [`Text`].
macro_rules! put {
    ($page:expr, $($markup:tt)*) => {{
        let line = format!($($markup)*);
        $page.body.extend([&*line, "\n"]);
    }};
}
use put;

pub(crate) struct Page {
    title: String,
    body: String,
    traces: usize,
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self { title: title.into(), body: String::new(), traces: 0 }
    }

    /// A line in a lighter colour, such as the counts under a heading.
    pub fn note(&mut self, text: &str) {
        put!(self, "<p class=\"note\">{}</p>", Text(text.trim()));
    }

    pub fn preformatted(&mut self, text: &str) {
        put!(self, "<pre>{}</pre>", Text(text.trim_end()));
    }

    /// The first row is the header.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        put!(self, "<div class=\"card\"><table>");
        for (position, row) in rows.iter().enumerate() {
            let tag = if position == 0 { "th" } else { "td" };
            put!(
                self,
                "<tr>{}</tr>",
                row.iter().map(|cell| format!("<{tag}>{}</{tag}>", Text(cell))).collect::<String>()
            );
        }
        put!(self, "</table></div>");
    }

    pub fn html(&self) -> String {
        let (title, body, version) = (Text(&self.title), &self.body, env!("CARGO_PKG_VERSION"));
        let script =
            if self.traces > 0 { format!("<script type=\"module\">\n{SCRIPT}</script>\n") } else { String::new() };
        format!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{body}</main>
<footer>abccheck {version}</footer>
{script}</body>
</html>
"#
        )
    }
}

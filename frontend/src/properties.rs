//! Separates properties from the declarations around them, in a model or a property file of any language.
//!
//! Formulas are only delimited here; the logic parses them.

use abccheck_source::{Diagnostic, Diagnostics, Source, Span};

/// What a language's declarations look like from outside.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// `%` starts a comment, as does `--` at the start of a line.
    pub percent_comments: bool,
    /// The words that start a declaration which ends with `;`.
    pub statements: &'static [&'static str],
    /// The words that start a declaration which ends with `}`.
    pub blocks: &'static [&'static str],
}

#[derive(Clone, Debug)]
pub struct PropertyText {
    /// None for a bare formula.
    pub name: Option<(String, Span)>,
    /// False after `expect fails`.
    pub expects_to_hold: bool,
    pub formula: Span,
    /// The formula on one line, without comments.
    pub text: String,
}

/// Gives a model's `property` declarations, and the model without them.
pub fn split_model(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> (Vec<PropertyText>, Source) {
    let mut scanner = Scanner { source, at: 0, comments: Comments::of(dialect) };
    let (mut properties, mut taken) = (Vec::new(), Vec::new());
    while scanner.peek().is_some() {
        let start = scanner.at;
        if scanner.starts_property() {
            properties.extend(scanner.property(diagnostics));
            taken.push(source.span(start..scanner.at));
        } else {
            scanner.next();
        }
    }
    (properties, source.blanked(taken))
}

/// Gives a property file's properties, named or bare, and the file with only its other declarations left.
pub fn split_property_file(
    source: &Source,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> (Vec<PropertyText>, Source) {
    let mut scanner = Scanner { source, at: 0, comments: Comments::All };
    let (mut properties, mut taken, mut kept_to) = (Vec::new(), Vec::new(), 0);
    while let Some(word) = scanner.peek() {
        let mut ahead = scanner;
        let (start, second) = (scanner.at, ahead.nth(1).unwrap_or(""));
        let declares = word == "assume" || second.starts_with(is_word);
        let closer = match word {
            _ if declares && dialect.statements.contains(&word) => ";",
            _ if declares && dialect.blocks.contains(&word) => "}",
            ";" => {
                scanner.next();
                continue;
            }
            "property" => {
                properties.extend(scanner.property(diagnostics));
                continue;
            }
            _ => {
                properties.extend(scanner.formula(diagnostics));
                continue;
            }
        };
        scanner.skip_declaration(closer, dialect);
        taken.push(source.span(kept_to..start));
        kept_to = scanner.at;
    }
    taken.push(source.span(kept_to..source.text().len()));
    (properties, source.blanked(taken))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Comments {
    Slashes,
    All,
    /// All, but `%name` and `%1` are variables.
    Formula,
}

impl Comments {
    fn of(dialect: Dialect) -> Self {
        if dialect.percent_comments { Self::All } else { Self::Slashes }
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Reads words, quoted atoms and single characters, passing over comments.
#[derive(Clone, Copy)]
struct Scanner<'a> {
    source: &'a Source,
    at: usize,
    comments: Comments,
}

impl<'a> Iterator for Scanner<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        self.peek().inspect(|token| self.at += token.len())
    }
}

impl<'a> Scanner<'a> {
    /// Moves to the start of the next token.
    fn peek(&mut self) -> Option<&'a str> {
        let text = self.source.text();
        loop {
            let rest = text[self.at..].trim_start();
            self.at = text.len() - rest.len();
            let first = rest.chars().next()?;
            let starts_line =
                || matches!(text[..self.at].trim_end_matches([' ', '\t']).chars().last(), None | Some('\n'));
            let is_variable = self.comments == Comments::Formula && rest[first.len_utf8()..].starts_with(is_word);
            let is_comment = (first == '%' && !is_variable) || (rest.starts_with("--") && starts_line());
            if rest.starts_with("//") || (is_comment && self.comments != Comments::Slashes) {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(inside) = rest.strip_prefix("/*") {
                // An open comment is one token, which the next parser will report.
                let Some(end) = inside.find("*/") else { return Some(rest) };
                self.at += end + 4;
            } else {
                let length = match first {
                    // PEPA's names may end in primes.
                    _ if is_word(first) => rest.find(|c| !is_word(c) && c != '\'').unwrap_or(rest.len()),
                    '\'' | '"' => rest[1..].find([first, '\n']).map_or(1, |end| end + 2),
                    _ => first.len_utf8(),
                };
                return Some(&rest[..length]);
            }
        }
    }

    fn starts_property(mut self) -> bool {
        self.next() == Some("property")
            && self.next().is_some_and(|name| name.starts_with(is_word))
            && matches!(self.next(), Some("=" | "expect"))
    }

    fn here(&mut self) -> Span {
        let length = self.peek().map_or(0, str::len);
        self.source.span(self.at..self.at + length)
    }

    fn property(&mut self, diagnostics: &mut Diagnostics) -> Option<PropertyText> {
        self.next();
        let heading = self.heading().map_err(|span| {
            let error = Diagnostic::error("this property is malformed").at(span, "unexpected");
            diagnostics.push(error.help("write `property NAME = FORMULA;` or `property NAME expect fails = FORMULA;`"));
        });
        let formula = self.formula(diagnostics)?;
        heading.ok().map(|(name, expects_to_hold)| PropertyText { name: Some(name), expects_to_hold, ..formula })
    }

    fn heading(&mut self) -> Result<((String, Span), bool), Span> {
        let mut take = |accepts: fn(&str) -> bool| {
            let span = self.here();
            self.next().filter(|token| accepts(token)).map(|token| (token.to_owned(), span)).ok_or(span)
        };
        let name = take(|token| token.starts_with(is_word))?;
        if take(|token| token == "=" || token == "expect")?.0 == "=" {
            return Ok((name, true));
        }
        let verdict = take(|token| token == "holds" || token == "fails")?.0;
        take(|token| token == "=").map(|_| (name, verdict == "holds"))
    }

    fn formula(&mut self, diagnostics: &mut Diagnostics) -> Option<PropertyText> {
        // A formula cannot start with a variable, so `%` still starts a comment here.
        let first = self.here();
        let outside = std::mem::replace(&mut self.comments, Comments::Formula);
        let (start, mut end, mut text) = (self.at, self.at, String::new());
        while let Some(token) = self.peek().filter(|&token| token != ";" && !self.starts_property()) {
            text.extend([if self.at > end { " " } else { "" }, token]);
            self.at += token.len();
            end = self.at;
        }
        if self.starts_property() {
            diagnostics.push(
                Diagnostic::error("a formula ends with `;`").at(self.source.span(end..end), "it is missing here"),
            );
        } else {
            self.next();
        }
        self.comments = outside;
        if text.is_empty() {
            diagnostics.push(Diagnostic::error("this property has no formula").at(first, "expected here"));
            return None;
        }
        Some(PropertyText { name: None, expects_to_hold: true, formula: self.source.span(start..end), text })
    }

    fn skip_declaration(&mut self, closer: &str, dialect: Dialect) {
        let outside = std::mem::replace(&mut self.comments, Comments::of(dialect));
        let mut depth = 0_usize;
        while !self.starts_property()
            && let Some(token) = self.next()
        {
            match token {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            // A loop's domain can be a set in braces, which its body then follows.
            let mut ahead = *self;
            if depth == 0 && token == closer && (closer == ";" || ahead.peek() != Some("{")) {
                break;
            }
        }
        self.comments = outside;
    }
}

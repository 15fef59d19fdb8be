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
    /// `Name : Type(...)` is a declaration.
    pub has_instances: bool,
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

/// PRISM's `const double T = 2;`, `formula busy = ...;` or `label "full" = ...;`, which only formulas can use.
#[derive(Clone, Debug)]
pub struct AbbreviationText {
    pub name: (String, Span),
    pub is_quoted: bool,
    pub is_constant: bool,
    pub is_real: bool,
    /// A constant may leave its value to the command line.
    pub body: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct PropertyFile {
    /// Named or bare.
    pub properties: Vec<PropertyText>,
    pub abbreviations: Vec<AbbreviationText>,
    /// The file with only the declarations of the model's language left.
    pub declarations: Source,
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

pub fn split_property_file(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> PropertyFile {
    let mut scanner = Scanner { source, at: 0, comments: Comments::All };
    let (mut properties, mut taken, mut kept_to) = (Vec::new(), Vec::new(), 0);
    let mut abbreviations = Vec::new();
    while let Some(word) = scanner.peek() {
        if let Some(abbreviation) = scanner.abbreviation(dialect, diagnostics) {
            abbreviations.push(abbreviation);
            continue;
        }
        let mut ahead = scanner;
        let (start, second) = (scanner.at, ahead.nth(1).unwrap_or(""));
        let declares = word == "assume" || second.starts_with(is_word);
        let closer = match word {
            _ if declares && dialect.statements.contains(&word) => ";",
            _ if declares && dialect.blocks.contains(&word) => "}",
            _ if dialect.has_instances && scanner.starts_instance() => ")",
            ";" => {
                scanner.next();
                continue;
            }
            "property" => {
                properties.extend(scanner.property(diagnostics));
                continue;
            }
            _ => {
                let name = scanner.title();
                properties.extend(scanner.formula(true, diagnostics).map(|formula| PropertyText { name, ..formula }));
                continue;
            }
        };
        scanner.skip_declaration(closer, dialect);
        taken.push(source.span(kept_to..start));
        kept_to = scanner.at;
    }
    taken.push(source.span(kept_to..source.text().len()));
    PropertyFile { properties, abbreviations, declarations: source.blanked(taken) }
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
        let formula = self.formula(false, diagnostics)?;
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

    /// The name and the colon of `"name": formula` or `name: formula`.
    fn title(&mut self) -> Option<(String, Span)> {
        let mut ahead = *self;
        let (span, name) = (ahead.here(), ahead.next()?.trim_matches('"'));
        (name.starts_with(is_word) && ahead.next()? == ":").then(|| {
            *self = ahead;
            (name.to_owned(), span)
        })
    }

    fn starts_instance(mut self) -> bool {
        let is_named = self.next().is_some_and(|name| name.starts_with(is_word));
        let mut depth = 0;
        let after_indices = self.find(|&token| {
            depth += i64::from(token == "[");
            let is_outside = depth == 0;
            depth -= i64::from(token == "]");
            is_outside
        });
        let is_type =
            |word: &str| word.starts_with(is_word) && !["AG", "AF", "AX", "EG", "EF", "EX", "not"].contains(&word);
        is_named && after_indices == Some(":") && self.next().is_some_and(is_type) && self.next() == Some("(")
    }

    /// Takes an abbreviation, if one starts here that the model's language has no claim to.
    fn abbreviation(&mut self, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<AbbreviationText> {
        let mut ahead = *self;
        let keyword = ahead.next().filter(|word| ["const", "formula", "label"].contains(word))?;
        let mut after = ahead;
        let is_typed = keyword == "const" && after.nth(1).is_some_and(|name| name.starts_with(is_word));
        let is_real = is_typed && ahead.next().filter(|kind| ["int", "double", "bool"].contains(kind))? == "double";
        let (span, name) = (ahead.here(), ahead.next()?);
        let is_quoted = keyword == "label" && name.starts_with('"');
        if !(is_typed || is_quoted || (name.starts_with(is_word) && !dialect.statements.contains(&keyword))) {
            return None;
        }
        let has_body = ahead.next().filter(|&sign| sign == "=" || (sign == ";" && keyword == "const"))? == "=";
        *self = ahead;
        let body = if has_body { self.formula(false, diagnostics).map(|body| body.formula) } else { None };
        let name = (name.trim_matches('"').to_owned(), span);
        Some(AbbreviationText { name, is_quoted, is_constant: keyword == "const", is_real, body })
    }

    /// A bare formula of PRISM's also ends with its line, if that closes its bracket.
    fn formula(&mut self, is_bare: bool, diagnostics: &mut Diagnostics) -> Option<PropertyText> {
        // A formula cannot start with a variable, so `%` still starts a comment here.
        let first = self.here();
        let outside = std::mem::replace(&mut self.comments, Comments::Formula);
        let (start, mut end, mut text) = (self.at, self.at, String::new());
        let mut ahead = *self;
        let is_prism =
            is_bare && matches!([ahead.next(), ahead.next()], [Some("P" | "S" | "R"), Some("=" | "<" | ">" | "{")]);
        let mut depth = 0;
        while let Some(token) = self.peek().filter(|&token| token != ";" && !self.starts_property()) {
            let is_closed =
                is_prism && depth == 0 && text.ends_with(']') && self.source.text()[end..self.at].contains('\n');
            if is_closed && token.starts_with(|c| is_word(c) || c == '"') && !["and", "or", "implies"].contains(&token)
            {
                break;
            }
            depth += i64::from(matches!(token, "(" | "[")) - i64::from(matches!(token, ")" | "]"));
            text.extend([if self.at > end { " " } else { "" }, token]);
            self.at += token.len();
            end = self.at;
        }
        if self.starts_property() && !(is_prism && text.ends_with(']')) {
            diagnostics.push(
                Diagnostic::error("a formula ends with `;`").at(self.source.span(end..end), "it is missing here"),
            );
        } else if self.peek() == Some(";") {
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
            if depth == 0 && token == closer && (closer != "}" || ahead.peek() != Some("{")) {
                break;
            }
        }
        self.comments = outside;
    }
}

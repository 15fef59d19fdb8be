//! Names the constructs of related dialects that are not read, from the text around a syntax error.

use abccheck_source::{Diagnostic, Source};

/// A construct, and what to write instead.
type Construct = (&'static str, &'static str);

pub(crate) struct Surroundings<'a> {
    /// The text before the offending token, without trailing space.
    before: &'a str,
    /// The text from that token on.
    rest: &'a str,
    /// What the parser could have taken there.
    expected: &'a str,
}

impl Surroundings<'_> {
    fn starts(&self, choices: &[&str]) -> bool {
        choices.iter().any(|choice| self.rest.starts_with(choice))
    }

    fn expects(&self, sign: &str) -> bool {
        self.expected.contains(&format!("`{sign}`"))
    }

    /// The first word of the statement that the error is in.
    fn heading(&self) -> &str {
        let statement = self.before.rsplit([';', '{', '}']).next().unwrap_or_default();
        let first = statement.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"));
        word(first.unwrap_or(self.rest))
    }
}

fn word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// A syntax error as it is, unless `recognise` knows the construct.
pub(crate) fn named(
    error: Diagnostic,
    source: &Source,
    recognise: fn(&Surroundings<'_>) -> Option<Construct>,
) -> Diagnostic {
    let Some(span) = error.span().filter(|_| error.message.starts_with("unexpected")) else { return error };
    let (before, rest) = source.text().split_at(source.range(span).start);
    let expected = error.help.as_deref().unwrap_or_default();
    match recognise(&Surroundings { before: before.trim_end(), rest, expected }) {
        Some((construct, help)) => {
            Diagnostic::error(format!("abccheck does not read {construct}")).at(span, "here").help(help)
        }
        None => error,
    }
}

const NAME_THE_STATE: &str = "give what follows the action a state of its own";

pub(crate) fn carma(at: &Surroundings<'_>) -> Option<Construct> {
    let is_in_process = !at.expected.contains("an operator") && !at.expected.contains("an expression");
    let (is_after_prefix, is_after_action) =
        (is_in_process && at.expects("+"), is_in_process && at.expects("*") && at.expects("."));
    Some(match at.heading() {
        _ if (is_after_prefix || is_after_action) && at.starts(&["|"]) => {
            ("parallel composition in a state's definition", "`|` stands in `init` only")
        }
        _ if is_after_prefix && at.starts(&[".", "*", "<", "(", "[", "{"]) => {
            ("an action after an action", NAME_THE_STATE)
        }
        _ if at.before.ends_with('.') && at.starts(&["(", "["]) => ("a process after an action", NAME_THE_STATE),
        _ if is_after_action && at.starts(&[";", "+"]) => {
            ("a summand with no action", "a state, `nil` and `kill` stand only after an action, as in `stop*.nil`")
        }
        "measures" | "records" | "functions" => {
            ("a block of declarations (from CARMA's early versions)", "declare each at the top level")
        }
        "new" if at.starts(&[".."]) => ("the range `a..b` of CARMA's early versions", "write `a:b`"),
        "new" if at.starts(&["["]) && at.before.ends_with(')') => {
            ("the number of copies `[n]` of CARMA's early versions", "write `new C()<n>`")
        }
        "component" | "fun" if at.starts(&[",", ")"]) && at.expected.contains("a name") => {
            ("a parameter with no type (from CARMA's early versions)", "write, say, `int zone` or `process Start`")
        }
        "record" if at.starts(&[":=", "{"]) => {
            ("a record in braces (from CARMA's early versions)", "declare `record Point = [int x, int y];`")
        }
        "foreach" => ("a `foreach` loop", "write `for v in c`"),
        "while" | "do" => ("a `while` loop", "write `for i from a to b`, and leave it with `return`"),
        "for" if at.before.ends_with('(') => {
            ("a `for` loop that declares a type", "write `for i from a to b`, or `for (i; i < n; 1)`")
        }
        _ if at.starts(&["++", "--", "+=", "-=", "*="]) || at.before.ends_with("++") => {
            ("an assignment that is joined to an operator", "write `x = x + 1`")
        }
        _ => return None,
    })
}

/// What stands for a name from CARMA's early versions or from Java, by the kind of name that it is used as.
pub(crate) fn carma_name(kind: &str, name: &str) -> Option<&'static str> {
    Some(match (kind, name) {
        ("type", "double" | "float") => "real",
        ("type", "integer" | "enum" | "long") => "int",
        ("type", "boolean") => "bool",
        ("name", "this") => "my",
        ("name", "null") => "none",
        ("function", "Uniform") => "U",
        ("function", "PDF") => "selectFrom",
        ("function", "Ceiling") => "ceil",
        _ => return None,
    })
}

pub(crate) fn pepa(at: &Surroundings<'_>) -> Option<Construct> {
    let (token, wants_process) = (word(at.rest), at.expected.contains("a process") && !at.expected.contains("a name"));
    let is_after_process = at.expects("||") && at.expects("<") && !at.expects("*");
    Some(match at.heading() {
        _ if at.starts(&["'"]) => ("a name in single quotes", "put it in double quotes"),
        _ if at.starts(&["\\"]) => ("hiding with `\\`", "write `P / {a, b}`"),
        _ if at.starts(&["⋈", "▷", "⊲", "⊳"]) => ("the cooperation sign of printed PEPA", "write `P <a, b> Q`"),
        _ if at.starts(&["<<", ">>", "(+)", "(-)", "(.)"]) => ("a species' role (from Bio-PEPA)", BIO_PEPA),
        "kineticLawOf" | "location" | "species" => ("a declaration of Bio-PEPA", BIO_PEPA),
        "odes" | "ODEs" | "simulation" | "Simulation" => ("an analysis of Grouped PEPA", "use `fluid` or `simulate`"),
        _ if is_after_process && at.starts(&["{"]) => {
            ("a labelled group (from Grouped PEPA)", "write `P[n]` for `Group{P[n]}`")
        }
        _ if is_after_process && at.starts(&["|"]) => ("parallel composition with one bar", "write `P || Q`"),
        _ if is_after_process && at.starts(&["("]) && at.before.ends_with(char::is_alphanumeric) => {
            let is_definition = at.rest.split_once(')').is_some_and(|(inside, _)| !inside.contains(','));
            is_definition.then_some(("a process with a parameter", "define one process for each value"))?
        }
        _ if wants_process && token == "if" => ("a conditional process", "define one process for each case"),
        _ if (at.before.ends_with('.') && matches!(token, "0" | "nil")) || (at.expects(".") && at.starts(&[".0"])) => {
            ("this spelling of the process that does nothing", "write `Stop`")
        }
        _ if wants_process && token.starts_with(char::is_lowercase) && at.rest[token.len()..].starts_with('.') => {
            ("an action with no rate (an immediate action)", "give it a large one, as in `(a, 1e6).P`")
        }
        _ => return None,
    })
}

const BIO_PEPA: &str = "Bio-PEPA is another language; PALOMA can describe reactions between populations";

pub(crate) fn paloma(at: &Surroundings<'_>) -> Option<Construct> {
    let is_after_action = at.before.ends_with('.') || at.before.ends_with([')', '}']) && at.starts(&[".0"]);
    Some(match () {
        () if is_after_action && at.starts(&["0", ".0"]) => {
            ("the removal of an agent", "move it to a state with no action, such as `Gone := nil;`")
        }
        () if is_after_action && at.starts(&["(", "!", "?"]) => ("a process after an action", NAME_THE_STATE),
        () if at.starts(&["||"]) && at.expects("+") => {
            ("the creation of agents by an action", "start with a pool of idle agents, and move one")
        }
        () => return None,
    })
}

//! Names the constructs of AbC's other notations: its early files, the calculus as papers print it, and UMC's classes.

use abccheck_source::{Diagnostic, Span};

use super::context::Place::{self, Declarations, Expression, Guard, Process, Template};
use super::lexer::Token::{self, CloseGuard, Dollar, Keyword, Name, Number, Symbol};

/// What a construct is, and what to write instead.
type Foreign = (&'static str, &'static str);

pub(super) fn refusal((message, help): (impl Into<String>, impl Into<String>), span: Span) -> Diagnostic {
    Diagnostic::error(message).at(span, "this dialect is not read").help(help)
}

/// The construct that `token` starts, between its neighbours.
pub(super) fn construct(place: Place, [previous, token, next]: [Token<'_>; 3]) -> Option<Foreign> {
    let starts_process = matches!(previous, Symbol(":=" | "+" | "|" | "(") | CloseGuard | Keyword("init"));
    let follows_action = matches!(previous, Symbol("." | "]"));
    Some(match (place, previous, token, next) {
        (Template, Symbol("}"), Name("in"), _) => ("`in P` is early AbC's spelling of `init P`", "write `init`"),
        (Process, _, Symbol("["), _) if starts_process => (
            "an update before its action is early AbC's order",
            "put the update after the action, as in `('m')@(true).[a := 1]P`; to update first, write `()@(false).[a := 1]P`",
        ),
        (Process, Symbol(")"), Symbol("["), _) | (Process, Symbol("]"), Symbol("."), _) => (
            "an update before the dot, or inside an input, is another dialect's order",
            "the update follows the dot, as in `(x = 'm')(x).[a := 1]P`",
        ),
        (Guard | Expression, _, Symbol("<"), Symbol(">")) => ("`<>` is early AbC's spelling of `/=`", "write `/=`"),
        (Expression, _, Dollar(_), Symbol(":=")) => (
            "an assignment to a variable is early AbC",
            "only attributes change: declare one, or pass the value in a call, as in `K($y)`",
        ),
        (Process, _, Symbol("|"), Symbol("|")) => ("`||` joins components, not processes", "write `P | Q`"),
        (Process, _, Number("0"), _) if starts_process || follows_action => {
            ("`0` is the calculus's spelling of `nil`", "write `nil`")
        }
        (Process, _, Name("if"), _) => {
            ("`if` between processes is not part of the template language", "write `<c>P + <not (c)>Q`")
        }
        (Process, Symbol("{"), Name(_), Symbol("=")) => ("a process is defined with `:=`, not `=`", "write `K := P`"),
        (Declarations, _, Name("Class"), Name(_)) => {
            ("this is a class of UMC, not an AbC model", "give the AbC file that it was generated from")
        }
        (Declarations, _, Name("umc"), Symbol(".")) => (
            "`umc.` marks a place for UMC code, which is not read",
            "write a function as `fun`, and an abstraction rule as `label` or `watch`",
        ),
        (Declarations, Symbol("::="), Name(_), Symbol("(")) => (
            "values in a `SYS ::=` line are early AbC",
            "give them where the instance is declared: `C1 : Type(a -> 1)`",
        ),
        _ => return None,
    })
}

/// The construct that has a character which the template language lacks.
pub(super) fn character(found: char) -> Option<Foreign> {
    Some(match found {
        '?' => ("`c ? P _ Q` is early AbC's conditional", "write `<c>P + <not (c)>Q`"),
        '^' => ("`| ^m`, with a space, is early AbC's replication", "write `K := P |^m K`"),
        '≜' | '≝' => ("this is the calculus's sign for a definition", "write `:=`"),
        _ => return None,
    })
}

/// What to say about a name that nothing declares, if early AbC explains it.
pub(super) fn atom(name: &str) -> Option<(String, String)> {
    let atom = name.strip_prefix('_').filter(|atom| !atom.is_empty())?;
    Some((format!("`{name}` is early AbC's spelling of an atom"), format!("write `'{atom}'`")))
}

/// The same, for a name after a dot.
pub(super) fn selector(name: &str) -> Option<(String, String)> {
    let (_, short) = [("head", "hd"), ("tail", "tl")].into_iter().find(|(long, _)| *long == name)?;
    Some((format!("`.{name}` is early AbC's spelling of `.{short}`"), format!("write `.{short}`")))
}

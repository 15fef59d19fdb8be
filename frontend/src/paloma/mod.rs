//! PALOMA's syntax: that of its authors' tool, with vectors, `for` and `sum`.

use abccheck_source::{Diagnostic, Diagnostics, Fault, Source, Span};

use crate::population::{self, Binder, Definition, Dialect, Entry, Expression, Name, Parsed, StateName};

pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Model> {
    match population::parse(source, Dialect::Paloma, Entry::Model, diagnostics)? {
        Parsed::Paloma(model) => Some(model),
        _ => None,
    }
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub parameters: Vec<Definition>,
    pub measures: Vec<Definition>,
    pub states: Vec<Repeated<State>>,
    pub agents: Vec<Repeated<Agents>>,
}

/// An item, or the body of a `for` or a `sum`.
#[derive(Clone, Debug)]
pub enum Repeated<T> {
    One(T),
    Each(Vec<Binder>, Vec<Repeated<T>>),
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: StateName,
    pub choice: Vec<Repeated<Prefix>>,
}

#[derive(Clone, Debug)]
pub struct Prefix {
    pub kind: Kind,
    pub action: Name,
    /// A rate, or the probability of an induced action.
    pub value: Expression,
    pub next: StateName,
    /// The action, without what follows it.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cast {
    Broadcast,
    Unicast,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Spontaneous,
    /// With what stands in `@IR{..}`, if that is there.
    Send(Cast, Vec<Expression>),
    /// With its perception function or its weight.
    Listen(Cast, Option<Expression>),
}

#[derive(Clone, Debug)]
pub struct Agents {
    pub state: StateName,
    pub copies: Option<Expression>,
}

impl Kind {
    /// From the mark before an action and the `@Name{..}` after it.
    pub(crate) fn new(mark: Option<&str>, note: Option<(Name, Vec<Expression>)>) -> Result<Self, Fault> {
        let (cast, wanted) = match (mark, &note) {
            (None, None) => return Ok(Self::Spontaneous),
            (None, Some((name, _))) => {
                let error = Diagnostic::error(format!("an action with no message has no `@{}`", name.text));
                let help = "send with `!` or `!!` before the bracket, and listen with `?` or `??`";
                return Err(error.at(name.span, "here").help(help).into());
            }
            (Some("!"), _) => (Cast::Broadcast, "IR"),
            (Some("!!"), _) => (Cast::Unicast, "IR"),
            (Some("?"), _) => (Cast::Broadcast, "Pr"),
            (Some(_), _) => (Cast::Unicast, "Wt"),
        };
        let mut items = match note {
            Some((name, _)) if name.text != wanted => {
                let message = format!("a `{}` action takes `@{wanted}`, not `@{}`", mark.unwrap_or(""), name.text);
                return Err(Diagnostic::error(message).at(name.span, format!("write `{wanted}`")).into());
            }
            note => note.map(|(_, items)| items).unwrap_or_default(),
        };
        if wanted == "IR" {
            return Ok(Self::Send(cast, items));
        }
        if let Some(extra) = items.get(1) {
            return Err(Diagnostic::error(format!("`@{wanted}` takes one number")).at(extra.span, "a second").into());
        }
        Ok(Self::Listen(cast, items.pop()))
    }
}

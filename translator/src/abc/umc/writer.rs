//! The statements of one transition.

use abccheck_source::Span;

use super::Context;
use super::functions::Table;
use super::syntax::{Condition, Form, Term, is};
use crate::abc::expression::Code;

pub(super) struct Writer<'a> {
    pub context: &'a Context<'a>,
    /// The component that acts.
    pub slot: usize,
    /// What is being translated.
    pub span: Span,
    pub variables: Vec<Term>,
    pub locals: Vec<Term>,
    pub captures: &'a [(Code, bool)],
    /// Whether the partner, `j`, is a sender.
    pub is_receiving: bool,
    /// When the partner shows the attributes that the terms so far have read.
    pub shown: Condition,
    pub table: Option<Table>,
    pub depth: usize,
    lines: Vec<String>,
    numbered: usize,
    declarations: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(context: &'a Context<'a>, slot: usize, span: Span) -> Self {
        Self {
            context,
            slot,
            span,
            variables: Vec::new(),
            locals: Vec::new(),
            captures: &[],
            is_receiving: false,
            shown: Condition::Known(true),
            table: None,
            depth: 0,
            lines: Vec::new(),
            numbered: 0,
            declarations: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The whole transition. A declaration ends with its block, so all of them come first.
    pub fn finish(self, states: &str, trigger: &str) -> String {
        let declarations = Some(self.declarations.join(" ")).filter(|line| !line.is_empty());
        let body: String = declarations.iter().chain(&self.lines).map(|line| format!("    {line}\n")).collect();
        let text = format!("{states} {{\n  {trigger} /\n{body}}}\n");
        self.context.spend(text.len() - body.len(), self.span);
        text
    }

    pub fn say(&mut self, statement: impl std::fmt::Display) {
        let line = format!("{statement};");
        if self.context.spend(line.len(), self.span) {
            self.lines.push(line);
        }
    }

    pub fn set(&mut self, variable: impl std::fmt::Display, value: impl std::fmt::Display) {
        self.say(format_args!("{variable} := {value}"));
    }

    fn number(&mut self) -> Term {
        self.numbered += 1;
        Term::path(format!("t{}", self.numbered))
    }

    /// UMC does not hold a variable to its declared type.
    pub fn declare(&mut self) -> Term {
        let temporary = self.number();
        self.declarations.push(format!("{temporary}: int;"));
        temporary
    }

    pub fn store(&mut self, value: impl std::fmt::Display) -> Term {
        let temporary = self.declare();
        self.set(&temporary, value);
        temporary
    }

    /// The term itself if it may stand there, and else a temporary.
    pub fn within(&mut self, form: Form, term: Term) -> Term {
        if term.form <= form { term } else { self.store(term) }
    }

    /// Takes the statements that `write` makes, in place of adding them.
    pub fn aside<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (T, Vec<String>) {
        let outer = std::mem::take(&mut self.lines);
        let result = write(self);
        (result, std::mem::replace(&mut self.lines, outer))
    }

    fn block(&mut self, opening: String, lines: Vec<String>) {
        if let [only] = &lines[..] {
            self.lines.push(format!("{opening} {{ {only} }};"));
        } else {
            self.lines.push(format!("{opening} {{"));
            self.lines.extend(lines.into_iter().map(|line| format!("  {line}")));
            self.lines.push("};".into());
        }
        self.context.spend(opening.len(), self.span);
    }

    pub fn when(&mut self, condition: Condition, write: impl FnOnce(&mut Self)) {
        match condition {
            Condition::Known(true) => write(self),
            Condition::Known(false) => {}
            _ => {
                let ((), lines) = self.aside(write);
                self.block(format!("if ({condition}) then"), lines);
            }
        }
    }

    pub fn either(&mut self, condition: Condition, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        if let Condition::Known(truth) = condition {
            return if truth { then(self) } else { otherwise(self) };
        }
        self.when(condition, then);
        let (closing, ((), lines)) = (self.lines.pop().unwrap_or_default(), self.aside(otherwise));
        self.block(format!("{} else", closing.trim_end_matches(';')), lines);
    }

    pub fn repeat(&mut self, opening: String, write: impl FnOnce(&mut Self)) {
        let ((), lines) = self.aside(write);
        self.block(opening, lines);
    }

    pub fn count(&mut self, from: &str, to: &str, write: impl FnOnce(&mut Self, Term)) {
        let counter = self.number();
        self.repeat(format!("for {counter} in {from}..{to}"), |this| write(this, counter));
    }

    pub fn each(&mut self, vector: Term, write: impl FnOnce(&mut Self, Term)) {
        let vector = self.within(Form::Path, vector);
        self.count("0", &format!("{vector}.length - 1"), |this, at| write(this, Term::path(format!("{vector}[{at}]"))));
    }

    /// Whether some element passes a test.
    pub fn any(&mut self, vector: Term, test: impl FnOnce(&mut Self, Term) -> Condition) -> Condition {
        let found = self.store(0);
        self.each(vector, |this, item| {
            let passes = this.join(true, is!("{found} = 0"), |this| test(this, item));
            this.when(passes, |this| this.set(&found, 1));
        });
        is!("{found} = 1")
    }

    /// `first and second`, or `or` unless `all`. The second's statements run only if the first leaves the answer open.
    pub fn join(&mut self, all: bool, first: Condition, second: impl FnOnce(&mut Self) -> Condition) -> Condition {
        let (second, lines) = self.aside(second);
        if lines.is_empty() || first == Condition::Known(!all) {
            return first.join(all, second);
        }
        if first == Condition::Known(all) {
            self.lines.extend(lines);
            return second;
        }
        let truth = self.store(u8::from(!all));
        let unless_any = |condition: Condition| if all { condition } else { condition.negated() };
        self.when(unless_any(first), |this| {
            this.lines.extend(lines);
            this.when(unless_any(second), |this| this.set(&truth, u8::from(all)));
        });
        is!("{truth} = 1")
    }
}

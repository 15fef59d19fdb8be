//! Variables, attributes and their parts, as things to assign.

use std::sync::Arc;

use abccheck_frontend::carma::tree::{Expr, Role, Symbol, Term};
use abccheck_source::Span;

use super::{Evaluator, Needed, Outcome, Stop, Writable, fault};
use crate::carma::value::Value;

pub struct Place {
    root: Root,
    path: Vec<Step>,
    span: Span,
}

#[derive(Clone, Copy)]
enum Root {
    Local(usize),
    Own(usize),
    Global(usize),
    Constant(usize),
}

#[derive(Clone, Copy)]
enum Step {
    Field(Symbol),
    Index(i32),
}

impl Place {
    pub fn is_hidden_from_functions(&self) -> bool {
        !matches!(self.root, Root::Constant(_))
    }
}

impl Evaluator<'_> {
    /// The place that an expression names, if it is one that can be changed now.
    pub(super) fn place(&mut self, expression: &Expr) -> Outcome<Option<Place>> {
        let root = match (&expression.term, self.writable) {
            (Term::Local(local), _) => Some(Root::Local(self.base + local)),
            (Term::Attribute(Role::Own, attribute), Writable::Own) => {
                self.program.slot(self.own.0, *attribute).map(Root::Own)
            }
            (Term::Global(global), Writable::Globals | Writable::GlobalsAtTheEnd) => Some(Root::Global(*global)),
            (Term::Constant(constant), Writable::Constants) => Some(Root::Constant(*constant)),
            (Term::Field(..) | Term::Index(_), _) => {
                let Some(mut place) = self.place(&expression.parts()[0])? else { return Ok(None) };
                place.path.push(match &expression.term {
                    Term::Field(_, field) => Step::Field(*field),
                    _ => Step::Index(self.integer(&expression.parts()[1])?),
                });
                return Ok(Some(Place { span: expression.span, ..place }));
            }
            _ => None,
        };
        Ok(root.map(|root| Place { root, path: Vec::new(), span: expression.span }))
    }

    pub(super) fn target(&mut self, expression: &Expr) -> Outcome<&mut Value> {
        let place = self.place(expression)?.ok_or_else(|| fault(expression.span, "this cannot be assigned"))?;
        self.at(&place)
    }

    pub(super) fn at(&mut self, place: &Place) -> Outcome<&mut Value> {
        let (records, span) = (&self.program.model.records, place.span);
        self.surprises += u64::from(matches!(place.root, Root::Global(_)));
        let mut value = match place.root {
            Root::Local(slot) => &mut self.locals[slot],
            Root::Own(slot) => &mut self.own.1.to_mut()[slot],
            Root::Global(global) => &mut self.globals.to_mut()[global],
            Root::Constant(constant) => {
                self.constants.to_mut()[constant].as_mut().ok_or(Stop::Unloaded(Needed::Constant(constant), span))?
            }
        };
        for &step in &place.path {
            let (parts, position) = match (value, step) {
                (Value::List(elements), Step::Index(index)) => {
                    let length = elements.len();
                    let outside = || fault(span, format!("the index {index} is out of range for a list of {length}"));
                    (elements, usize::try_from(index).ok().filter(|&index| index < length).ok_or_else(outside)?)
                }
                (Value::Record(record, fields), Step::Field(field)) => {
                    let position = records[*record as usize].fields.iter().position(|(name, _)| *name == field);
                    (fields, position.ok_or_else(|| fault(span, "the record has no such field"))?)
                }
                (Value::None, _) => return Err(fault(span, "this is a part of `none`")),
                _ => return Err(fault(span, "only a list's element or a record's field can be assigned")),
            };
            // Changing a shared collection copies it first.
            self.steps += if Arc::strong_count(parts) > 1 { parts.len() as u64 } else { 0 };
            value = &mut Arc::make_mut(parts)[position];
        }
        Ok(value)
    }
}

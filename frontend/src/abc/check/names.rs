//! What a name in an expression refers to, which depends on where the expression stands.

use std::sync::Arc;

use abccheck_source::{Diagnostic, Diagnostics, Fault};
use hashbrown::HashMap;

use super::components::{each_instance, no_attribute};
use super::variables::Bound;
use super::{Checked, counted};
use crate::abc::dialects;
use crate::abc::tree::{Component, Expr, ExprKind, Name, Operator, Reference};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    /// Fixed before the input is: a constant, a domain, an instance's index.
    Constant,
    Function,
    /// An instance's value, or an assumption.
    Initial,
    /// A label or a watch.
    System,
    /// A guard, a message or an update.
    Own,
    /// A sending or receiving predicate.
    Predicate,
    /// An argument of a process call.
    Argument,
}

/// The names declared at the top level, each with its position.
pub(super) struct Globals {
    constants: HashMap<Arc<str>, usize>,
    /// With the number of parameters.
    functions: HashMap<Arc<str>, (usize, usize)>,
    /// With whether it is a family.
    inputs: HashMap<Arc<str>, (usize, bool)>,
    types: HashMap<Arc<str>, usize>,
    attributes: HashMap<Arc<str>, usize>,
    /// As declared: `C` for `C[i]`.
    instances: hashbrown::HashSet<Arc<str>>,
}

impl Globals {
    pub fn of(model: &Checked) -> Self {
        Self {
            constants: model.constants.iter().map(|(name, _)| name.text.clone()).zip(0..).collect(),
            functions: model
                .functions
                .iter()
                .zip(0..)
                .map(|(f, at)| (f.name.text.clone(), (at, f.parameters.len())))
                .collect(),
            inputs: model
                .inputs
                .iter()
                .zip(0..)
                .map(|(i, at)| (i.name.text.clone(), (at, i.indices.is_some())))
                .collect(),
            types: model.components.iter().map(|component| component.name.text.clone()).zip(0..).collect(),
            attributes: model.attribute_names.iter().cloned().zip(0..).collect(),
            instances: each_instance(&model.instances).into_iter().map(|(name, ..)| name.text.clone()).collect(),
        }
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.contains_key(name)
    }
}

pub(super) struct Scope<'a> {
    pub globals: &'a Globals,
    pub diagnostics: &'a mut Diagnostics,
    pub site: Site,
    pub behaviour: Option<(&'a Component, &'a Bound)>,
    pub locals: Vec<Arc<str>>,
}

impl<'a> Scope<'a> {
    pub fn constant(globals: &'a Globals, diagnostics: &'a mut Diagnostics) -> Self {
        Self { globals, diagnostics, site: Site::Constant, behaviour: None, locals: Vec::new() }
    }

    pub fn resolve(&mut self, expr: &mut Expr) {
        let resolved = match &expr.kind {
            ExprKind::Quantified { variable, .. } => {
                self.resolve(&mut expr.operands[0]);
                self.locals.push(variable.text.clone());
                self.resolve(&mut expr.operands[1]);
                self.locals.pop();
                return;
            }
            ExprKind::Apply(Operator::Index) => match self.member(expr) {
                Some(reference) => Ok(ExprKind::Refers(reference)),
                None => Ok(expr.kind.clone()),
            },
            ExprKind::Name(name) => self.bare(name).map(ExprKind::Refers),
            ExprKind::Dollar(name) => self.dollar(name).map(ExprKind::Refers),
            ExprKind::This(name) => self.own(name).map(ExprKind::Refers),
            ExprKind::Field(name) => self.field(name),
            ExprKind::Call(name) => self.call(name, &expr.operands),
            other => Ok(other.clone()),
        };
        if let Some(kind) = self.diagnostics.keep(resolved) {
            expr.kind = kind;
        }
        expr.operands.iter_mut().for_each(|operand| self.resolve(operand));
    }

    fn local(&self, name: &Name) -> Option<Reference> {
        self.locals.iter().rposition(|local| *local == name.text).map(Reference::Local)
    }

    /// Recognises `wish[i]` and `C[i][j]`, and leaves the indices as the operands.
    fn member(&self, expr: &mut Expr) -> Option<Reference> {
        let (mut base, mut depth) = (&*expr, 0);
        while let ExprKind::Apply(Operator::Index) = base.kind {
            (base, depth) = (&base.operands[0], depth + 1);
        }
        let ExprKind::Name(name) = &base.kind else { return None };
        let reference = match (self.globals.inputs.get(&name.text), self.site) {
            _ if self.local(name).is_some() || self.globals.constants.contains_key(&name.text) => return None,
            (Some(&(at, true)), Site::Initial | Site::System) if depth == 1 => Reference::Input(at),
            (None, Site::System) if self.globals.instances.contains(&name.text) => {
                Reference::Instance(name.text.clone())
            }
            _ => return None,
        };
        let (mut indices, mut operands) = (Vec::new(), std::mem::take(&mut expr.operands));
        while let (Some(index), Some(base)) = (operands.pop(), operands.pop()) {
            indices.insert(0, index);
            operands = base.operands;
        }
        expr.operands = indices;
        Some(reference)
    }

    /// The variable of this name, if any path binds one.
    fn variable(&self, name: &Name) -> Option<Result<Reference, Fault>> {
        let (component, bound) = self.behaviour?;
        let variable = component.variable(&name.text).filter(|&variable| bound.on_some_path[variable])?;
        Some(if bound.on_every_path[variable] {
            Ok(Reference::Variable(variable))
        } else {
            Err(unbound(name, "some path"))
        })
    }

    fn dollar(&self, name: &Name) -> Result<Reference, Fault> {
        self.local(name).map(Ok).or_else(|| self.variable(name)).unwrap_or_else(|| Err(unbound(name, "every path")))
    }

    fn own(&self, name: &Name) -> Result<Reference, Fault> {
        let Some((component, _)) = self.behaviour else {
            return Err(Diagnostic::error("`this` has a meaning only in a behaviour")
                .at(name.span, "no component here")
                .into());
        };
        let attribute = component.attribute(&name.text).ok_or_else(|| no_attribute(component, name))?;
        if self.site == Site::Argument {
            let error = Diagnostic::error("the arguments of a process call use variables and constants only");
            return Err(error
                .at(name.span, "an attribute")
                .help("the called process can read the attribute itself")
                .into());
        }
        Ok(Reference::Own(attribute))
    }

    fn bare(&mut self, name: &Name) -> Result<Reference, Fault> {
        let (text, globals) = (&name.text, self.globals);
        if let Some(local) = self.local(name) {
            return Ok(local);
        }
        let is_own = self.behaviour.is_some_and(|(component, _)| component.attribute(text).is_some());
        if let Some(variable) = self.variable(name) {
            let ambiguous =
                Diagnostic::error(format!("`{text}` could be a variable or an attribute")).at(name.span, "ambiguous");
            let help =
                format!("write `${text}` for the variable or `this.{text}` for the attribute, or rename the variable");
            return if is_own { Err(ambiguous.help(help).into()) } else { variable };
        }
        let constant = globals.constants.get(text).map(|&at| Reference::Constant(at));
        let attribute = match globals.attributes.get(text) {
            Some(&at) if self.site == Site::Predicate => Some(Reference::Partner(at)),
            _ if is_own && (self.site != Site::Argument || constant.is_none()) => Some(self.own(name)?),
            _ => None,
        };
        if attribute.is_some() && constant.is_some() {
            let warning = Diagnostic::warning(format!("`{text}` is both an attribute and a constant"));
            self.diagnostics.push(warning.at(name.span, "read as the attribute").help("rename one of them"));
        }
        if let Some(reference) = attribute.or(constant) {
            return Ok(reference);
        }
        match (globals.inputs.get(text), self.site) {
            (Some(&(at, false)), Site::Initial | Site::System) => Ok(Reference::Input(at)),
            (Some(_), Site::Initial | Site::System) => {
                Err(Diagnostic::error(format!("`{text}` is a family of inputs"))
                    .at(name.span, format!("write `{text}[i]`"))
                    .into())
            }
            (Some(_), _) => Err(Diagnostic::error(format!("the input `{text}` cannot be used here"))
                .at(name.span, "inputs are for instances' values, assumptions, labels and formulas")
                .help("pass it in as an attribute or an argument; for the number of instances, use a constant")
                .into()),
            (None, Site::System) => {
                Ok(globals.types.get(text).map_or(Reference::Instance(text.clone()), |&at| Reference::Type(at)))
            }
            (None, _) => Err(self.unknown(name)),
        }
    }

    fn unknown(&self, name: &Name) -> Fault {
        let text = &name.text;
        if let Some(construct) = dialects::atom(text) {
            return dialects::refusal(construct, name.span).into();
        }
        let mut known: Vec<&Arc<str>> = self.globals.constants.keys().chain(&self.locals).collect();
        if let Some((component, bound)) = self.behaviour {
            if component.variable(text).is_some() {
                return unbound(name, "every path");
            }
            known.extend(bound.on_every_path.ones().map(|variable| &component.variables[variable]));
            known.extend(component.attributes.iter().map(|attribute| &attribute.text));
        }
        match self.site {
            Site::Predicate => known.extend(self.globals.attributes.keys()),
            Site::Initial => known.extend(self.globals.inputs.keys()),
            _ => {}
        }
        let what = if self.behaviour.is_some() { "attribute, variable or constant" } else { "constant or variable" };
        let error = Diagnostic::error(format!("there is no {what} `{text}`")).at(name.span, "unknown name");
        match abccheck_source::closest(text, known.iter().map(|name| &***name)) {
            Some(_) => error.suggest(text, known).into(),
            None => error.help(format!("an atom is written in quotes: `'{text}'`")).into(),
        }
    }

    fn field(&self, name: &Name) -> Result<ExprKind, Fault> {
        let sees_instances = matches!(self.site, Site::System | Site::Function);
        if sees_instances && self.globals.attributes.contains_key(&name.text) {
            return Ok(ExprKind::Field(name.clone()));
        }
        if let Some(construct) = dialects::selector(&name.text) {
            return Err(dialects::refusal(construct, name.span).into());
        }
        Operator::postfix(&name.text).map(ExprKind::Apply).ok_or_else(|| {
            let attributes = self.globals.attributes.keys().map(|name| &**name).filter(|_| sees_instances);
            let error = Diagnostic::error(format!("there is no `.{}` here", name.text)).at(name.span, "unknown");
            error.suggest(&name.text, ["hd", "tl", "min", "max"].into_iter().chain(attributes)).into()
        })
    }

    fn call(&self, name: &Name, arguments: &[Expr]) -> Result<ExprKind, Fault> {
        let refuse = |message: String| Diagnostic::error(message).at(name.span, "in this call");
        let text = &*name.text;
        Ok(match (self.globals.functions.get(text), text, arguments) {
            (Some(&(at, count)), ..) if count == arguments.len() => ExprKind::Refers(Reference::Function(at)),
            (Some((_, count)), ..) => {
                Err(refuse(format!("`{text}` takes {}, not {}", counted(*count, "argument"), arguments.len())))?
            }
            (None, "min", [_, ..]) => ExprKind::Apply(Operator::Min),
            (None, "max", [_, ..]) => ExprKind::Apply(Operator::Max),
            (None, "abs", [_]) => ExprKind::Apply(Operator::Abs),
            (None, "dimacs", [Expr { kind: ExprKind::Atom(path), .. }]) => {
                ExprKind::Refers(Reference::Dimacs(path.clone()))
            }
            (None, "min" | "max" | "abs", _) => Err(refuse(format!("`{text}` has the wrong number of arguments")))?,
            (None, "dimacs", _) => Err(refuse("`dimacs` takes a file name in quotes".into()))?,
            (None, "permutations" | "subsets" | "graphs", _) => {
                Err(refuse(format!("`{text}` takes one argument, and can only be the whole domain of an input")))?
            }
            (None, ..) => {
                let known = self.globals.functions.keys().map(|name| &**name).chain(["min", "max", "abs", "dimacs"]);
                let help = match abccheck_source::closest(text, known) {
                    Some(close) => format!("did you mean `{close}`?"),
                    None => format!("declare it as `fun {text}(...) = ...;`, since ABEL's Erlang code is not read"),
                };
                Err(refuse(format!("there is no function `{text}`")).help(help))?
            }
        })
    }
}

fn unbound(name: &Name, paths: &str) -> Fault {
    Diagnostic::error(format!("the variable `{}` is unbound on {paths} to this place", name.text))
        .at(name.span, "no value here")
        .help("an input must bind it on every path from `init`, or a call must pass it as an argument")
        .into()
}

//! What can be checked only when every function is known.

use abccheck_source::{Diagnostic, Diagnostics};

use crate::carma::tree::{Command, Expr, Specification, Term, visit};

/// Finds the parameters that a function assigns into, itself or by passing them on.
pub fn mark_changed_parameters(specification: &mut Specification) {
    let mut changed = Vec::new();
    // A parameter of a callee, and a parameter of its caller that is passed for it.
    let mut passed = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (index, function) in specification.functions.iter().enumerate() {
        let parameter = |place: &Expr| match place.root().term {
            Term::Local(local) if local < function.parameters.len() => Some((index, local)),
            _ => None,
        };
        visit(&function.body, &mut |statement| {
            let is_whole = matches!(&statement.command, Command::Assign(place, _) if place.parts().is_empty());
            changed.extend(statement.target().filter(|_| !is_whole).and_then(parameter));
            for expression in statement.expressions() {
                expression.visit(&mut |part| {
                    if let Term::Call(callee, arguments) = &part.term {
                        for (position, argument) in arguments.iter().enumerate() {
                            passed.entry((*callee, position)).or_default().extend(parameter(argument));
                        }
                    }
                });
            }
        });
    }
    while let Some((function, parameter)) = changed.pop() {
        specification.functions[function].changes[parameter] = true;
        changed.extend(passed.remove(&(function, parameter)).unwrap_or_default());
    }
}

pub fn refuse_random_values(specification: &Specification, diagnostics: &mut Diagnostics) {
    let mut refuse = |expression: &Expr, what: &str| {
        if let Some(random) = specification.reads([expression]).random {
            let mut error = Diagnostic::error(format!("a random value cannot stand in {what}"));
            if expression.span.to(random) != expression.span {
                error = error.at(expression.span, "this calls a function that draws one");
            }
            diagnostics
                .push(error.at(random, "this is random").help("draw it in an update, and keep it in an attribute"));
        }
    };
    for branch in &specification.branches {
        branch.guards.iter().for_each(|guard| refuse(guard, "a guard"));
        refuse(&branch.predicate, "a predicate");
        branch.payload().into_iter().flatten().for_each(|value| refuse(value, "a payload"));
    }
    for aggregate in &specification.aggregates {
        refuse(&aggregate.predicate, "a predicate");
        refuse(&aggregate.value, "a statistic of the collective");
    }
}

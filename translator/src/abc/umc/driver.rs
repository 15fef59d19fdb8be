//! A second class, which chooses each input in turn and then starts the system.

use abccheck_source::{Diagnostic, Fault};

use super::Context;
use super::syntax::{Condition, comment, vector};
use super::writer::Writer;

/// Each value of an input is a transition.
const MOST_VALUES: u128 = 50_000;

pub(super) fn write(context: &Context) -> Result<String, Fault> {
    let (program, space) = (context.program, &context.program.definitions.inputs);
    let mut text =
        format!("Class Generator is\nVars:\n  inputs := {};\nTransitions:\n", vector(vec![0; space.dimensions.len()]));
    let mut state = 0;
    for (position, dimension) in space.dimensions.iter().enumerate().filter(|(at, _)| context.pinned[*at].is_none()) {
        let input = space.declared.iter().rposition(|declared| declared.first_dimension <= position).unwrap_or(0);
        let span = program.tree.inputs[input].name.span;
        let size = dimension.domain.size().filter(|size| (1..=MOST_VALUES).contains(size)).ok_or_else(|| {
            let error =
                Diagnostic::error(format!("a UMC driver can choose among at most {MOST_VALUES} values of an input"));
            error.at(span, format!("`{}` has more", dimension.name)).help("pin it with --input NAME=VALUE")
        })?;
        text += &format!("{}\n", comment(&dimension.name));
        for number in (0..size).take_while(|_| context.fault.borrow().is_none()) {
            let value = context.literal(&dimension.domain.get(number), span);
            let line = format!("s{state} -> s{} {{ - / inputs[{position}] := {value}; }}\n", state + 1);
            context.spend(line.len(), span);
            text += &line;
        }
        state += 1;
    }
    let mut writer = Writer::new(context, 0, program.tree.inputs[0].name.span);
    let is_admitted = writer.all(Condition::Known(true), &program.assumptions);
    writer.when(is_admitted, |writer| writer.say("OO.start(inputs)"));
    Ok(text + &writer.finish(&format!("s{state} -> s{}", state + 1), "-") + "end Generator;\n\n")
}

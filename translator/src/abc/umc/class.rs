//! The whole file: the system's class, the driver, the objects and the abstraction rules.

use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault};

use super::counters::Counters;
use super::region::{Flags, Region};
use super::syntax::{comment, list, vector};
use super::transitions::Signals;
use super::writer::Writer;
use super::{Context, driver};
use crate::abc::expression::Evaluator;

pub(super) fn write(context: &Context) -> Result<String, Fault> {
    let program = context.program;
    let mut counters = Vec::new();
    for (kind, machine) in program.machines.iter().enumerate() {
        counters.push(program.definitions.names_of(kind).next().map(|_| Counters::new(machine)).transpose()?);
    }
    context.check_watches();
    let (mut flags, mut regions) = (Flags::default(), Vec::new());
    for slot in 0..program.slots() {
        regions.extend(counters[program.kind(slot)].iter().map(|it| Region::new(context, slot, it, &mut flags)));
    }
    if let Some(fault) = context.fault.take() {
        return Err(fault);
    }
    let only_input: Option<Vec<Value>> = context.pinned.iter().cloned().collect();
    let has_driver = only_input.is_none();
    let signals = Signals {
        parameters: if context.carried.is_empty() { "tgt, msg, j" } else { "tgt, msg, j, before" },
        is_matched: flags.accepts > 0,
    };
    let mut text = heading(context, has_driver) + &declarations(context, &signals, &flags, has_driver);
    text += &start(context, &regions, &flags, has_driver);
    if signals.is_matched {
        let mut writer = Writer::new(context, 0, program.tree.components[0].name.span);
        writer.say("accepts: int[]");
        regions.iter().for_each(|region| region.match_inputs(&mut writer));
        writer.say(format!("self.{}", signals.broadcast()));
        text += "\n-- The receiving predicates that a guard cannot express.\n";
        text += &writer.finish("SYS.Matcher.s0 -> Matcher.s0", &format!("offer({})", signals.parameters));
    }
    regions.iter().for_each(|region| region.write(&signals, &mut text));
    text += "end System;\n\n";
    if has_driver {
        text += &driver::write(context)?;
    }
    text += &format!("{}: Token;\n", list(context.names.tokens.values()));
    text += if has_driver { "Driver: Generator;\n" } else { "" };
    text += &object(context, only_input.as_deref())?;
    let rules: String = context.abstractions(has_driver).iter().map(|rule| format!("  {rule}\n")).collect();
    Ok(format!("{text}\nAbstractions {{\n{rules}}}\n"))
}

fn heading(context: &Context, has_driver: bool) -> String {
    let program = context.program;
    let mut lines =
        vec![comment("Written by abccheck. A send and its receptions are two steps, as with --split-steps.")];
    lines.extend(has_driver.then(|| comment("To check F for every input, check A[true {not start} W {start} F].")));
    let pins = program.definitions.inputs.dimensions.iter().zip(&context.pinned);
    lines.extend(pins.filter_map(|(input, pin)| Some(comment(&format!("{} = {:#}", input.name, pin.as_ref()?)))));
    lines.extend(context.names.renamings(program));
    lines.join("\n") + "\n\n"
}

fn declarations(context: &Context, signals: &Signals, flags: &Flags, has_driver: bool) -> String {
    let lines = |lines: &[(bool, &str)]| -> String {
        lines
            .iter()
            .filter(|line| line.0)
            .map(|(_, line)| format!("  {};\n", line.replace(", j", ", j: int")))
            .collect()
    };
    let signals = lines(&[
        (true, "allowsend(i: int)"),
        (true, &signals.broadcast()),
        (signals.is_matched, &format!("offer({})", signals.parameters)),
        (has_driver, "start(chosen)"),
    ]);
    let variables = lines(&[
        (true, "RANDOMQUEUE"),
        (true, "receiving: bool := false"),
        (true, "pc: int[]"),
        (true, "bound: obj[]"),
        (flags.guards > 0, "guards: int[]"),
        (!context.program.labels.is_empty(), "labels: int[]"),
        (has_driver, "inputs"),
    ]);
    let attributes: String = context.names.attributes.iter().map(|name| format!("  {name};\n")).collect();
    format!(
        "Class System with niceparallelism is\nSignals:\n{signals}Vars:\n{variables}{attributes}\
         State Top Defers allowsend(i)\nTransitions:\n"
    )
}

fn start<'a>(context: &'a Context, regions: &[Region<'a>], flags: &Flags, has_driver: bool) -> String {
    let program = context.program;
    let mut writer = Writer::new(context, 0, program.tree.components[0].name.span);
    if has_driver {
        writer.set("inputs", "chosen");
        for (slot, instance) in program.definitions.instances.iter().enumerate() {
            for (index, code) in instance.initial.iter().enumerate().filter(|(_, code)| code.value().is_none()) {
                let value = writer.value(code);
                writer.set(context.attribute(slot, index), value);
            }
        }
        writer.refresh_labels(|_| true);
    }
    let table = |entry: fn(&Counters, usize) -> u8| {
        let row = |counters: &Counters| vector((0..counters.processes).map(|process| entry(counters, process)));
        vector(regions.iter().map(|region| row(region.counters)))
    };
    writer.set("pc", table(|counters, process| u8::from(process < counters.initial)));
    writer.set("bound", table(|_, _| 0));
    if flags.guards > 0 {
        writer.set("guards", vector(vec![0; flags.guards]));
    }
    regions.iter().for_each(|region| region.start(&mut writer));
    writer.repeat("for i in 0..pc.length - 1".into(), |writer| writer.say("self.allowsend(i)"));
    writer.finish("init -> SYS", if has_driver { "start(chosen)" } else { "-" })
}

/// The system's object, with the attributes that are known before any input is chosen.
fn object(context: &Context, only_input: Option<&[Value]>) -> Result<String, Fault> {
    let (program, definitions) = (context.program, &context.program.definitions);
    let mut known: Vec<Vec<Value>> = Vec::new();
    for (slot, instance) in definitions.instances.iter().enumerate() {
        known.push(match only_input {
            Some(inputs) => program.initial(slot, inputs)?.attributes.into(),
            None => instance.initial.iter().map(|code| code.value().cloned().unwrap_or(Value::Int(0))).collect(),
        });
    }
    let mut bindings = Vec::new();
    for (name, identifier) in context.names.attributes.iter().enumerate() {
        let values = definitions.instances.iter().zip(&known).map(|(instance, known)| {
            let index = definitions.kinds[instance.kind].positions[name];
            index.map_or("0".into(), |index| context.literal(&known[index], instance.initial[index].span).text)
        });
        bindings.push(format!("{identifier} -> {}", vector(values)));
    }
    if let Some(inputs) = only_input {
        let system = |slot: usize| &known[slot][..];
        let holds = |code| Evaluator { system: Some(&system), inputs, ..Evaluator::new(definitions) }.holds(code);
        for assumption in &program.assumptions {
            if !holds(assumption)? {
                Err(Diagnostic::error("the only input is excluded").at(assumption.span, "by this assumption"))?;
            }
        }
        let labels = program.labels.iter().map(|label| holds(label).map(u8::from)).collect::<Result<Vec<_>, _>>()?;
        bindings.extend((!labels.is_empty()).then(|| format!("labels -> {}", vector(labels))));
    }
    Ok(if bindings.is_empty() {
        "OO: System;\n".into()
    } else {
        format!("OO: System (\n  {});\n", bindings.join(",\n  "))
    })
}

//! Live-variable analysis, so that states do not differ by values that nothing will read.

use fixedbitset::FixedBitSet;

use super::{ActionKind, Binding, Launch, Machine, Move, Passage};
use crate::abc::expression::{Code, Op};

pub(super) fn analyse(machine: &mut Machine) {
    let mut live = vec![FixedBitSet::with_capacity(machine.variables); machine.points.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        // Points are numbered as they are reached, so going backwards settles a sequence in one pass.
        for (number, point) in machine.points.iter().enumerate().rev() {
            for next in &point.moves {
                let needed = before_move(next, machine, &live);
                changed |= !needed.is_subset(&live[number]);
                live[number].union_with(&needed);
            }
        }
    }
    for (point, live) in machine.points.iter_mut().zip(live) {
        point.live = live.ones().collect();
    }
}

fn read(code: &Code, needed: &mut FixedBitSet) {
    code.walk(&mut |op| {
        if let Op::Variable(variable) = op {
            needed.insert(*variable);
        }
    });
}

fn before_binding(binding: &Binding, needed: &mut FixedBitSet) {
    binding.iter().for_each(|(variable, _)| needed.remove(*variable));
    binding.iter().for_each(|(_, value)| read(value, needed));
}

fn before_launch(launch: &Launch, live: &[FixedBitSet], needed: &mut FixedBitSet) {
    match launch {
        Launch::Point(point) => needed.union_with(&live[*point]),
        Launch::All(all) => all.iter().for_each(|launch| before_launch(launch, live, needed)),
        Launch::Copies(_, launch) => before_launch(launch, live, needed),
        Launch::Bind(binding, launch) => {
            let mut inner = FixedBitSet::with_capacity(needed.len());
            before_launch(launch, live, &mut inner);
            before_binding(binding, &mut inner);
            needed.union_with(&inner);
        }
    }
}

fn before_move(next: &Move, machine: &Machine, live: &[FixedBitSet]) -> FixedBitSet {
    let mut needed = FixedBitSet::with_capacity(machine.variables);
    before_launch(&next.next, live, &mut needed);
    let action = &machine.actions[next.action];
    for update in &action.updates {
        update.indices.iter().chain([&update.value]).for_each(|code| read(code, &mut needed));
    }
    match &action.kind {
        ActionKind::Output(output) => {
            output
                .message
                .iter()
                .chain(output.captures.iter().map(|(code, _)| code))
                .for_each(|code| read(code, &mut needed));
        }
        ActionKind::Input { variables, predicate } => {
            read(predicate, &mut needed);
            variables.iter().for_each(|variable| needed.remove(*variable));
        }
    }
    for passage in next.approach.iter().rev() {
        match &**passage {
            Passage::Guard(condition) => read(condition, &mut needed),
            Passage::Bind(binding) => before_binding(binding, &mut needed),
            Passage::Leave(launch) => before_launch(launch, live, &mut needed),
        }
    }
    needed
}

//! States and steps for a person to read.

use abccheck_lts::{Part, Process, Role, StepKind, Story};
use abccheck_source::Fault;

use super::AbcCursor;
use super::plan::Planned;

impl AbcCursor {
    pub(super) fn part(&mut self, slot: usize, id: u32) -> Part {
        let local = self.memo.local(slot, id).clone();
        let program = &self.memo.program;
        let (component, interpreter) = (&program.tree.components[program.kind(slot)], program.interpreter(slot));
        let processes = local.processes.iter().map(|process| {
            let point = &interpreter.machine.points[process.point as usize];
            let names = point.live.iter().map(|&variable| component.variables[variable].to_string());
            Process {
                name: point.name.to_string(),
                copies: process.copies as usize,
                variables: names.zip(process.variables.iter().cloned()).collect(),
                actions: interpreter.pending(&local, process),
            }
        });
        Part {
            name: program.name(slot).to_string(),
            values: component
                .attributes
                .iter()
                .map(|name| name.text.to_string())
                .zip(local.attributes.iter().cloned())
                .collect(),
            observables: component.observables.iter().map(|name| name.text.to_string()).collect(),
            processes: processes.collect(),
        }
    }

    /// Tells a step of the current plan, which is for `state`.
    pub(super) fn story(&mut self, step: Planned, state: &[u32]) -> Result<Story, Fault> {
        let target = self.target(&step, state);
        let Self { memo, plan, inputs, .. } = self;
        let mut labels = memo.labels_of_global_watches(state, &target, inputs)?;
        if let Some(send) = step.send {
            labels.extend(memo.labels_of_send(send, state)?);
        }
        for &reply in plan.replies(&step) {
            labels.extend(memo.labels_of_reply(reply, step.envelope, state)?);
        }
        labels.sort();
        let role = |slot: usize, action: usize| Role {
            name: memo.program.name(slot).to_string(),
            span: memo.program.interpreter(slot).machine.actions[action].span,
        };
        let envelope = memo.envelope(step.envelope);
        let address = memo.shared.addresses.lock()[envelope.address].clone();
        let fields: Vec<String> = envelope.message.iter().map(|field| format!("{field:#}")).collect();
        let receivers = plan.replies(&step).iter().map(|&reply| memo.replies[reply]);
        Ok(Story {
            labels: labels.into_iter().map(|(_, label)| label).collect(),
            kind: match step.send {
                None => StepKind::Delivery,
                Some(_) if step.is_dispatch => StepKind::Dispatch,
                Some(send) if memo.sends[send].is_silent => StepKind::Private,
                Some(_) => StepKind::Message,
            },
            actor: role(address.slot, address.action),
            message: if step.send.is_some_and(|send| memo.sends[send].is_silent) {
                String::new()
            } else {
                format!("({})", fields.join(", "))
            },
            receivers: receivers.map(|reply| role(reply.slot as usize, reply.action as usize)).collect(),
            rate: None,
        })
    }
}

//! Values, states and events as a person reads them.

use std::collections::BTreeSet;

use abccheck_frontend::carma::tree::{Command, Next, Symbol, Term, visit};
use abccheck_lts::{self as lts, Label, Part, PendingAction, Process, Role, Snapshot, StepKind, Story};

use super::agent::Agent;
use super::evaluate::Evaluator;
use super::program::Program;
use super::value::Value;

/// What tells the components of one prototype apart through a run.
struct Identity {
    /// The slots that no action assigns.
    fixed: Vec<usize>,
    changing: Vec<usize>,
    /// None is ever created or killed.
    is_permanent: bool,
}

impl Program {
    /// A value as formulas see it. A location is its name, or a vector of its name, if any, and its coordinates.
    pub fn exported(&self, value: &Value) -> lts::Value {
        let atom = |symbol: Symbol| lts::Value::Atom(self.model.name(symbol).clone());
        match (value, &self.space) {
            (Value::Bool(truth), _) => lts::Value::Bool(*truth),
            (Value::Int(integer), _) => lts::Value::Int((*integer).into()),
            (Value::Real(real), _) => lts::Value::Real(real.0),
            (Value::Symbol(symbol), _) => atom(*symbol),
            (Value::List(parts) | Value::Set(parts) | Value::Record(_, parts), _) => {
                parts.iter().map(|part| self.exported(part)).collect()
            }
            (Value::Location(node), Some(space)) => match space.node(*node) {
                (Some(name), coordinates) if coordinates.is_empty() => atom(*name),
                (name, coordinates) => {
                    name.map(atom).into_iter().chain(coordinates.iter().map(|it| self.exported(it))).collect()
                }
            },
            (Value::Edge(edge), Some(space)) => space.ends(*edge).iter().map(|end| self.exported(end)).collect(),
            _ => lts::Value::atom("none"),
        }
    }

    pub fn label(&self, branch: usize, payload: &[Value]) -> Label {
        let name = self.model.actions[self.model.branches[branch].action].name.clone();
        Label { name, terms: payload.iter().map(|value| self.exported(value)).collect() }
    }

    /// Such as `User[Riding](zone=1)`.
    pub fn describe(&self, agent: &Agent) -> String {
        let slots: Vec<_> = (0..agent.store.len()).filter(|&slot| self.is_shown(agent, slot)).collect();
        format!("{}[{}]{}", self.model.prototypes[agent.prototype].name, self.states(agent), self.listed(agent, &slots))
    }

    fn states(&self, agent: &Agent) -> String {
        let names: Vec<&str> = agent.processes.iter().map(|&state| &**self.model.name(state)).collect();
        if names.is_empty() { "nil".into() } else { names.join("|") }
    }

    fn is_shown(&self, agent: &Agent, slot: usize) -> bool {
        slot < self.model.prototypes[agent.prototype].store.len() || agent.store[slot] != Value::None
    }

    fn named(&self, agent: &Agent, slot: usize) -> (String, lts::Value) {
        let attribute = self.model.prototypes[agent.prototype].attributes[slot];
        (self.model.attributes[attribute].to_string(), self.exported(&agent.store[slot]))
    }

    fn listed(&self, agent: &Agent, slots: &[usize]) -> String {
        let shown = slots.iter().filter(|&&slot| self.is_shown(agent, slot)).map(|&slot| self.named(agent, slot));
        let shown: Vec<_> = shown.map(|(name, value)| format!("{name}={value}")).collect();
        if shown.is_empty() { String::new() } else { format!("({})", shown.join(",")) }
    }

    fn identity(&self, index: usize) -> Identity {
        let (prototype, mut assigned, mut is_permanent) = (&self.model.prototypes[index], BTreeSet::new(), true);
        for branch in prototype.states.values().flat_map(|range| &self.model.branches[range.clone()]) {
            is_permanent &= branch.next != Next::Kill;
            for statement in &branch.update {
                let mut places = Vec::from_iter(statement.target());
                for expression in statement.expressions() {
                    expression.visit(&mut |part| {
                        if let Term::Call(function, arguments) = &part.term {
                            let changes = &self.model.functions[*function].changes;
                            places.extend(arguments.iter().zip(changes).filter(|it| *it.1).map(|it| it.0));
                        }
                    });
                }
                for place in places {
                    if let Term::Attribute(_, attribute) = place.root().term {
                        assigned.insert(attribute);
                    }
                }
            }
        }
        for rules in &self.system().rules {
            visit(&rules.update, &mut |it| {
                is_permanent &= !matches!(it.command, Command::New { prototype, .. } if prototype == index)
            });
        }
        let (changing, fixed) =
            (0..prototype.attributes.len()).partition(|&slot| assigned.contains(&prototype.attributes[slot]));
        Identity { fixed, changing, is_permanent }
    }

    fn name(&self, agent: &Agent, identity: &Identity) -> String {
        format!("{}{}", self.model.prototypes[agent.prototype].name, self.listed(agent, &identity.fixed))
    }

    /// Components are grouped by the attributes that never change. One that is alone in its group for good shows its
    /// attributes; any other group shows how many it has in each local state.
    pub fn snapshot(&self, globals: &[Value], agents: &[(&Agent, u64)], now: f64) -> Snapshot {
        let global =
            |&global: &usize| (format!("global.{}", self.model.globals[global]), self.exported(&globals[global]));
        let values: Vec<_> = self.system().globals.iter().map(global).collect();
        let mut parts = Vec::from_iter((!values.is_empty()).then(|| Part { values, ..Part::default() }));
        let identities: Vec<_> = (0..self.model.prototypes.len()).map(|prototype| self.identity(prototype)).collect();
        let fixed = |agent: &Agent| -> Vec<_> {
            identities[agent.prototype].fixed.iter().map(|&slot| agent.store[slot].clone()).collect()
        };
        let mut agents: Vec<_> =
            agents.iter().map(|&(agent, count)| ((agent.prototype, fixed(agent)), agent, count)).collect();
        agents.sort();
        for group in agents.chunk_by(|a, b| a.0 == b.0) {
            let identity = &identities[group[0].1.prototype];
            let mut part = Part { name: self.name(group[0].1, identity), ..Part::default() };
            for &(_, agent, count) in group {
                let changing = self.listed(agent, &identity.changing);
                if identity.is_permanent && group.len() == 1 && count == 1 {
                    let shown = identity.changing.iter().filter(|&&slot| self.is_shown(agent, slot));
                    part.values.extend(shown.map(|&slot| self.named(agent, slot)));
                    part.values.push(("[state]".into(), lts::Value::atom(&self.states(agent))));
                } else {
                    part.values.push((format!("{}{changing}", self.states(agent)), lts::Value::Int(count as i64)));
                }
                part.processes.extend(agent.states().map(|(state, copies)| Process {
                    name: format!("{}{}", self.model.name(state), if group.len() > 1 { &changing } else { "" }),
                    copies: copies as usize * count as usize,
                    variables: Vec::new(),
                    actions: self.pending(agent, state, now),
                }));
            }
            parts.push(part);
        }
        Snapshot { parts }
    }

    fn pending(&self, agent: &Agent, state: Symbol, now: f64) -> Vec<PendingAction> {
        let branches = self.branches_of(agent).filter(|(_, branch, _)| branch.state == state);
        let pending = branches.map(|(_, branch, _)| {
            let blocked_by = Evaluator::local(self, now).false_guard(agent, branch).ok().flatten();
            PendingAction { span: branch.span, is_input: branch.payload().is_none(), blocked_by }
        });
        pending.collect()
    }

    /// Each agent comes with the branch that it took.
    pub fn story(
        &self,
        sender: (&Agent, usize),
        payload: &[Value],
        receivers: &[(&Agent, usize)],
        rate: Option<f64>,
    ) -> Story {
        let role = |&(agent, branch): &(&Agent, usize)| Role {
            name: self.name(agent, &self.identity(agent.prototype)),
            span: self.model.branches[branch].span,
        };
        let (label, output) = (self.label(sender.1, payload), &self.model.branches[sender.1]);
        let is_audible = self.hearers(output).next().is_some();
        Story {
            message: label.to_string(),
            labels: vec![label],
            kind: if is_audible { StepKind::Message } else { StepKind::Private },
            actor: role(&sender),
            receivers: receivers.iter().map(role).collect(),
            rate,
        }
    }
}

//! The calculus's rules, applied to terms with no compiling, interning or remembering.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::terms::{Action, Expr, Kind, System, Term, Test};

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Process {
    term: Rc<Term>,
    variables: [i64; 2],
    /// The replicated definitions that it descends from.
    inside: BTreeSet<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Component {
    pub attributes: Vec<i64>,
    processes: Vec<Process>,
}

pub type State = Vec<Component>;

/// What an expression reads: the own attributes, the variables and what the partner shows.
type Scope<'a> = (&'a [i64], [i64; 2], [Option<i64>; 3]);

fn value(expr: &Expr, scope: Scope<'_>) -> Option<i64> {
    match expr {
        Expr::Number(n) => Some(*n),
        Expr::Own(at) => Some(scope.0[*at]),
        Expr::Variable(at) => Some(scope.1[*at]),
        Expr::Partner(at) => scope.2[*at],
        Expr::Sum(a, b) => Some((value(a, scope)? + value(b, scope)?) % 2),
    }
}

fn holds(test: &Test, scope: Scope<'_>) -> bool {
    match test {
        Test::Always(truth) => *truth,
        Test::Equal(a, b) => value(a, scope).zip(value(b, scope)).is_some_and(|(a, b)| a == b),
        Test::Less(a, b) => value(a, scope).zip(value(b, scope)).is_some_and(|(a, b)| a < b),
        Test::Not(test) => !holds(test, scope),
        Test::And(a, b) => holds(a, scope) && holds(b, scope),
        Test::Or(a, b) => holds(a, scope) || holds(b, scope),
    }
}

impl Process {
    fn then(&self, term: &Rc<Term>) -> Self {
        Self { term: term.clone(), ..self.clone() }
    }

    /// The sequential processes that this one is, in parallel.
    fn unfolded(&self, kind: &Kind) -> Vec<Self> {
        match &*self.term {
            Term::Nil => Vec::new(),
            Term::Parallel(a, b) => [self.then(a).unfolded(kind), self.then(b).unfolded(kind)].concat(),
            Term::Call(called, argument) => {
                let (body, extra) = &kind.definitions[*called];
                let mut callee = self.then(body);
                argument.iter().for_each(|argument| {
                    callee.variables[1] = value(argument, (&[], self.variables, [None; 3])).unwrap()
                });
                let extra = extra.filter(|_| callee.inside.insert(*called)).unwrap_or(0);
                vec![callee.unfolded(kind); extra + 1].concat()
            }
            _ => vec![self.clone()],
        }
    }
}

/// Each prefix that can act first, with the processes that are left beside it.
fn offers(processes: &[Process], kind: &Kind, own: &[i64]) -> Vec<(Process, Vec<Process>)> {
    let mut found = Vec::new();
    for (at, process) in processes.iter().enumerate() {
        let inner = |term| offers(&process.then(term).unfolded(kind), kind, own);
        let firsts = match &*process.term {
            Term::Guard(test, term) if holds(test, (own, process.variables, [None; 3])) => inner(term),
            Term::Choice(a, b) => [inner(a), inner(b)].concat(),
            Term::Prefix(..) => vec![(process.clone(), Vec::new())],
            _ => Vec::new(),
        };
        found.extend(
            firsts.into_iter().map(|(first, left)| (first, [&left, &processes[..at], &processes[at + 1..]].concat())),
        );
    }
    found
}

fn fired(prefix: &Process, left: &[Process], kind: &Kind, own: &[i64]) -> Component {
    let Term::Prefix(_, _, updates, next) = &*prefix.term else { unreachable!() };
    let mut attributes = own.to_vec();
    for (at, expr) in updates {
        attributes[*at] = value(expr, (&attributes, prefix.variables, [None; 3])).unwrap();
    }
    let mut processes = [left, &prefix.then(next).unfolded(kind)].concat();
    processes.sort();
    Component { attributes, processes }
}

pub fn initial(system: &System) -> State {
    let start = |(kind, values): &(usize, Vec<i64>)| {
        let kind = &system.kinds[*kind];
        let mut processes =
            Process { term: kind.init.clone(), variables: [0, 1], inside: BTreeSet::new() }.unfolded(kind);
        processes.sort();
        Component { attributes: values[..kind.attributes].to_vec(), processes }
    };
    system.instances.iter().map(start).collect()
}

pub fn size(state: &State) -> usize {
    state.iter().map(|component| component.processes.len()).sum()
}

/// Each step's labels and target.
pub fn steps(system: &System, state: &State) -> Vec<(BTreeSet<String>, State)> {
    let kind = |slot: usize| &system.kinds[system.instances[slot].0];
    let shown = |slot: usize| {
        [0, 1, 2].map(|at| state[slot].attributes.get(at).copied().filter(|_| at != 1 || !kind(slot).hides_a))
    };
    let offered: Vec<_> =
        state.iter().enumerate().map(|(slot, c)| offers(&c.processes, kind(slot), &c.attributes)).collect();
    let mut found = Vec::new();
    for (sender, (output, left)) in
        offered.iter().enumerate().flat_map(|(slot, all)| all.iter().map(move |offer| (slot, offer)))
    {
        let Term::Prefix(Action::Output(fields), addresses, ..) = &*output.term else { continue };
        let own = &state[sender].attributes[..];
        let message: Vec<i64> =
            fields.iter().map(|field| value(field, (own, output.variables, [None; 3])).unwrap()).collect();
        let label = |name, slot| {
            format!("{name}(C{slot}{})", message.iter().map(|field| format!(",{field}")).collect::<String>())
        };
        let is_silent = fields.is_empty() && *addresses == Test::Always(false);
        let mut partial = vec![(BTreeSet::from_iter((!is_silent).then(|| label("send", sender))), state.clone())];
        partial[0].1[sender] = fired(output, left, kind(sender), own);
        for slot in
            (0..state.len()).filter(|&slot| slot != sender && holds(addresses, (own, output.variables, shown(slot))))
        {
            let mut longer = Vec::new();
            for (mut input, left) in offered[slot].iter().cloned() {
                let term = input.term.clone();
                input.variables[..message.len()].copy_from_slice(&message);
                let Term::Prefix(action, accepts, ..) = &*term else { continue };
                if *action == Action::Input(message.len())
                    && holds(accepts, (&state[slot].attributes, input.variables, shown(sender)))
                {
                    for (mut labels, mut target) in partial.iter().cloned() {
                        labels.insert(label("receive", slot));
                        target[slot] = fired(&input, &left, kind(slot), &state[slot].attributes);
                        longer.push((labels, target));
                    }
                }
            }
            partial = if longer.is_empty() { partial } else { longer };
        }
        found.extend(partial);
    }
    for (labels, target) in &mut found {
        let watched = (0..state.len()).filter(|&slot| system.instances[slot].0 == 0);
        let changes = watched.map(|slot| (slot, state[slot].attributes[1], target[slot].attributes[1]));
        labels.extend(
            changes.filter(|(_, old, new)| old != new).map(|(slot, old, new)| format!("moved(C{slot},{old},{new})")),
        );
    }
    found
}

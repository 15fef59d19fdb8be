//! Who a sending predicate can address, as far as attributes that never change decide it.

use abccheck_frontend::abc::tree::Relation;
use abccheck_source::Fault;
use hashbrown::HashMap;

use super::memo::{Memo, Run};
use crate::abc::expression::{Captured, Code, Evaluator, Op, Partner};
use crate::abc::machine::{Local, Output};
use crate::abc::program::Program;

/// A closed sending predicate.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub slot: usize,
    pub action: usize,
    pub captured: Box<[Captured]>,
}

impl Address {
    fn output<'p>(&self, program: &'p Program) -> &'p Output {
        program.machines[program.kind(self.slot)].actions[self.action].output().expect("only outputs have addresses")
    }

    fn evaluator<'a>(&'a self, program: &'a Program, slot: usize, local: &'a Local) -> Evaluator<'a> {
        let visible = &program.definitions.kinds[program.kind(slot)].visible;
        let partner = Partner::Receiver { visible, attributes: &local.attributes };
        Evaluator { partner, captured: &self.captured, ..Evaluator::new(&program.definitions) }
    }

    pub fn reaches(&self, program: &Program, slot: usize, local: &Local) -> Result<bool, Fault> {
        let mut evaluator = self.evaluator(program, slot, local);
        for conjunct in &self.output(program).conjuncts {
            if !evaluator.holds(conjunct)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The conjuncts that have one value for a type's whole life, up to the first that could hide an error behind them.
    fn lasting<'p>(&self, program: &'p Program, kind: usize) -> Vec<&'p Code> {
        let kind = &program.definitions.kinds[kind];
        let varies = |code: &Code| {
            code.any(&|op| matches!(*op, Op::Partner(name) if kind.visible[name].is_some_and(|at| kind.changes[at])))
        };
        let cannot_fail = |code: &Code| {
            matches!(code.op, Op::Lenient(relation) if !matches!(relation, Relation::In | Relation::NotIn))
                && code.operands.iter().all(|operand| match operand.op {
                    Op::Captured(index) => self.captured[index].is_ok(),
                    Op::Value(_) | Op::Partner(_) => true,
                    _ => false,
                })
        };
        let conjuncts = self.output(program).conjuncts.iter();
        conjuncts.take_while(|code| !varies(code) || cannot_fail(code)).filter(|code| !varies(code)).collect()
    }
}

/// The slots that each address may reach under the current input.
#[derive(Default)]
pub(super) struct Audiences {
    by_address: Vec<Run>,
    /// The addresses that have an entry, so that a new input need not clear them all.
    known: Vec<u32>,
    pub listeners: Vec<u32>,
    /// In a sweep, the current input's initial state.
    initial: Vec<u32>,
    /// Whether an address may reach a slot that started in some local state, which holds for any input.
    pub by_start: HashMap<(u32, u32, u32), bool>,
}

impl Audiences {
    pub fn restart(&mut self, initial: &[u32], is_sweep: bool) {
        self.initial.clear();
        self.initial.extend_from_slice(if is_sweep { initial } else { &[] });
        self.known.drain(..).for_each(|address| self.by_address[address as usize] = Run::UNKNOWN);
        self.listeners.clear();
    }
}

impl Memo {
    /// A range of [`Audiences::listeners`]. Any state of the current input gives the same answer.
    #[inline]
    pub fn audience(&mut self, address: u32, state: &[u32]) -> Run {
        match self.audiences.by_address.get(address as usize) {
            Some(&run) if run.is_known() => run,
            _ => self.learn_audience(address, state),
        }
    }

    #[cold]
    fn learn_audience(&mut self, id: u32, state: &[u32]) -> Run {
        let first = self.audiences.listeners.len();
        if !self.recall_audience(id) {
            self.audiences.listeners.truncate(first);
            self.work_out_audience(id, state);
        }
        let Audiences { by_address, known, listeners, .. } = &mut self.audiences;
        by_address.resize(by_address.len().max(id as usize + 1), Run::UNKNOWN);
        by_address[id as usize] = Run::between(first, listeners.len());
        known.push(id);
        by_address[id as usize]
    }

    /// Lists the listeners from what earlier inputs have shown, if that covers every slot.
    fn recall_audience(&mut self, id: u32) -> bool {
        let Audiences { listeners, initial, by_start, .. } = &mut self.audiences;
        let mut recall = |(slot, &start)| {
            by_start.get(&(id, slot, start)).map(|&listens| listeners.extend(listens.then_some(slot))).is_some()
        };
        !initial.is_empty() && (0..).zip(&*initial).all(&mut recall)
    }

    fn work_out_audience(&mut self, id: u32, state: &[u32]) {
        let (program, address) = (self.program.clone(), self.shared.addresses.lock()[id].clone());
        let length = address.output(&program).message.len();
        let listens =
            |kind: usize| program.machines[kind].actions.iter().any(|action| action.input_of(length).is_some());
        let tests: Vec<_> =
            (0..program.machines.len()).map(|kind| listens(kind).then(|| address.lasting(&program, kind))).collect();
        for (slot, &local) in state.iter().enumerate().take(program.slots()) {
            let listens = tests[program.kind(slot)].as_ref().filter(|_| slot != address.slot).is_some_and(|tests| {
                let mut evaluator = address.evaluator(&program, slot, self.local(slot, local));
                // After an error the slot stays in, so that the full evaluation reports it.
                tests.iter().map(|test| evaluator.holds(test)).find(|result| *result != Ok(true)) != Some(Ok(false))
            });
            let Audiences { listeners, initial, by_start, .. } = &mut self.audiences;
            listeners.extend(listens.then_some(slot as u32));
            by_start.extend(initial.get(slot).map(|&start| ((id, slot as u32, start), listens)));
        }
    }
}

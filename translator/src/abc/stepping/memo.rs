//! Interned local states and envelopes, and what each thread remembers of their moves.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use abccheck_lts::{Interner, LabelSet, Value};
use abccheck_source::Fault;
use hashbrown::HashTable;
use parking_lot::Mutex;

use super::audience::{Address, Audiences};
use super::labels::{LabelSets, UNKNOWN_LABELS};
use crate::abc::machine::Local;
use crate::abc::program::Program;

/// All that a receiver can see of a send.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Envelope {
    pub address: u32,
    pub message: Arc<[Value]>,
    /// The sender's attributes that some receiving predicate reads, by name.
    pub shown: Box<[(usize, Value)]>,
}

/// The ids, which all the threads of one search agree on. Threads come here only for what they have not met before.
pub(super) struct Shared {
    /// By slot, which keeps each slot's ids small.
    pub locals: Vec<Mutex<Interner<Arc<Local>>>>,
    pub addresses: Mutex<Interner<Arc<Address>>>,
    pub envelopes: Mutex<Interner<Arc<Envelope>>>,
    pub labels: Mutex<LabelSets>,
}

/// An enabled output of some local state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Send {
    pub slot: u32,
    pub next: u32,
    pub envelope: u32,
    pub address: u32,
    pub action: u32,
    pub labels: LabelSet,
    pub is_silent: bool,
    /// Another send, of this state or another slot's, may make the very same step.
    pub may_repeat: bool,
}

/// An input that accepts some envelope in some local state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reply {
    pub slot: u32,
    pub next: u32,
    pub action: u32,
    pub labels: LabelSet,
}

/// A range of sends, of replies or of listeners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub first: u32,
    pub count: u32,
}

impl Run {
    pub const UNKNOWN: Self = Self { first: u32::MAX, count: u32::MAX };

    #[inline]
    pub fn is_known(self) -> bool {
        self.count != u32::MAX
    }

    pub fn between(first: usize, end: usize) -> Self {
        Self { first: first as u32, count: (end - first) as u32 }
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + self.count as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reception {
    /// The envelope and the local state.
    key: u64,
    pub replies: Run,
}

/// A reception with at most one reply, in a direct-mapped cache before the slots' tables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recent {
    key: u64,
    /// The same state, if there is no reply.
    pub next: u32,
    pub reply: u32,
}

impl Recent {
    pub const NO_REPLY: u32 = u32::MAX;
    pub const SEVERAL: u32 = u32::MAX - 1;
    const EMPTY: Self = Self { key: u64::MAX, next: 0, reply: 0 };
    const MOST: usize = 1 << 16;
}

#[derive(Default)]
pub(super) struct SlotMemo {
    /// These two are by local state.
    sends: Vec<Run>,
    pub locals: Vec<Option<Arc<Local>>>,
    receptions: HashTable<Reception>,
}

pub(super) struct Memo {
    pub program: Arc<Program>,
    pub shared: Arc<Shared>,
    pub slots: Vec<SlotMemo>,
    pub sends: Vec<Send>,
    pub replies: Vec<Reply>,
    pub audiences: Audiences,
    pub unions: hashbrown::HashMap<(LabelSet, LabelSet), LabelSet>,
    receptions: usize,
    /// Its length is a power of 2, and at least the number of slots.
    recent: Vec<Recent>,
}

#[inline]
fn spread(key: u64) -> u64 {
    let product = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 32
}

fn mark(flag: &AtomicBool) {
    // Reading first keeps the cache line shared between the threads.
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}

impl Memo {
    pub fn new(program: Arc<Program>) -> Self {
        let shared = Shared {
            locals: (0..program.slots()).map(|_| Mutex::default()).collect(),
            addresses: Mutex::default(),
            envelopes: Mutex::default(),
            labels: Mutex::default(),
        };
        Self::sharing(program, Arc::new(shared))
    }

    pub fn sharing(program: Arc<Program>, shared: Arc<Shared>) -> Self {
        let slots = (0..program.slots()).map(|_| SlotMemo::default()).collect();
        let (sends, replies, audiences, unions) = Default::default();
        let recent = vec![Recent::EMPTY; program.slots().next_power_of_two()];
        Self { program, shared, slots, sends, replies, audiences, unions, receptions: 0, recent }
    }

    pub fn len(&self) -> usize {
        self.sends.len()
            + self.receptions
            + self.unions.len()
            + self.audiences.by_start.len()
            + self.slots.iter().map(|slot| slot.locals.len()).sum::<usize>()
    }

    pub fn intern(&self, slot: usize, local: impl Into<Arc<Local>>) -> u32 {
        let local = local.into();
        self.shared.locals[slot].lock().intern(local)
    }

    #[inline]
    pub fn local(&mut self, slot: usize, id: u32) -> &Arc<Local> {
        let locals = &mut self.slots[slot].locals;
        if locals.len() <= id as usize {
            locals.resize(id as usize + 1, None);
        }
        locals[id as usize].get_or_insert_with(|| self.shared.locals[slot].lock()[id].clone())
    }

    pub fn envelope(&self, id: u32) -> Arc<Envelope> {
        self.shared.envelopes.lock()[id].clone()
    }

    #[inline]
    pub fn sends(&mut self, slot: usize, id: u32) -> Result<Run, Fault> {
        match self.slots[slot].sends.get(id as usize) {
            Some(&run) if run.is_known() => Ok(run),
            _ => self.learn_sends(slot, id),
        }
    }

    /// Writes the sends of a state at the start of `enabled`, and says how many they are.
    #[inline(always)]
    pub fn enabled(&mut self, state: &[u32], enabled: &mut Vec<u32>) -> Result<usize, Fault> {
        const AT_ONCE: usize = 4;
        let mut total = 0;
        for (slot, &id) in state.iter().enumerate() {
            let Run { first, count } = self.sends(slot, id)?;
            // Writing more than is needed spares a branch on how many there are, which cannot be predicted.
            match enabled.get_mut(total..total + AT_ONCE) {
                Some(room) if count as usize <= AT_ONCE => {
                    room.copy_from_slice(&[first, first + 1, first + 2, first + 3])
                }
                _ => {
                    enabled.truncate(total);
                    enabled.extend(first..first + count + AT_ONCE as u32);
                }
            }
            total += count as usize;
        }
        Ok(total)
    }

    #[cold]
    fn learn_sends(&mut self, slot: usize, id: u32) -> Result<Run, Fault> {
        let local = self.local(slot, id).clone();
        let (program, first) = (&*self.program, self.sends.len());
        let (interpreter, kind) = (program.interpreter(slot), program.kind(slot));
        let mut messages: Vec<Arc<[Value]>> = Vec::new();
        for emission in interpreter.emissions(&local).map_err(|fault| program.blame(slot, fault))? {
            let (action, message) = (emission.action, emission.message);
            mark(&program.usage[kind][action].fired);
            let is_silent = interpreter.machine.actions[action].output().is_some_and(|output| output.is_silent);
            let read = program.read_of_sender.get(message.len()).and_then(Option::as_deref).unwrap_or(&[]);
            let show =
                |&name: &usize| Some((name, local.attributes[program.definitions.kinds[kind].visible[name]?].clone()));
            let address =
                self.shared.addresses.lock().intern(Arc::new(Address { slot, action, captured: emission.captured }));
            let envelope =
                Envelope { address, message: message.clone(), shown: read.iter().filter_map(show).collect() };
            let envelope = self.shared.envelopes.lock().intern(Arc::new(envelope));
            let next = self.intern(slot, emission.next);
            let earlier = || self.sends[first..].iter().zip(&messages).filter(|(send, _)| send.next == next);
            if earlier().any(|(send, _)| send.envelope == envelope) {
                continue;
            }
            let may_repeat = (is_silent && next == id) || earlier().any(|(_, sent)| *sent == message);
            let (slot, action) = (slot as u32, action as u32);
            self.sends.push(Send {
                slot,
                next,
                envelope,
                address,
                action,
                labels: UNKNOWN_LABELS,
                is_silent,
                may_repeat,
            });
            messages.push(message);
        }
        let known = &mut self.slots[slot].sends;
        known.resize(known.len().max(id as usize + 1), Run::UNKNOWN);
        known[id as usize] = Run::between(first, self.sends.len());
        Ok(known[id as usize])
    }

    /// What [`Self::replies`] gives, in one probe and in a form that needs no branch on whether there is a reply.
    #[inline(always)]
    pub fn reception(&mut self, slot: usize, id: u32, envelope: u32) -> Result<Recent, Fault> {
        let key = u64::from(envelope) << 32 | u64::from(id);
        let recent = self.recent[self.cell(slot, key)];
        if recent.key == key { Ok(recent) } else { self.recall(slot, key) }
    }

    /// One key has a different cell for each slot, so a cell need not name its slot. The local states that meet one
    /// envelope are neighbours, to share cache lines.
    #[inline(always)]
    fn cell(&self, slot: usize, key: u64) -> usize {
        let start = ((key >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40).wrapping_add(slot as u64 * 0x9e37_79b9);
        start.wrapping_add(key) as usize & (self.recent.len() - 1)
    }

    #[inline(never)]
    fn recall(&mut self, slot: usize, key: u64) -> Result<Recent, Fault> {
        let recent = match self.replies(slot, key as u32, (key >> 32) as u32)? {
            Run { count: 1, first } => Recent { key, next: self.replies[first as usize].next, reply: first },
            Run { count, .. } => {
                Recent { key, next: key as u32, reply: if count == 0 { Recent::NO_REPLY } else { Recent::SEVERAL } }
            }
        };
        if self.recent.len() < Recent::MOST.min(16 * self.receptions) {
            self.recent = vec![Recent::EMPTY; 2 * self.recent.len()];
        }
        let cell = self.cell(slot, key);
        self.recent[cell] = recent;
        Ok(recent)
    }

    /// The ways in which a local state receives an envelope; no two lead to the same state.
    #[inline]
    pub fn replies(&mut self, slot: usize, id: u32, envelope: u32) -> Result<Run, Fault> {
        let key = u64::from(envelope) << 32 | u64::from(id);
        match self.slots[slot].receptions.find(spread(key), |reception| reception.key == key) {
            Some(reception) => Ok(reception.replies),
            None => self.learn_replies(slot, key),
        }
    }

    #[cold]
    fn learn_replies(&mut self, slot: usize, key: u64) -> Result<Run, Fault> {
        let (local, envelope) = (self.local(slot, key as u32).clone(), self.envelope((key >> 32) as u32));
        let address = self.shared.addresses.lock()[envelope.address].clone();
        let (program, first) = (&*self.program, self.replies.len());
        if address.reaches(program, slot, &local).map_err(|fault| program.blame(address.slot, fault))? {
            let receptions = program.interpreter(slot).receptions(&local, &envelope.message, &envelope.shown);
            for (action, next) in receptions.map_err(|fault| program.blame(slot, fault))? {
                mark(&program.usage[program.kind(slot)][action].fired);
                mark(&program.usage[program.kind(address.slot)][address.action].heard);
                let next = self.intern(slot, next);
                if self.replies[first..].iter().all(|reply| reply.next != next) {
                    self.replies.push(Reply { slot: slot as u32, next, action: action as u32, labels: UNKNOWN_LABELS });
                }
            }
        }
        let replies = Run::between(first, self.replies.len());
        self.slots[slot]
            .receptions
            .insert_unique(spread(key), Reception { key, replies }, |reception| spread(reception.key));
        self.receptions += 1;
        Ok(replies)
    }
}

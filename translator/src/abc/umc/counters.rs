//! The structural mapping: an index for each process of a component, and an entry and an exit for each action.
//!
//! A counter starts at 1, and is 0 until its process is started. Places are numbered depth first. A send that others
//! can hear takes one more number, at which the process waits while they receive.

use abccheck_source::{Diagnostic, Fault, limits};
use hashbrown::HashMap;

use crate::abc::machine::{Launch, Machine, Move, Passage, Point};

const MOST_PROCESSES: usize = 10_000;
const MOST_STEPS: usize = 200_000;

/// A process and a value of its counter.
pub(super) type Place = (usize, usize);

/// One action of one process.
pub(super) struct Step<'a> {
    pub process: usize,
    pub point: &'a Point,
    pub taken: &'a Move,
    pub entry: usize,
    /// The counter while the message is being received.
    pub sending: Option<usize>,
    pub exit: usize,
    /// The index of each process that the action leaves running. The first is this one's.
    pub started: Vec<usize>,
    /// An earlier copy of this process, which goes first while the two are alike.
    pub twin: Option<Place>,
}

pub(super) struct Counters<'a> {
    /// Those that run from the start have the first indices.
    pub initial: usize,
    pub processes: usize,
    pub steps: Vec<Step<'a>>,
}

struct Numbering<'a> {
    machine: &'a Machine,
    /// For each process, the point where it starts and its twin.
    origins: Vec<(usize, Option<Place>)>,
    steps: Vec<Step<'a>>,
}

impl<'a> Counters<'a> {
    pub fn new(machine: &'a Machine) -> Result<Self, Fault> {
        let mut numbering = Numbering { machine, origins: Vec::new(), steps: Vec::new() };
        let mut points = Vec::new();
        numbering.flatten(&machine.start, &mut points);
        let initial = numbering.start(&points, None).len();
        let mut processes = 0;
        while processes < numbering.origins.len() {
            numbering.number(processes)?;
            processes += 1;
        }
        Ok(Self { initial, processes, steps: numbering.steps })
    }
}

impl Numbering<'_> {
    fn flatten(&self, launch: &Launch, points: &mut Vec<usize>) {
        match launch {
            _ if points.len() > MOST_PROCESSES => {}
            Launch::Point(point) => points.extend((!self.machine.points[*point].moves.is_empty()).then_some(point)),
            Launch::All(all) => all.iter().for_each(|launch| self.flatten(launch, points)),
            Launch::Copies(count, launch) => {
                let first = points.len();
                self.flatten(launch, points);
                let copy = points[first..].to_vec();
                points.extend(copy.iter().cycle().take((copy.len() * (count - 1)).min(MOST_PROCESSES)));
            }
            Launch::Bind(_, launch) => self.flatten(launch, points),
        }
    }

    /// The points of the processes that a move leaves running.
    fn after(&self, taken: &Move) -> Vec<usize> {
        let mut points = Vec::new();
        self.flatten(&taken.next, &mut points);
        for passage in &taken.approach {
            if let Passage::Leave(launch) = &**passage {
                self.flatten(launch, &mut points);
            }
        }
        points
    }

    /// Gives each point a process. The first goes on as `parent`, if there is one.
    fn start(&mut self, points: &[usize], mut parent: Option<Place>) -> Vec<usize> {
        let mut latest = HashMap::new();
        let index = |&point: &usize| {
            let place = parent.take().unwrap_or_else(|| {
                self.origins.push((point, latest.get(&point).copied()));
                (self.origins.len() - 1, 1)
            });
            latest.insert(point, place);
            place.0
        };
        points.iter().map(index).collect()
    }

    fn reaches(&self, mut waiting: Vec<usize>, goal: usize) -> bool {
        let mut is_seen = vec![false; self.machine.points.len()];
        while let Some(point) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[point], true) {
                waiting.extend(self.machine.points[point].moves.iter().flat_map(|taken| self.after(taken)));
            }
        }
        is_seen[goal]
    }

    fn number(&mut self, process: usize) -> Result<(), Fault> {
        let (machine, (origin, twin)) = (self.machine, self.origins[process]);
        let (mut entries, mut last) = (HashMap::<_, _>::from([(origin, 1)]), 1);
        let mut path = vec![(origin, machine.points[origin].moves.iter())];
        while let Some((point, moves)) = path.last_mut() {
            let (point, Some(taken)) = (*point, moves.next()) else {
                path.pop();
                continue;
            };
            let (action, after) = (&machine.actions[taken.action], self.after(taken));
            if after.len() > 1 && self.reaches(after.clone(), point) {
                let error = Diagnostic::error("UMC cannot express unbounded replication");
                let error = error.at(action.span, "each time round, this action starts one more process");
                Err(error.help("bound the copies: `K := a.Q |^m K` starts m + 1 of them"))?;
            }
            if self.origins.len() + after.len() > MOST_PROCESSES {
                Err(limits::exceeded(action.span, "the number of processes in a UMC component", MOST_PROCESSES))?;
            }
            if self.steps.len() > MOST_STEPS {
                Err(limits::exceeded(action.span, "the number of transitions of a UMC component", MOST_STEPS))?;
            }
            let mut fresh = || {
                last += 1;
                last
            };
            let sending = action.output().filter(|output| !output.is_private).map(|_| fresh());
            let exit = match after.first() {
                Some(&next) => *entries.entry(next).or_insert_with(|| {
                    path.push((next, machine.points[next].moves.iter()));
                    fresh()
                }),
                None => fresh(),
            };
            let (entry, started) = (entries[&point], self.start(&after, Some((process, exit))));
            let (point, twin) = (&machine.points[point], twin.filter(|_| entry == 1));
            self.steps.push(Step { process, point, taken, entry, sending, exit, started, twin });
        }
        Ok(())
    }
}

//! Deciding a path formula on a run while it is being made, exactly in continuous time.
//!
//! The monitor records when each atom was true. From that it works out, for each subformula, the moments at which it
//! surely holds and those at which it still may, whatever the run goes on to do. It does so at once while there are few
//! changes and then at growing intervals, so the total work is linear in the length of the run.

mod history;
mod signal;

use abccheck_logic::probabilistic::{Formula, Kind, NodeId};
use abccheck_lts::{Model, Run};
use abccheck_source::Fault;

use self::history::History;
use self::signal::{Edge, Signal};

pub(crate) struct Monitor<'a> {
    formula: &'a Formula,
    /// The path's nodes, operands first.
    order: Vec<NodeId>,
    history: History<'a>,
    /// For each place in `order`, when it surely holds and when it may.
    signals: Vec<[Signal; 2]>,
    scratch: Signal,
    /// The counts of changes and of events at which to evaluate next.
    due: (u64, u64),
    events: u64,
    /// No later time matters. Infinite if no such time is known.
    pub horizon: f64,
    /// After this time only operators with no time bound can be undecided.
    pub bounded_horizon: f64,
}

impl<'a> Monitor<'a> {
    /// For a path with no `P`, `S` or `R` inside.
    pub fn new(model: &'a dyn Model, formula: &'a Formula, path: NodeId) -> Self {
        let order = formula.beneath(path);
        let mut horizons: Vec<[f64; 2]> = Vec::new();
        for &id in &order {
            let of = |operand: &NodeId| horizons[order.partition_point(|other| other < operand)];
            let latest = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
            horizons.push(match &formula.nodes[id].kind {
                Kind::Not(operand) => of(operand),
                Kind::And(operands) | Kind::Or(operands) => operands.iter().map(of).fold([0.0; 2], latest),
                Kind::Next(operand) => [f64::INFINITY, of(operand)[1]],
                Kind::Until(left, window, right) => {
                    let [whole, bounded] = latest(of(left), of(right));
                    [whole + window.to, bounded + if window.to.is_finite() { window.to } else { window.from }]
                }
                _ => [0.0; 2],
            });
        }
        // The margin is for the rounding of these sums.
        let [horizon, bounded_horizon] = horizons[order.len() - 1].map(|horizon| horizon * (1.0 + 1e-11));
        let (history, signals) = (History::new(model, formula, &order), vec![Default::default(); order.len()]);
        let scratch = Signal::default();
        Self { formula, order, history, signals, scratch, due: (0, 0), events: 0, horizon, bounded_horizon }
    }

    /// Whether it must see the events that change nothing.
    pub fn watches_events(&self) -> bool {
        self.history.watches_events
    }

    /// Begins on a run that is at its start.
    pub fn start(&mut self, run: &mut dyn Run) -> Result<Option<bool>, Fault> {
        self.events = 0;
        self.history.start(run)?;
        Ok(self.verdict(0.0))
    }

    /// Takes in the run's last event. The verdict may come a few events later than it could.
    #[inline]
    pub fn event(&mut self, run: &mut dyn Run) -> Result<Option<bool>, Fault> {
        self.events += 1;
        self.history.event(run)?;
        let is_due = self.history.changes >= self.due.0 || self.events >= self.due.1;
        Ok(if is_due { self.verdict(run.now()) } else { None })
    }

    /// The verdict if nothing more happens up to and including a time, which is infinite for a run that has ended.
    pub fn verdict(&mut self, until: f64) -> Option<bool> {
        self.due = (self.history.changes + 1 + self.history.changes / 2, 8 + 2 * self.events);
        let known = Edge::after(until.max(self.history.now));
        let mut atoms = self.history.atoms.iter();
        for (place, &id) in self.order.iter().enumerate() {
            let (earlier, rest) = self.signals.split_at_mut(place);
            let of = |operand: &NodeId| &earlier[self.order.partition_point(|other| other < operand)];
            let kind = &self.formula.nodes[id].kind;
            let atom = matches!(kind, Kind::Holds(..) | Kind::Happens(_)).then(|| atoms.next()).flatten();
            for (side, signal) in rest[0].iter_mut().enumerate() {
                let is_hopeful = side == 1;
                signal.clear();
                match kind {
                    Kind::Truth(true) => signal.push(Edge::START, Edge::END),
                    Kind::Not(operand) => signal.not(&of(operand)[1 - side]),
                    Kind::And(operands) | Kind::Or(operands) => {
                        let all = matches!(kind, Kind::And(_));
                        signal.push(Edge::START, if all { Edge::END } else { Edge::START });
                        for operand in operands {
                            std::mem::swap(signal, &mut self.scratch);
                            signal.clear();
                            (if all { Signal::and } else { Signal::or })(signal, &self.scratch, &of(operand)[side]);
                        }
                    }
                    Kind::Next(operand) => {
                        signal.next(&self.history.times, &of(operand)[side]);
                        if is_hopeful && known < Edge::END {
                            signal.push(Edge::before(self.history.now), Edge::END);
                        }
                    }
                    Kind::Until(left, window, right) => {
                        self.scratch.clear();
                        self.scratch.until(&of(left)[side], &of(right)[side], *window);
                        if window.from == 0.0 && !window.excludes_from && !window.is_empty() {
                            signal.or(&self.scratch, &of(right)[side]);
                        } else {
                            std::mem::swap(signal, &mut self.scratch);
                        }
                    }
                    _ => {}
                }
                if let Some(atom) = atom {
                    atom.write(signal, known);
                    signal.push(known, if is_hopeful { Edge::END } else { known });
                }
            }
        }
        let [surely, maybe] = self.signals[self.order.len() - 1].each_ref().map(Signal::holds_at_start);
        (surely == maybe).then_some(surely)
    }
}

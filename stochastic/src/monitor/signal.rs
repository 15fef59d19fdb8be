//! Sets of moments, as unions of intervals whose ends may be open or closed.

use abccheck_logic::probabilistic::Window;

/// A place on the time line between moments: just before one, or just after it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Edge {
    pub time: f64,
    pub is_after: bool,
}

impl Edge {
    pub const START: Self = Self::before(0.0);
    pub const END: Self = Self::before(f64::INFINITY);

    pub const fn before(time: f64) -> Self {
        Self { time, is_after: false }
    }

    pub fn after(time: f64) -> Self {
        Self { time, is_after: time.is_finite() }
    }

    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// Intervals in order, none empty and no two touching. The operations add to a signal that is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Signal(Vec<(Edge, Edge)>);

impl Signal {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn holds_at_start(&self) -> bool {
        self.0.first().is_some_and(|first| first.0 == Edge::START)
    }

    /// Adds an interval that begins no earlier than the last.
    pub fn push(&mut self, from: Edge, to: Edge) {
        match self.0.last_mut() {
            _ if from >= to => {}
            Some(last) if from <= last.1 => last.1 = last.1.max(to),
            _ => self.0.push((from, to)),
        }
    }

    pub fn copy(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn not(&mut self, other: &Self) {
        let mut from = Edge::START;
        for &(start, end) in &other.0 {
            self.push(from, start);
            from = end;
        }
        self.push(from, Edge::END);
    }

    pub fn and(&mut self, a: &Self, b: &Self) {
        let (mut i, mut j) = (0, 0);
        while let (Some(a), Some(b)) = (a.0.get(i), b.0.get(j)) {
            self.push(a.0.max(b.0), a.1.min(b.1));
            *(if a.1 < b.1 { &mut i } else { &mut j }) += 1;
        }
    }

    pub fn or(&mut self, a: &Self, b: &Self) {
        let (mut a, mut b) = (a.0.iter().peekable(), b.0.iter().peekable());
        while let Some(&(from, to)) = a.next_if(|a| b.peek().is_none_or(|b| a.0 <= b.0)).or_else(|| b.next()) {
            self.push(from, to);
        }
    }

    /// The moments from which `left` holds without a break up to a moment of `right` in the window. Those at which
    /// `right` holds and `left` does not are left out.
    pub fn until(&mut self, left: &Self, right: &Self, window: Window) {
        let mut first = 0;
        for &(start, end) in left.0.iter().filter(|_| !window.is_empty()) {
            // `left` need not hold at the moment that is reached, so that may be the open end of its interval.
            let reach = Edge::after(end.time);
            first += right.0[first..].iter().take_while(|goal| goal.1 <= start).count();
            for goal in right.0[first..].iter().take_while(|goal| goal.0 < reach) {
                let (earliest, latest) = (goal.0.max(start), goal.1.min(reach));
                let from = Edge { time: earliest.time - window.to, is_after: earliest.is_after || window.excludes_to };
                let to = Edge { time: latest.time - window.from, is_after: latest.is_after && !window.excludes_from };
                self.push(from.max(start), to.min(end));
            }
        }
    }

    /// The moments whose next event comes at a moment of `then`.
    pub fn next(&mut self, events: &[f64], then: &Self) {
        let (mut previous, mut at) = (0.0, 0);
        for &event in events {
            at += then.0[at..].iter().take_while(|interval| interval.1 <= Edge::before(event)).count();
            if then.0.get(at).is_some_and(|interval| interval.0 <= Edge::before(event)) {
                self.push(Edge::before(previous), Edge::before(event));
            }
            previous = event;
        }
    }
}

//! A shortest walk that ends well, or else goes round a cycle.

use crate::evaluate::Answer;
use crate::table::Table;

/// The search for a shorter cycle than the best so far is quadratic, so it stops after this many edges.
const CYCLE_SEARCH: usize = 1 << 22;

/// What a walk may do at a vertex.
#[derive(Default)]
pub(super) struct Options {
    /// Each choice, with where it leads.
    pub onward: Vec<(usize, u32)>,
    /// Whether it may end here; if so, with which last choice, if any.
    pub ending: Option<Option<usize>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    /// Each vertex that it leaves, with the choice that it takes.
    pub steps: Vec<(u32, usize)>,
    /// The vertex that it ends at, or that its last choice is made at.
    pub end: u32,
    pub last_choice: Option<usize>,
    pub loop_start: Option<usize>,
}

impl Walk {
    /// On a tie, a walk that ends is better.
    fn cost(&self) -> usize {
        2 * (self.steps.len() + usize::from(self.last_choice.is_some())) + usize::from(self.loop_start.is_some())
    }
}

#[derive(Clone, Copy)]
struct Visit {
    vertex: u32,
    parent: u32,
    choice: u32,
    depth: u32,
}

/// A breadth-first tree.
struct Tree {
    visits: Vec<Visit>,
    /// One more than each vertex's index in `visits`.
    order: Table<u32>,
}

impl Tree {
    fn new(vertex: u32) -> Self {
        let mut order = Table::default();
        order.set(vertex, 1);
        Self { visits: vec![Visit { vertex, parent: 0, choice: 0, depth: 0 }], order }
    }

    fn reach(&mut self, parent: usize, choice: usize, vertex: u32) {
        if self.order.get(vertex) == 0 {
            let depth = self.visits[parent].depth + 1;
            self.visits.push(Visit { vertex, parent: parent as u32, choice: choice as u32, depth });
            self.order.set(vertex, self.visits.len() as u32);
        }
    }

    fn steps_to(&self, index: usize) -> Vec<(u32, usize)> {
        let visits = std::iter::successors(Some(self.visits[index]), |visit| Some(self.visits[visit.parent as usize]));
        let step = |visit: Visit| (self.visits[visit.parent as usize].vertex, visit.choice as usize);
        let mut steps: Vec<_> = visits.take_while(|visit| visit.depth > 0).map(step).collect();
        steps.reverse();
        steps
    }
}

struct Search<F> {
    list: F,
    options: Options,
}

/// `list` fills in a vertex's options. If the walk `may_cycle`, every vertex that it can reach must have one.
pub(super) fn shortest(start: u32, may_cycle: bool, list: impl FnMut(u32, &mut Options) -> Answer<()>) -> Answer<Walk> {
    let mut search = Search { list, options: Options::default() };
    let mut best = may_cycle.then(|| search.any_walk(start)).transpose()?;
    let mut tree = Tree::new(start);
    let mut re_entered = Table::<bool>::default();
    let mut next = 0;
    while let Some(&Visit { vertex, depth, .. }) = tree.visits.get(next) {
        if best.as_ref().is_some_and(|best| 2 * depth as usize >= best.cost()) {
            break;
        }
        let options = search.at(vertex)?;
        if let Some(last_choice) = options.ending {
            let cost = 2 * (depth as usize + usize::from(last_choice.is_some()));
            if best.as_ref().is_none_or(|best| cost < best.cost()) {
                best = Some(Walk { steps: tree.steps_to(next), end: vertex, last_choice, loop_start: None });
            }
        }
        for &(choice, target) in &options.onward {
            tree.reach(next, choice, target);
            if may_cycle && tree.order.get(target) as usize <= next + 1 {
                re_entered.set(target, true);
            }
        }
        next += 1;
    }
    let mut best = best.unwrap_or(Walk { end: start, ..Walk::default() });
    // A cycle is entered at its earliest vertex, which a later one leads back to. That of the known cycle comes first,
    // so that the stem is a shortest one even if the search is cut off.
    let cycle = best.loop_start.map_or(&[][..], |at| &best.steps[at..]);
    let known = cycle.iter().filter_map(|&(vertex, _)| (tree.order.get(vertex) as usize).checked_sub(1)).min();
    let entries = (0..next).filter(|&index| re_entered.get(tree.visits[index].vertex));
    let mut work = 0;
    for entry in known.into_iter().chain(entries) {
        if work < CYCLE_SEARCH
            && let Some(lasso) = search.lasso(&tree, entry, best.cost(), &mut work)?
        {
            best = lasso;
        }
    }
    Ok(best)
}

impl<F: FnMut(u32, &mut Options) -> Answer<()>> Search<F> {
    fn at(&mut self, vertex: u32) -> Answer<&Options> {
        self.options.onward.clear();
        self.options.ending = None;
        (self.list)(vertex, &mut self.options)?;
        Ok(&self.options)
    }

    /// Goes on until it can end or meets itself. That bounds the search for a better walk.
    fn any_walk(&mut self, start: u32) -> Answer<Walk> {
        let mut walk = Walk { end: start, ..Walk::default() };
        let mut passed = Table::<u32>::default();
        while passed.get(walk.end) == 0 {
            passed.set(walk.end, walk.steps.len() as u32 + 1);
            let Options { onward, ending } = self.at(walk.end)?;
            let step = onward.iter().min_by_key(|&&(_, target)| (passed.get(target) == 0, target));
            let (None, Some(&(choice, target))) = (ending, step) else {
                return Ok(Walk { last_choice: ending.flatten(), ..walk });
            };
            walk.steps.push((std::mem::replace(&mut walk.end, target), choice));
        }
        Ok(Walk { loop_start: Some(passed.get(walk.end) as usize - 1), ..walk })
    }

    /// The shortest lasso whose cycle has this earliest vertex, if it costs less than `bound`.
    fn lasso(&mut self, tree: &Tree, entry: usize, bound: usize, work: &mut usize) -> Answer<Option<Walk>> {
        let Visit { vertex: end, depth: stem, .. } = tree.visits[entry];
        let mut round = Tree::new(end);
        let mut next = 0;
        while let Some(visit) =
            round.visits.get(next).copied().filter(|visit| 2 * (stem + visit.depth) as usize + 3 < bound)
        {
            for &(choice, target) in &self.at(visit.vertex)?.onward {
                *work += 1;
                if target == end {
                    let steps = [tree.steps_to(entry), round.steps_to(next), vec![(visit.vertex, choice)]].concat();
                    return Ok(Some(Walk { steps, end, last_choice: None, loop_start: Some(stem as usize) }));
                }
                if tree.order.get(target) as usize > entry {
                    round.reach(next, choice, target);
                }
            }
            next += 1;
        }
        Ok(None)
    }
}

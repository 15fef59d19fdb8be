//! The explorer against a plain breadth-first search, on random systems whose slots and values keep growing.

use std::collections::HashMap;
use std::sync::Arc;

use abccheck_lts::*;
use abccheck_source::Fault;

/// A system whose steps are a fixed pseudo-random function of the state.
#[derive(Clone)]
struct Maze {
    seed: u64,
    slots: u64,
}

fn trimmed(state: &[u32]) -> Vec<u32> {
    state[..state.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1)].to_vec()
}

impl Cursor for Maze {
    fn start(&mut self, _: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        Ok(Some(vec![1]))
    }

    fn fork(&self) -> Box<dyn Cursor> {
        Box::new(self.clone())
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        let words: Vec<u64> = trimmed(state).into_iter().map(u64::from).chain([self.seed]).collect();
        let hash = hash_key(&words) >> 20;
        for step in 0..if hash.is_multiple_of(11) && words.len() > 3 { 0 } else { 4 } {
            let draw = hash_key(&[hash, step]) >> 20;
            let slot = (draw % self.slots) as usize;
            let old = state.get(slot).copied().unwrap_or(0);
            steps.change(slot as u32, if draw & 1 << 30 == 0 { old / 2 } else { (old * 5 + 1) % 70_000 });
            steps.finish(LabelSet(step as u32), step as f64);
        }
        Ok(())
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault> {
        Ok(Value::Int(state[what.0 as usize].into()))
    }

    fn labels(&mut self, _: LabelSet) -> Arc<[Label]> {
        Arc::default()
    }

    fn snapshot(&mut self, _: &[u32]) -> Result<Snapshot, Fault> {
        Ok(Snapshot::default())
    }

    fn stories(&mut self, _: &[u32]) -> Result<Vec<Story>, Fault> {
        Ok(vec![Story::default(); 4])
    }
}

/// The states in order of discovery, and the targets of those that can be expanded within `most` states.
fn plain_search(mut maze: Maze, most: usize) -> (Vec<Vec<u32>>, Vec<Vec<u32>>) {
    let (mut states, mut edges) = (vec![vec![1]], Vec::new());
    let mut numbers = HashMap::from([(vec![1], 0)]);
    while let Some(source) = states.get(edges.len()).cloned() {
        let (known, mut steps) = (states.len(), Steps::new(true));
        maze.expand(&source, &mut steps).unwrap();
        let number = |step: Step<'_>| {
            let mut target = source.clone();
            step.apply(&mut target);
            *numbers.entry(trimmed(&target)).or_insert_with(|| {
                states.push(trimmed(&target));
                states.len() as u32 - 1
            })
        };
        let targets = steps.iter().map(number).collect();
        if states.len() > most {
            states.truncate(known);
            break;
        }
        edges.push(targets);
    }
    (states, edges)
}

#[test]
fn any_thread_count_finds_the_graph_of_a_plain_search() {
    for (seed, slots, threads, edges) in [(1, 2, 1, true), (2, 9, 3, true), (3, 40, 2, false), (4, 300, 2, true)] {
        let (maze, most) = (Maze { seed, slots }, 300_000 / (10 + slots as usize));
        let (states, targets) = plain_search(maze.clone(), most);
        let mut explorer = Explorer::new(Box::new(maze), Keep { edges, labels: true, rates: true }, true);
        assert!(explorer.start(0).unwrap());
        let limits = Limits::new(Some(most), None, None);
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            explorer.explore(&limits, most / 2, None);
            explorer.explore(&limits, usize::MAX, None);
        });
        let (graph, cursor) = explorer.parts();
        assert_eq!((graph.states(), graph.expanded()), (states.len(), targets.len()), "seed {seed}");
        let mut state = Vec::new();
        for (id, wanted) in (0..).zip(&states) {
            graph.state(id, &mut state);
            assert_eq!(&trimmed(&state), wanted, "seed {seed}");
            if edges && let Some(wanted) = targets.get(id as usize) {
                assert_eq!(&graph.targets()[graph.edges(id)], wanted, "seed {seed}");
                assert!(graph.labels()[graph.edges(id)].iter().map(|set| set.0 as usize).eq(0..wanted.len()));
            }
        }
        let path = graph.path_to(cursor, states.len() as u32 - 1).unwrap();
        let mut state = vec![1];
        Trace::replay(cursor, &mut state, &path).unwrap();
        assert_eq!(Some(&trimmed(&state)), states.last(), "seed {seed}");
    }
}

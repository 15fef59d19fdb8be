//! The AbC explorer against a naive interpreter of the calculus, on seeded random models.

mod naive;
mod terms;

use std::collections::{BTreeSet, HashMap, HashSet};

use abccheck_lts::{Explorer, Keep, Limits, Outcome, StateId, Steps, random_stream};
use abccheck_source::{Diagnostics, Sources};
use abccheck_translator::Request;

const MOST_STATES: usize = 400;

/// Each state's attributes, and its steps' labels and targets.
type Graph = Vec<(Vec<i64>, Vec<(BTreeSet<String>, usize)>)>;

fn naive_graph(system: &terms::System) -> Option<Graph> {
    let mut states = vec![naive::initial(system)];
    let (mut numbers, mut graph) = (HashMap::from([(states[0].clone(), 0)]), Graph::new());
    while let Some(state) = states.get(graph.len()).cloned() {
        if states.len() > MOST_STATES || naive::size(&state) > 12 {
            return None;
        }
        let mut number = |target| {
            *numbers.entry(target).or_insert_with_key(|target| {
                states.push(target.clone());
                states.len() - 1
            })
        };
        let steps = naive::steps(system, &state).into_iter().map(|(labels, target)| (labels, number(target))).collect();
        graph.push((state.iter().flat_map(|component| component.attributes.clone()).collect(), steps));
    }
    Some(graph)
}

/// With split steps, each send is joined to the receptions after it. On the way, the cursor's contract is checked.
fn explored_graph(text: &str, split_steps: bool) -> Graph {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let request = Request { split_steps, ..Request::new(sources.add("random.abc", text)) };
    let model = abccheck_translator::abc::load(&request, &mut sources, &mut diagnostics);
    let model = model.unwrap_or_else(|| panic!("{text}\n{:#?}", diagnostics.into_sorted()));
    let mut explorer = Explorer::new(model.cursor().unwrap(), Keep { edges: true, labels: true, rates: false }, false);
    explorer.start(0).unwrap();
    assert!(matches!(explorer.explore(Limits::none(), 100 * MOST_STATES, None), Outcome::Complete), "{text}");
    let (graph, cursor) = explorer.parts();
    let (mut found, mut state) = (Graph::new(), Vec::new());
    for id in 0..graph.states() as StateId {
        graph.state(id, &mut state);
        let (stories, mut unlabelled) = (cursor.stories(&state).unwrap(), Steps::new(false));
        cursor.expand(&state, &mut unlabelled).unwrap();
        assert_eq!([stories.len(), unlabelled.len()], [graph.edges(id).len(); 2], "{text}");
        let steps: Vec<_> = (graph.edges(id).zip(stories))
            .map(|(edge, story)| {
                assert_eq!(*cursor.labels(graph.labels()[edge]), story.labels, "{text}");
                (story.labels.iter().map(ToString::to_string).collect(), graph.targets()[edge] as usize)
            })
            .collect();
        assert_eq!(HashSet::<_>::from_iter(&steps).len(), steps.len(), "a step is repeated in\n{text}");
        found.push((
            cursor.snapshot(&state).unwrap().values().map(|(_, value)| value.number().unwrap() as i64).collect(),
            steps,
        ));
    }
    if split_steps { joined(&found) } else { found }
}

fn joined(graph: &Graph) -> Graph {
    let delivers = |labels: &BTreeSet<String>| labels.iter().any(|label| label.starts_with("receive"));
    let join = |(labels, target): &(BTreeSet<String>, usize)| match &graph[*target].1 {
        after if after.iter().any(|step| delivers(&step.0)) => {
            after.iter().map(|(more, end)| (labels | more, *end)).collect()
        }
        _ => vec![(labels.clone(), *target)],
    };
    assert!(
        graph
            .iter()
            .flat_map(|state| &state.1)
            .all(|(labels, _)| !delivers(labels) || !labels.iter().any(|l| l.starts_with("send")))
    );
    graph.iter().map(|(attributes, steps)| (attributes.clone(), steps.iter().flat_map(join).collect())).collect()
}

fn bisimilar(left: &Graph, right: &Graph) -> bool {
    let states = || left.iter().map(|state| (state, 0)).chain(right.iter().map(|state| (state, left.len())));
    let (mut blocks, mut count) = (vec![0; left.len() + right.len()], 0);
    loop {
        let mut numbers = HashMap::new();
        let refined = states().map(|((attributes, steps), offset)| {
            let moves: BTreeSet<_> = steps.iter().map(|(labels, target)| (labels, blocks[offset + target])).collect();
            let fresh = numbers.len();
            *numbers.entry((attributes, moves)).or_insert(fresh)
        });
        blocks = refined.collect();
        if std::mem::replace(&mut count, numbers.len()) == count {
            return blocks[0] == blocks[left.len()];
        }
    }
}

#[test]
fn the_explorer_finds_the_graph_of_the_calculus() {
    let (mut compared, mut with_receptions) = (0, 0);
    for seed in 0..600 {
        let system = terms::system(&mut random_stream(seed, 0));
        let (Some(wanted), text) = (naive_graph(&system), system.to_string()) else { continue };
        for split_steps in [false, true] {
            assert!(
                bisimilar(&wanted, &explored_graph(&text, split_steps)),
                "seed {seed}, split {split_steps}:\n{text}"
            );
        }
        compared += 1;
        with_receptions += usize::from(
            wanted.iter().flat_map(|state| &state.1).flat_map(|step| &step.0).any(|l| l.starts_with("receive")),
        );
    }
    assert!(
        compared > 200 && with_receptions > 100,
        "only {compared} models were compared, {with_receptions} with receptions"
    );
}

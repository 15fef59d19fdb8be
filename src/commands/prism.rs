//! `abccheck export --to prism`.

use abccheck_lts::{Cursor, Graph, Keep, Observable, StateId, Translation, Value};
use abccheck_source::{Diagnostic, Fault};
use abccheck_translator::prism::ChainWriter;

use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::load::{Loaded, Measures};
use crate::terminal;
use crate::verify::whole_graph;

/// Keeps the model's structure where its language can, and otherwise lists the chain's states.
pub(super) fn export(loaded: &Loaded, shared: &Shared) -> Fallible<Exit> {
    if !loaded.model.is_stochastic() {
        let error = Diagnostic::error("a model without rates is not a Markov chain, so it has no PRISM form");
        return Err(error.help("`--to aut` writes its states and steps").into());
    }
    if let Some(text) =
        loaded.model.translate(Translation::Prism, &loaded.sources).map_err(|fault| loaded.failure(fault))?
    {
        shared.output.write(&text)?;
        return Ok(Exit::Success);
    }
    let (limits, keep) = (shared.resources.limits(), Keep { edges: true, labels: true, rates: true });
    let mut explorer = match shared.output.with_progress(&limits, "inputs", || whole_graph(loaded, keep, &limits))? {
        Ok(explorer) => explorer,
        Err(limit) => {
            terminal::say(&format!("This model is written state by state, and {limit} stopped the search.\n"));
            return Ok(Exit::Unknown);
        }
    };
    let (graph, cursor) = explorer.parts();
    let measures = Measures::chosen(loaded, &[])?;
    let rewards: Result<Vec<_>, _> =
        measures.observables.iter().map(|&measure| values(measure, graph, cursor)).collect();
    let rewards = rewards.map_err(|fault| loaded.failure(fault))?;
    shared.output.stream(|out| {
        let mut chain = ChainWriter::new(out, graph.states())?;
        for source in 0..graph.states() {
            let mut action = |edge: usize| cursor.labels(graph.labels()[edge]).first().map(|label| label.name.clone());
            let mut edges: Vec<_> = graph.edges(source as StateId).map(|edge| (action(edge), edge)).collect();
            edges.sort();
            for alike in edges.chunk_by(|a, b| a.0 == b.0) {
                let steps = alike.iter().map(|&(_, edge)| (graph.rates()[edge], graph.targets()[edge] as usize));
                chain.steps(source, alike[0].0.as_deref().unwrap_or(""), steps)?;
            }
        }
        chain.end_steps((0..graph.states()).filter(|&state| graph.edges(state as StateId).is_empty()))?;
        measures.names.iter().zip(&rewards).try_for_each(|(name, values)| chain.measure(name, values))
    })?;
    Ok(Exit::Success)
}

/// A measure's value in every state, where truth counts as 1.
fn values(measure: Observable, graph: &Graph, cursor: &mut dyn Cursor) -> Result<Vec<f64>, Fault> {
    let mut state = Vec::new();
    let value = |id| {
        graph.state(id, &mut state);
        let value = cursor.observe(&state, measure)?;
        Ok(value.number().unwrap_or(f64::from(value == Value::Bool(true))))
    };
    (0..graph.states() as StateId).map(value).collect()
}

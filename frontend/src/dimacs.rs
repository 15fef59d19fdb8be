//! Graphs in the DIMACS colouring format: a line `p edge VERTICES EDGES`, then a line `e FROM TO` for each edge.

use abccheck_source::{Diagnostic, Fault, Source, limits};

/// The sorted neighbours of each vertex, by its number from 1; element 0 is empty.
pub fn parse(source: &Source) -> Result<Vec<Vec<u32>>, Fault> {
    let mut neighbours: Vec<Vec<u32>> = Vec::new();
    let (mut offset, mut edges, mut header) = (0, 0, None);
    for line in source.text().split_inclusive('\n') {
        let span = source.span(offset..offset + line.trim_end().len());
        offset += line.len();
        let refuse = |message: &str| Box::new(Diagnostic::error(message).at(span, "in this line"));
        let number = |word: &str| word.parse::<usize>().map_err(|_| refuse(&format!("`{word}` is not a whole number")));
        let line = line.to_lowercase();
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] | ["n", ..] => {}
            [first, ..] if first.starts_with(['c', '%', '#']) => {}
            ["p", _, vertices, promised] if header.is_none() => {
                if number(vertices)? >= limits::VECTOR_LENGTH {
                    return Err(limits::exceeded(span, "the number of vertices", limits::VECTOR_LENGTH).into());
                }
                neighbours.resize(number(vertices)? + 1, Vec::new());
                header = Some((span, number(promised)?));
            }
            ["e" | "a", from, to] | ["e" | "a", from, to, _] if header.is_some() => {
                let (from, to) = (number(from)?, number(to)?);
                if [from, to].iter().any(|vertex| !(1..neighbours.len()).contains(vertex)) {
                    return Err(refuse(&format!("the vertices are numbered from 1 to {}", neighbours.len() - 1)));
                }
                // Some published graphs have loops, which a simple graph leaves out.
                if from != to {
                    neighbours[from].push(to as u32);
                    neighbours[to].push(from as u32);
                }
                edges += 1;
            }
            _ if header.is_none() => return Err(refuse("a DIMACS graph starts with `p edge VERTICES EDGES`")),
            _ => return Err(refuse("expected an edge, `e FROM TO`")),
        }
    }
    let Some((span, promised)) = header else {
        return Err(
            Diagnostic::error(format!("{} is empty: it has no line `p edge VERTICES EDGES`", source.name())).into()
        );
    };
    // Some files count each edge in both directions but list it once.
    if edges < promised && edges * 2 != promised {
        let error =
            Diagnostic::error(format!("the file promises {promised} edges but has {edges}")).at(span, "promised here");
        return Err(error.help("it may have been cut short").into());
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    Ok(neighbours)
}

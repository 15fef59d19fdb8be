//! Strongly connected components, by Tarjan's algorithm without recursion.

const NONE: u32 = u32::MAX;

/// Each state's component, and how many there are. They are numbered so that no step leads to a higher one.
pub fn strong_components<I: Iterator<Item = usize>>(size: usize, targets: impl Fn(usize) -> I) -> (Vec<u32>, usize) {
    let (mut of, mut number, mut lowest) = (vec![NONE; size], vec![NONE; size], vec![NONE; size]);
    let (mut path, mut unassigned) = (Vec::new(), Vec::new());
    let (mut visited, mut count) = (0, 0);
    for root in 0..size {
        if number[root] == NONE {
            path.push((root, targets(root)));
        }
        while let Some((state, edges)) = path.last_mut() {
            let state = *state;
            if number[state] == NONE {
                (number[state], lowest[state]) = (visited, visited);
                visited += 1;
                unassigned.push(state);
            }
            if let Some(target) = edges.next() {
                if number[target] == NONE {
                    path.push((target, targets(target)));
                } else if of[target] == NONE {
                    lowest[state] = lowest[state].min(number[target]);
                }
                continue;
            }
            path.pop();
            if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[state]);
            }
            if lowest[state] == number[state] {
                while of[state] == NONE {
                    of[unassigned.pop().expect("the state itself is unassigned")] = count;
                }
                count += 1;
            }
        }
    }
    (of, count as usize)
}

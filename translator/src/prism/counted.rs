//! A PALOMA or PEPA model with its structure kept: a variable for each count, and a command for each kind of event.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{STAYING, any_of, names};
use crate::population::{Actions, Census, Command, Notation, Term};

pub(crate) fn counted(
    census: &Census,
    initial: &[u32],
    actions: &Actions,
    commands: Vec<Command>,
    shared: &[Term],
    measures: &[(String, Term)],
) -> String {
    let mut identifiers = names::for_identifiers();
    let labels: Vec<String> = actions.list()[1..].iter().map(|action| identifiers.fresh(&action.name)).collect();
    let mut text = String::from("ctmc\n\n");
    let (mut declarations, mut variables, mut counts) = (String::new(), Vec::new(), Vec::new());
    let agents = census.agents().max(1.0);
    for (slot, initial) in census.slots.iter().zip(initial) {
        let places = &census.places[slot.places.start as usize..slot.places.end as usize];
        let variable = identifiers.fresh(&if slot.is_lone {
            format!("{}_state", places[0].owner)
        } else {
            places[0].name.clone()
        });
        let most = if slot.is_lone { (places.len() - 1).max(1) as f64 } else { agents };
        let _ = writeln!(declarations, "  {variable} : [0..{most}] init {initial};");
        for (code, place) in places.iter().enumerate().filter(|_| slot.is_lone) {
            counts.push(identifiers.fresh(&place.name));
            let _ = writeln!(text, "formula {} = ({variable} = {code} ? 1 : 0);", counts[counts.len() - 1]);
        }
        counts.extend((!slot.is_lone).then(|| variable.clone()));
        variables.push(variable);
    }
    counts.extend((1..=shared.len()).map(|number| identifiers.fresh(&format!("term{number}"))));
    let notation = Notation { names: &counts, is_prism: true };
    for (name, term) in counts[census.places.len()..].iter().zip(shared) {
        let _ = writeln!(text, "formula {name} = ({});", notation.write(term));
    }
    let gap = if text.ends_with("\n\n") { "" } else { "\n" };
    let _ = writeln!(text, "{gap}module {}\n{declarations}", identifiers.fresh("agents"));
    let mut guards = Vec::new();
    for command in commands.iter().filter(|command| command.rate != Term::Constant(0.0)) {
        let label = command.action.checked_sub(1).map_or("", |action| &labels[action as usize]);
        let (guard, update) = guard_and_update(command, census, &variables);
        let rate = notation.write(&command.rate);
        // The agents' presence is enough only for an action that one of them does at a fixed rate.
        let positive = if command.rate.size() > 3 { format!(" & {rate} > 0") } else { String::new() };
        let _ = writeln!(text, "  [{label}] {guard}{positive} -> ({rate}) : {update};");
        guards.push(guard + &positive);
    }
    guards.sort();
    guards.dedup();
    let is_final = format!("!{}", any_of(&guards));
    let _ = writeln!(text, "{STAYING}\n  [] {is_final} -> 1 : true;\nendmodule\n\nlabel \"final\" = {is_final};");
    let mut rewards = names::for_rewards();
    for (name, term) in measures {
        let _ = writeln!(text, "{}  true : {};\nendrewards", names::reward(&mut rewards, name), notation.write(term));
    }
    text
}

fn guard_and_update(command: &Command, census: &Census, variables: &[String]) -> (String, String) {
    let (mut guards, mut updates) = (Vec::new(), Vec::new());
    // For each count, how many agents leave it and how many arrive.
    let mut traffic: BTreeMap<u32, (i64, i64)> = BTreeMap::new();
    for step in &command.moves {
        match (census.cell(step.from), census.cell(step.to)) {
            ((slot, Some(from)), (_, Some(to))) => {
                guards.push(format!("{} = {from}", variables[slot as usize]));
                updates.extend((from != to).then(|| format!("({}' = {to})", variables[slot as usize])));
            }
            ((from, _), (to, _)) => {
                traffic.entry(from).or_default().0 += 1;
                traffic.entry(to).or_default().1 += 1;
            }
        }
    }
    for (slot, (leaving, arriving)) in traffic {
        let (variable, change) = (&variables[slot as usize], arriving - leaving);
        guards.extend((leaving > 0).then(|| format!("{variable} >= {leaving}")));
        // Agents are conserved, so this always holds, but PRISM's symbolic engine checks unreachable states too.
        guards.extend((change > 0).then(|| format!("{variable} <= {}", census.agents() - change as f64)));
        let sign = if change < 0 { '-' } else { '+' };
        updates.extend((change != 0).then(|| format!("({variable}' = {variable} {sign} {})", change.abs())));
    }
    (guards.join(" & "), if updates.is_empty() { "true".into() } else { updates.join(" & ") })
}

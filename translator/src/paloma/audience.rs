//! Works out who can hear each message. Senders who have the same listeners share one audience.

use std::cmp::Ordering;

use abccheck_frontend::paloma::Cast;
use abccheck_source::{Diagnostic, Diagnostics, Fault, Span};
use hashbrown::{HashMap, HashSet};

use super::broadcast::Broadcast;
use super::unicast::Unicast;
use super::unroll::{COST, Deed, Input, Reach, Reporter, Unrolled};
use crate::population::{Location, Move, Operand, Scope, Term};

/// One way in which the agents in a place can react to a message.
pub(super) struct Reply {
    pub step: Move,
    pub probability: f64,
    /// The perception function of a broadcast, or the weight of a unicast.
    pub factor: Term,
    /// 1 if the sender is one of these agents, since it never hears itself.
    pub deaf: u32,
}

impl Reply {
    #[inline]
    pub fn listeners(&self, state: &[u32]) -> u32 {
        state[self.step.from as usize].saturating_sub(self.deaf)
    }

    pub fn factor(&self, state: &[u32]) -> f64 {
        self.factor.value(&|place| f64::from(state[place as usize]))
    }
}

pub(super) enum Audience {
    Broadcast(Broadcast),
    Unicast(Unicast),
}

impl Audience {
    pub fn replies(&self) -> &[Reply] {
        match self {
            Self::Broadcast(broadcast) => &broadcast.replies,
            Self::Unicast(unicast) => &unicast.replies,
        }
    }
}

#[derive(Default)]
pub(super) struct Messages {
    pub audiences: Vec<Audience>,
    /// Each deed that sends, with its audience.
    pub sends: Vec<(usize, usize)>,
}

/// The inputs for one kind of message, in the order of their locations.
#[derive(Default)]
struct Ears<'u, 'a> {
    inputs: Vec<&'u Input<'a>>,
    places: HashSet<u32>,
    reads_location: bool,
    reads_name: bool,
}

/// All that an audience depends on.
#[derive(PartialEq, Eq, Hash)]
struct Key<'a> {
    message: (u32, Cast),
    radius: Option<u64>,
    targets: Vec<Vec<u64>>,
    sender_location: Option<Vec<u64>>,
    sender_name: Option<&'a str>,
    sender_if_listening: Option<u32>,
}

pub(super) fn connect(unrolled: &Unrolled, lint: bool, scope: &mut Scope, diagnostics: &mut Diagnostics) -> Messages {
    let location = |step: &Move| &unrolled.sites[step.from as usize].1;
    let mut ears: HashMap<(u32, Cast), Ears> = HashMap::new();
    for input in &unrolled.inputs {
        let ears = ears.entry((input.action, input.cast)).or_default();
        ears.reads_location |= input.factor.is_some_and(|factor| factor.names().any(|name| name == "loc_s"));
        ears.reads_name |= input.factor.is_some_and(|factor| factor.calls("from"));
        ears.places.insert(input.step.from);
        ears.inputs.push(input);
    }
    for ears in ears.values_mut() {
        ears.inputs.sort_by(|a, b| location(&a.step).partial_cmp(location(&b.step)).unwrap_or(Ordering::Equal));
    }
    if !diagnostics.has_errors() {
        warn_of_unmatched(unrolled, &ears, lint, diagnostics);
    }
    let mut reporter = Reporter::new(diagnostics);
    let mut messages = Messages::default();
    let mut known = HashMap::new();
    let nobody = Ears::default();
    let connected = unrolled.deeds.iter().enumerate().try_for_each(|(index, deed)| {
        let Some((cast, reach)) = deed.message.as_ref().filter(|_| deed.rate > 0.0) else { return Ok(()) };
        let ears = ears.get(&(deed.action, *cast)).unwrap_or(&nobody);
        let (name, here) = &unrolled.sites[deed.step.from as usize];
        let radius = if let Reach::Within(radius) = reach { Some(radius.to_bits()) } else { None };
        let key = Key {
            message: (deed.action, *cast),
            radius,
            targets: if let Reach::At(targets) = reach {
                targets.iter().map(Location::key).collect()
            } else {
                Vec::new()
            },
            sender_location: (ears.reads_location || radius.is_some()).then(|| here.key()),
            sender_name: ears.reads_name.then_some(name),
            sender_if_listening: ears.places.get(&deed.step.from).copied(),
        };
        if let Some(&audience) = known.get(&key) {
            messages.sends.push((index, audience));
            // Each sender is rated again whenever its audience changes.
            return scope.spend(messages.audiences[audience].replies().len() / 4, deed.step.span);
        }
        let (inputs, looked_at) = in_reach(unrolled, ears, here, reach);
        scope.spend(looked_at / 8, deed.step.span)?;
        let gathered = gather(unrolled, deed, *cast, inputs, scope).map(|audience| {
            known.insert(key, messages.audiences.len());
            messages.sends.push((index, messages.audiences.len()));
            messages.audiences.push(audience);
        });
        reporter.tolerate(gathered, scope)
    });
    // An input that no sender reaches should still be free of mistakes.
    let checked = connected.and_then(|()| {
        let mut plain = unrolled.inputs.iter().filter(|input| !ears[&(input.action, input.cast)].reads_location);
        plain.try_for_each(|input| reporter.tolerate(factor(unrolled, input.step.from, input, scope).map(drop), scope))
    });
    diagnostics.keep(checked);
    messages
}

/// In the order of the source, with how many were looked at.
fn in_reach<'u, 'a>(
    unrolled: &Unrolled,
    ears: &Ears<'u, 'a>,
    here: &Location,
    reach: &Reach,
) -> (Vec<&'u Input<'a>>, usize) {
    let location = |input: &Input| &unrolled.sites[input.step.from as usize].1;
    let between = |is_before: &dyn Fn(&Location) -> bool, is_after: &dyn Fn(&Location) -> bool| {
        let start = ears.inputs.partition_point(|input| is_before(location(input)));
        &ears.inputs[start..ears.inputs.partition_point(|input| !is_after(location(input)))]
    };
    let mut looked_at = 0;
    let mut found: Vec<&Input> = match reach {
        Reach::All => ears.inputs.clone(),
        Reach::At(targets) => targets.iter().flat_map(|at| between(&|l| l < at, &|l| l > at)).copied().collect(),
        Reach::Within(radius) => {
            // The range is inclusive, and 0.4 - 0.1 is a little more than 0.3.
            let radius = radius * (1.0 + 1e-12);
            let offset = |location: &Location| location.coordinate(0) - here.coordinate(0);
            let strip = between(&|l| offset(l) < -radius, &|l| offset(l) > radius);
            looked_at = strip.len();
            strip.iter().copied().filter(|input| location(input).distance(here) <= radius).collect()
        }
    };
    found.sort_by_key(|input| std::ptr::from_ref(*input));
    found.dedup_by_key(|input| std::ptr::from_ref(*input));
    (found, looked_at)
}

fn gather(
    unrolled: &Unrolled,
    deed: &Deed,
    cast: Cast,
    inputs: Vec<&Input>,
    scope: &mut Scope,
) -> Result<Audience, Fault> {
    let mut replies = Vec::new();
    for input in inputs {
        scope.spend(COST, input.step.span)?;
        let factor = factor(unrolled, deed.step.from, input, scope)?;
        if factor != Term::Constant(0.0) {
            let deaf = u32::from(input.step.from == deed.step.from);
            replies.push(Reply { step: input.step, probability: input.probability, factor, deaf });
        }
    }
    Ok(match cast {
        Cast::Broadcast => Audience::Broadcast(Broadcast::new(replies, &scope.census)?),
        Cast::Unicast => Audience::Unicast(Unicast::new(replies, &scope.census)?),
    })
}

fn factor(unrolled: &Unrolled, sender: u32, input: &Input, scope: &mut Scope) -> Result<Term, Fault> {
    let Some(expression) = input.factor else { return Ok(Term::Constant(1.0)) };
    let (name, there) = &unrolled.sites[sender as usize];
    scope.variables.clone_from(&input.variables);
    scope.variables.push(("loc_s".into(), Operand::at(there)));
    scope.variables.push(("loc_r".into(), Operand::at(&unrolled.sites[input.step.from as usize].1)));
    scope.sender = Some((*name).to_owned());
    let term = scope.term(expression);
    scope.variables.clear();
    scope.sender = None;
    term
}

fn warn_of_unmatched(
    unrolled: &Unrolled,
    ears: &HashMap<(u32, Cast), Ears>,
    lint: bool,
    diagnostics: &mut Diagnostics,
) {
    let sends =
        unrolled.deeds.iter().filter_map(|deed| Some(((deed.action, deed.message.as_ref()?.0), deed.step.span)));
    let sent: HashSet<(u32, Cast)> = sends.clone().map(|send| send.0).collect();
    let mut warned = HashSet::new();
    let mut warn = |(action, cast): (u32, Cast), span: Span, verb: &str, mark: &str, effect: &str| {
        if warned.insert((action, cast)) {
            let (name, mark) = (unrolled.actions.name(action), mark.repeat(if cast == Cast::Unicast { 2 } else { 1 }));
            let warning = Diagnostic::warning(format!("no agent {verb} `{name}` with `{mark}`"));
            diagnostics.push(warning.at(span, effect));
        }
    };
    for input in unrolled.inputs.iter().filter(|input| !sent.contains(&(input.action, input.cast))) {
        warn((input.action, input.cast), input.step.span, "sends", "!", "so this never happens");
    }
    for (message, span) in sends.filter(|send| !ears.contains_key(&send.0)) {
        match message.1 {
            Cast::Unicast => warn(message, span, "listens for", "?", "so this is always blocked"),
            Cast::Broadcast if lint => warn(message, span, "listens for", "?", "so this moves nobody else"),
            Cast::Broadcast => {}
        }
    }
}

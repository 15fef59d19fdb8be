//! The sentences of evidence.

use abccheck_logic::uctl::Kind;
use abccheck_logic::{Proposition, Slot};

use super::Question;
use super::paths::ENDS;
use crate::evaluate::{Answer, Evaluator, InstanceId, Operator};

/// The most facts or labels in one sentence.
const MOST: usize = 6;

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST {
        let more = items.len() - MOST + 1;
        items.splice(MOST - 1.., [format!("{more} more")]);
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

impl Evaluator<'_> {
    /// " (with %x = 1)" for those of an instance's variables that are wanted, or nothing.
    fn bindings(&self, id: InstanceId, is_wanted: impl Fn(Slot) -> bool) -> String {
        let variables = &self.memory.ground.instances[id as usize].variables;
        let free = self.program.node(self.place(id)).free.iter().filter(|(slot, _)| is_wanted(*slot));
        let values: Vec<_> = free.map(|(slot, name)| format!("%{name} = {}", variables[*slot])).collect();
        if values.is_empty() { String::new() } else { format!(" (with {})", values.join(", ")) }
    }

    /// A part of an instance's text, with values in place of its variables.
    fn substituted(&self, id: InstanceId, text: &str) -> String {
        let variables = &self.memory.ground.instances[id as usize].variables;
        let mut pieces = text.split('%');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            let (name, rest) = piece.split_at(piece.find(|c| !is_in_name(c)).unwrap_or(piece.len()));
            match self.program.node(self.place(id)).free.iter().find(|(_, known)| **known == *name) {
                Some((slot, _)) => format!("{text}{}{rest}", variables[*slot]),
                None => format!("{text}%{piece}"),
            }
        })
    }

    fn text(&self, id: InstanceId, node: usize) -> String {
        let formula = &self.program.formulas[self.place(id).property];
        match formula.nodes[node].kind {
            Kind::Truth(truth) if formula.nodes[node].span == Default::default() => format!("`{truth}`"),
            _ => format!("`{}`", formula.quote(formula.nodes[node].span)),
        }
    }

    /// "`f` holds" or "`f` is false".
    pub(super) fn statement(&self, id: InstanceId, truth: bool) -> String {
        format!("{} {}", self.text(id, self.place(id).node), if truth { "holds" } else { "is false" })
    }

    /// The statement, with the values of its variables.
    pub(super) fn claim(&self, id: InstanceId, truth: bool) -> String {
        self.statement(id, truth) + &self.bindings(id, |_| true)
    }

    /// One of an instance's events, with the values of its variables; `None` if every step matches it.
    pub(super) fn event_words(&self, id: InstanceId, index: usize) -> Option<String> {
        let place = self.place(id);
        let event = self.program.node(place).kind.events().nth(index).filter(|event| !event.is_any())?;
        let mut used = Vec::new();
        event.each_pattern(&mut |pattern| pattern.each_variable(&mut |slot| used.push(slot)));
        let text = self.program.formulas[place.property].quote(event.span);
        // The one event that is not written out is that of a weak modality.
        let text = if text.is_empty() { "tau" } else { &text };
        Some(format!("`{text}`{}", self.bindings(id, |slot| used.contains(&slot))))
    }

    /// What an until is waiting for; `None` if it waits for nothing.
    pub(super) fn goal_words(&self, id: InstanceId) -> Option<String> {
        let formula = &self.program.formulas[self.place(id).property];
        let Kind::Until(until) = &self.program.node(self.place(id)).kind else { return None };
        let goal = &formula.nodes[until.goal];
        let state = match goal.kind {
            Kind::Truth(false) if goal.span == Default::default() => return None,
            Kind::Final => "a final state".to_owned(),
            _ => {
                let bindings = self.bindings(id, |slot| goal.free.iter().any(|(used, _)| *used == slot));
                format!("a state where {} holds{bindings}", self.text(id, until.goal))
            }
        };
        let step =
            self.event_words(id, 1).map_or_else(|| "a step".into(), |event| format!("a step that matches {event}"));
        Some(match (&until.last, &goal.kind) {
            (None, _) => state,
            (Some(_), Kind::Truth(true)) => step,
            (Some(_), _) => format!("{step} into {state}"),
        })
    }

    /// Why a formula about one state is true or false there.
    pub(super) fn fact(&mut self, (mut id, state): Question, truth: bool) -> Answer<String> {
        while let (Operator::Junction { .. }, (operands, false)) =
            (self.operator(id, state)?, self.operands((id, state), truth)?)
            && let Some((decisive, _)) = self.first_that_is(&operands, state)?
        {
            id = decisive;
        }
        let claim = self.claim(id, truth);
        let mut reasons = Vec::new();
        self.reasons((id, state), truth, &mut reasons)?;
        let opposite = match self.operator(id, state)? {
            Operator::Not(operand) => self.claim(operand, !truth),
            _ => String::new(),
        };
        reasons.retain(|reason| *reason != claim && *reason != opposite);
        Ok(match self.program.node(self.place(id)).kind {
            Kind::Truth(false) if self.text(id, self.place(id).node) == "`false`" => {
                "the formula asks for `false` here".into()
            }
            _ if reasons.is_empty() => claim,
            Kind::Final => listed(reasons),
            _ => format!("{claim} because {}", listed(reasons)),
        })
    }

    fn first_that_is(&mut self, operands: &[(InstanceId, bool)], state: u32) -> Answer<Option<(InstanceId, bool)>> {
        for &(operand, truth) in operands {
            if self.is((operand, state), truth)? {
                return Ok(Some((operand, truth)));
            }
        }
        Ok(None)
    }

    /// The facts about the state that give a formula this truth.
    fn reasons(&mut self, (id, state): Question, truth: bool, reasons: &mut Vec<String>) -> Answer<()> {
        self.work(1)?;
        let place = self.place(id);
        let formula = &self.program.formulas[place.property];
        let mut found = Vec::new();
        match &formula.nodes[place.node].kind {
            Kind::Final => found.push(if truth { ENDS } else { "the run can go on" }.to_owned()),
            Kind::Proposition(Proposition::Label(label)) => {
                let shown = self.in_state(id, state, |scope| label.shown_by(scope))?;
                found.push(match &shown[..] {
                    [] => self.claim(id, truth),
                    [only] if truth => format!("{only} holds"),
                    _ => format!("the state has {}", listed(shown.iter().map(ToString::to_string).collect())),
                });
            }
            Kind::Proposition(Proposition::Test(test)) => {
                for part in test.compared() {
                    let text = formula.quote(part.span);
                    let is_variable = text.strip_prefix('%').is_some_and(|name| name.chars().all(is_in_name));
                    if let (Ok(value), false) = (self.in_state(id, state, |scope| part.value(scope)), is_variable) {
                        found.push(format!("{} is {value}", self.substituted(id, &text)));
                    }
                }
                if found.is_empty() {
                    found.push(self.claim(id, truth));
                }
            }
            _ => {
                let (mut operands, needs_all) = self.operands((id, state), truth)?;
                if !needs_all {
                    operands = Vec::from_iter(self.first_that_is(&operands, state)?);
                }
                for (operand, truth) in operands {
                    self.reasons((operand, state), truth, reasons)?;
                }
            }
        }
        found.retain(|reason| !reasons.iter().take(MOST).any(|earlier| earlier == reason));
        reasons.append(&mut found);
        Ok(())
    }
}

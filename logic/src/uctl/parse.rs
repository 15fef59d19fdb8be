//! The grammar of UCTL.

use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault, Span, limits};

use super::{Formula, Kind, Modality, Node, NodeId, Until, variables};
use crate::connectives::{Connective, chain};
use crate::lexer::Token;
use crate::parser::Parser;
use crate::{Event, EventKind, Proposition};

const PREFIXES: [&str; 6] = ["EX", "AX", "EF", "AF", "EG", "AG"];
const WORDS: [&str; 14] =
    ["EX", "AX", "EF", "AF", "EG", "AG", "E", "A", "FINAL", "true", "false", "not", "forall", "exists"];

pub(crate) fn parse(parser: &mut Parser<'_>) -> Result<Formula, Fault> {
    let mut uctl =
        Uctl { parser, nodes: Vec::new(), heights: Vec::new(), fixpoints: Vec::new(), recursive: Vec::new() };
    uctl.formula()?;
    let Uctl { mut nodes, fixpoints, heights, .. } = uctl;
    if heights.last().is_some_and(|&height| height > limits::TREE_NESTING) {
        return Err(parser.too_deep());
    }
    variables::close_fixpoints(&mut nodes, &fixpoints).into_iter().for_each(|error| parser.report(error));
    Ok(Formula { nodes, fixpoints, source: parser.tokens.source.clone() })
}

struct Uctl<'p, 'a> {
    parser: &'p mut Parser<'a>,
    nodes: Vec<Node>,
    heights: Vec<usize>,
    fixpoints: Vec<NodeId>,
    /// The fixpoint variables in scope, with their numbers.
    recursive: Vec<(&'a str, usize)>,
}

impl<'a> AsMut<Parser<'a>> for Uctl<'_, 'a> {
    fn as_mut(&mut self) -> &mut Parser<'a> {
        self.parser
    }
}

type Parsed = Result<NodeId, Fault>;

fn any_step() -> Event {
    Event::implicit(EventKind::Truth(true))
}

impl Uctl<'_, '_> {
    fn add(&mut self, kind: Kind, span: Span) -> NodeId {
        self.heights.push(kind.operands().into_iter().map(|id| self.heights[id] + 1).max().unwrap_or(0));
        self.nodes.push(Node::new(kind, span, &self.nodes, &self.parser.variables));
        self.nodes.len() - 1
    }

    fn implicit(&mut self, truth: bool) -> NodeId {
        self.add(Kind::Truth(truth), Span::default())
    }

    fn formula(&mut self) -> Parsed {
        let chain = chain(self, Self::unary)?;
        Ok(chain.grouped(|connective, operands, span| match connective {
            Connective::And => self.add(Kind::And(operands), span),
            Connective::Or => self.add(Kind::Or(operands), span),
            Connective::Implies => self.add(Kind::Implies(operands[0], operands[1]), span),
        }))
    }

    fn unary(&mut self) -> Parsed {
        self.parser.descend()?;
        let (start, in_scope) = (self.parser.tokens.span(), self.parser.variables.len());
        let id = if !self.parser.bracket_opens_expression() && self.parser.tokens.eat("(") {
            let inner = self.formula()?;
            self.parser.tokens.expect(")")?;
            inner
        } else {
            let kind = self.operator(start)?;
            self.parser.variables.truncate(in_scope);
            self.add(kind, self.parser.tokens.since(start))
        };
        self.parser.ascend();
        Ok(id)
    }

    fn operator(&mut self, start: Span) -> Result<Kind, Fault> {
        let tokens = &self.parser.tokens;
        let word = if let Token::Word(word) | Token::Symbol(word) = tokens.peek() { word } else { "" };
        let recursion = self.recursive.iter().rfind(|(name, _)| *name == word).map(|(_, number)| *number);
        let is_operator = match word {
            "not" | "!" | "<" | "forall" | "exists" => true,
            "[" => !self.parser.bracket_opens_expression(),
            "min" | "max" => matches!(tokens.ahead(1), Token::Word(_)) && tokens.is(2, &[":", "."]),
            "E" | "A" => tokens.is(1, &["["]) && !self.parser.continues_expression(tokens.past(1)),
            _ if PREFIXES.contains(&word) => !(self.parser.is_model_name(word) && self.parser.continues_expression(1)),
            _ => (word == "FINAL" || recursion.is_some()) && !self.parser.continues_expression(1),
        };
        if !is_operator {
            return self.proposition();
        }
        self.parser.tokens.advance();
        match (word, recursion) {
            ("not" | "!", _) => Ok(Kind::Not(self.unary()?)),
            ("<" | "[", _) => self.modality(word == "[", start),
            ("forall" | "exists", _) => self.quantifier(word == "forall", start),
            ("min" | "max", _) if self.parser.tokens.is(1, &[":", "."]) => self.fixpoint(word == "min"),
            ("E" | "A", _) if self.parser.tokens.eat("[") => self.until(word == "A"),
            (_, Some(number)) => Ok(Kind::Recur(number)),
            ("FINAL", _) => Ok(Kind::Final),
            _ => self.prefixed(word, start),
        }
    }

    fn proposition(&mut self) -> Result<Kind, Fault> {
        if !self.at_operand() {
            return Err(self.parser.tokens.expected("a formula").into());
        }
        let words: Vec<&str> = WORDS.into_iter().chain(self.recursive.iter().map(|(name, _)| *name)).collect();
        Ok(match self.parser.proposition(&words)? {
            Proposition::Test(test) if let Some(&Value::Bool(truth)) = test.constant() => Kind::Truth(truth),
            proposition => Kind::Proposition(proposition),
        })
    }

    /// Whether a formula starts here. If not, an operand was left out.
    fn at_operand(&self) -> bool {
        let (parser, tokens) = (&self.parser, &self.parser.tokens);
        match tokens.peek() {
            Token::End | Token::Word("and" | "or" | "implies") => false,
            Token::Word(word @ ("U" | "W")) => {
                let is_recursive = self.recursive.iter().any(|(name, _)| *name == word);
                let is_compared = parser.continues_expression(if tokens.is(1, &["("]) { tokens.past(1) } else { 1 });
                is_recursive || parser.is_state_label(word) || (parser.is_model_name(word) && is_compared)
            }
            Token::Symbol("{") => parser.bracket_opens_expression(),
            Token::Symbol("|") => {
                // This is a length if its closing bar comes before anything that only a formula has.
                let ends = |at| {
                    tokens.ahead(at) == Token::End || tokens.is(at, &["|", ")", "]", "=", "!=", "<", ">", "<=", ">="])
                };
                let close = std::iter::successors(Some(1), |&at| Some(tokens.past(at))).find(|&at| ends(at));
                close.is_some_and(|at| at > 1 && tokens.is(at, &["|"]) && parser.continues_expression(at + 1))
            }
            Token::Symbol(symbol) => matches!(symbol, "(" | "[" | "<" | "!" | "-"),
            _ => true,
        }
    }

    fn optional(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        if self.at_operand() { parse(self) } else { Ok(self.implicit(true)) }
    }

    /// The event up to and including `close`.
    fn event(&mut self, close: &str) -> Result<Event, Fault> {
        let event = if self.parser.tokens.at(close) { any_step() } else { self.parser.event()? };
        self.parser.tokens.expect(close)?;
        Ok(event)
    }

    fn braced_event(&mut self) -> Result<Option<Event>, Fault> {
        let is_event = !self.parser.bracket_opens_expression() && self.parser.tokens.eat("{");
        is_event.then(|| self.event("}")).transpose()
    }

    fn path(&mut self, all: bool, via: Event, last: Option<Event>, goal: NodeId) -> Kind {
        Kind::Until(Until { all, weak: false, hold: self.implicit(true), via, only_via: false, last, goal })
    }

    fn invariant(&mut self, all: bool, hold: NodeId, via: Event) -> Kind {
        let only_via = !via.is_any();
        Kind::Until(Until { all, weak: true, hold, via, only_via, last: None, goal: self.implicit(false) })
    }

    fn modality(&mut self, is_box: bool, start: Span) -> Result<Kind, Fault> {
        let (open, close) = if is_box { ("[", "]") } else { ("<", ">") };
        let in_scope = self.parser.variables.len();
        let is_weak = self.parser.tokens.eat(open);
        let event = self.event(close)?;
        if is_weak {
            self.parser.tokens.expect(close)?;
        }
        if is_box && !self.at_operand() {
            let warning = Diagnostic::warning("a box with no formula after it is always true");
            let help = "to say that the event cannot happen, put `false` after it";
            self.parser.warn(warning.at(self.parser.tokens.since(start), "nothing is asked").help(help));
        }
        let then = self.optional(Self::unary)?;
        self.parser.variables.truncate(in_scope);
        let tau = Event::implicit(EventKind::Tau);
        Ok(match (is_box, is_weak) {
            (false, false) => Kind::Next { modality: Modality::Diamond, event, then },
            (false, true) => self.path(false, tau, Some(event), then),
            (true, false) => Kind::Next { modality: Modality::Box, event, then },
            (true, true) => {
                let step =
                    self.add(Kind::Next { modality: Modality::Box, event, then }, self.parser.tokens.since(start));
                self.invariant(true, step, tau)
            }
        })
    }

    fn prefixed(&mut self, word: &str, start: Span) -> Result<Kind, Fault> {
        let all = word.starts_with('A');
        let event = self.braced_event()?;
        let operand = if event.is_some() { self.optional(Self::unary)? } else { self.unary()? };
        if word.ends_with('X') {
            let modality = if all { Modality::All } else { Modality::Diamond };
            return Ok(Kind::Next { modality, event: event.unwrap_or_else(any_step), then: operand });
        }
        if word.ends_with('F') {
            return Ok(self.path(all, any_step(), event, operand));
        }
        if let Some(event) = event {
            let (path, text) = (&word[..1], self.parser.tokens.quote(event.span));
            self.parser.report(Diagnostic::error(format!("`{word}` takes no event")).at(start.to(event.span), "here").help(
                format!("`{word} [{text}] f` asks for f after each such step, and `{path}[f {{{text}}} W false]` allows no other step"),
            ));
        }
        Ok(self.invariant(all, operand, any_step()))
    }

    fn until(&mut self, all: bool) -> Result<Kind, Fault> {
        let hold = self.optional(Self::formula)?;
        let via = self.braced_event()?.unwrap_or_else(any_step);
        self.parser.forbid_binders(&via, "in the first event of an until");
        let weak = self.parser.tokens.at("W");
        if !self.parser.tokens.eat_any(&["U", "W"]) {
            return Err(self.parser.tokens.expected("`U` or `W`").into());
        }
        let last = self.braced_event()?;
        let goal = self.optional(Self::formula)?;
        self.parser.tokens.expect("]")?;
        Ok(Kind::Until(Until { all, weak, hold, via, only_via: false, last, goal }))
    }

    fn fixpoint(&mut self, least: bool) -> Result<Kind, Fault> {
        let (name, span) = self.parser.tokens.word("a fixpoint variable")?;
        if WORDS[..6].contains(&name) || WORDS[8..].contains(&name) || self.parser.is_state_label(name) {
            let error = Diagnostic::error(format!("`{name}` has a meaning already, so it cannot name a fixpoint"));
            return Err(error.at(span, "choose another name").into());
        }
        self.parser.tokens.advance();
        let number = self.fixpoints.len();
        self.fixpoints.push(0);
        self.recursive.push((name, number));
        let body = self.formula()?;
        self.recursive.pop();
        // The caller adds this node next.
        self.fixpoints[number] = self.nodes.len();
        Ok(Kind::Fixpoint { least, body })
    }

    fn quantifier(&mut self, all: bool, start: Span) -> Result<Kind, Fault> {
        let (slot, domain) = self.parser.quantified(|parser| parser.fixed_value("the domain of a quantifier"))?;
        let body = if self.parser.tokens.eat(",") {
            self.parser.descend()?;
            let inner = self.quantifier(all, start)?;
            self.parser.ascend();
            self.parser.variables.truncate(slot + 1);
            self.add(inner, self.parser.tokens.since(start))
        } else {
            self.parser.tokens.expect(":")?;
            self.formula()?
        };
        Ok(Kind::Quantifier { all, slot, domain, body })
    }
}

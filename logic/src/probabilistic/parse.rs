//! The grammar of path and state formulas, with PRISM's precedences.

use abccheck_source::{Diagnostic, Fault, Span, limits};

use super::{Formula, Kind, Node, NodeId, Operator, Past, Window};
use crate::lexer::Token;
use crate::parser::Parser;

/// The most tokens that may be read, counting a quantifier's body once for each value.
const WRITTEN_OUT: usize = 1_000_000;

pub(super) type Parsed = Result<NodeId, Fault>;

pub(crate) fn parse(parser: &mut Parser<'_>) -> Result<Formula, Fault> {
    parser.past = Some(Past::default());
    let mut grammar = Grammar { parser, nodes: Vec::new(), reread: 0, open_prefix: None };
    let root = grammar.formula()?;
    grammar.expect_state(root, "a whole formula");
    let Grammar { mut nodes, .. } = grammar;
    for inner in nodes[..root].iter().filter(|node| matches!(node.kind, Kind::Operator(Operator { bound: None, .. }))) {
        let error = Diagnostic::error("a query with `=?` must be the whole formula").at(inner.span, "this is a number");
        parser.report(error.help("inside a formula, give a bound such as `>=0.9`"));
    }
    nodes.truncate(root + 1);
    let recalls = parser.past.take().unwrap_or_default().recalls;
    Ok(Formula { nodes, recalls, source: parser.tokens.source.clone() })
}

pub(super) struct Grammar<'p, 'a> {
    pub parser: &'p mut Parser<'a>,
    pub nodes: Vec<Node>,
    reread: usize,
    /// The `F`, `G` or `X` whose operand is being read, with no bracket since.
    open_prefix: Option<Span>,
}

impl Grammar<'_, '_> {
    pub fn add(&mut self, kind: Kind, start: Span) -> NodeId {
        let operands = kind.operands();
        let any = |test: fn(&Node) -> bool| operands.iter().any(|&id| test(&self.nodes[id]));
        let is_path = matches!(kind, Kind::Happens(_) | Kind::Next(_) | Kind::Until(..)) || any(|node| node.is_path);
        let has_operator = matches!(kind, Kind::Operator(_)) || any(|node| node.has_operator);
        self.nodes.push(Node { kind, span: self.parser.tokens.since(start), is_path, has_operator });
        self.nodes.len() - 1
    }

    pub fn expect_state(&mut self, id: NodeId, place: &str) {
        if self.nodes[id].is_path {
            let error = Diagnostic::error(format!("{place} must be about a state, and this is about a path"));
            self.parser.report(error.at(self.nodes[id].span, "here").help("put the path inside `P>=p [ ... ]`"));
        }
    }

    fn not(&mut self, operand: NodeId, start: Span) -> NodeId {
        self.add(Kind::Not(operand), start)
    }

    fn implies(&mut self, condition: NodeId, consequence: NodeId, start: Span) -> NodeId {
        let unmet = self.not(condition, start);
        self.add(Kind::Or(vec![unmet, consequence]), start)
    }

    /// `F`, or its dual `G`.
    fn sometime(&mut self, always: bool, window: Window, operand: NodeId, start: Span) -> NodeId {
        let goal = if always { self.not(operand, start) } else { operand };
        let anything = self.add(Kind::Truth(true), start);
        let reached = self.add(Kind::Until(anything, window, goal), start);
        if always { self.not(reached, start) } else { reached }
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.parser.descend()?;
        let parsed = parse(self);
        self.parser.ascend();
        parsed
    }

    pub fn formula(&mut self) -> Parsed {
        let (start, outer) = (self.parser.tokens.span(), self.open_prefix.take());
        let left = self.implication()?;
        let Token::Word(word @ ("U" | "W" | "R")) = self.parser.tokens.peek() else {
            self.open_prefix = outer;
            return Ok(left);
        };
        self.parser.tokens.advance();
        let window = self.window()?;
        let right = self.nested(Self::formula)?;
        self.open_prefix = outer;
        if word == "U" {
            return Ok(self.add(Kind::Until(left, window, right), start));
        }
        let (not_left, not_right) = (self.not(left, start), self.not(right, start));
        let broken = if word == "R" {
            Kind::Until(not_left, window, not_right)
        } else {
            Kind::Until(not_right, window, self.add(Kind::And(vec![not_left, not_right]), start))
        };
        let broken = self.add(broken, start);
        Ok(self.not(broken, start))
    }

    fn implication(&mut self) -> Parsed {
        let start = self.parser.tokens.span();
        let mut left = self.junction(false)?;
        if self.parser.tokens.eat("<=>") {
            let right = self.junction(false)?;
            let both = vec![self.implies(left, right, start), self.implies(right, left, start)];
            left = self.add(Kind::And(both), start);
        }
        if !self.parser.tokens.eat_any(&["implies", "=>", "->"]) {
            return Ok(left);
        }
        let right = self.nested(Self::implication)?;
        Ok(self.implies(left, right, start))
    }

    fn junction(&mut self, all: bool) -> Parsed {
        let (start, mut operands) = (self.parser.tokens.span(), Vec::new());
        loop {
            operands.push(if all { self.nested(Self::unary)? } else { self.junction(true)? });
            if !(if all { self.parser.tokens.eat_any(&["and", "&"]) } else { self.parser.tokens.eat_or() }) {
                break;
            }
            if let Some(prefix) = self.open_prefix.filter(|_| self.parser.at_temporal()) {
                let warning = Diagnostic::warning("this operator is inside the earlier one, which reaches to the end");
                let warning = warning.at(self.parser.tokens.span(), "inner").at(prefix, "outer");
                self.parser.warn(warning.help("write `(F a) & (G b)` for two conditions, or `F (a & G b)` for one"));
            }
        }
        Ok(if let [only] = operands[..] { only } else { self.joined(all, operands, start) })
    }

    fn joined(&mut self, all: bool, operands: Vec<NodeId>, start: Span) -> NodeId {
        self.add(if all { Kind::And(operands) } else { Kind::Or(operands) }, start)
    }

    fn unary(&mut self) -> Parsed {
        let (start, token) = (self.parser.tokens.span(), self.parser.tokens.peek());
        if let Some(body) = self.parser.operator_body(0) {
            self.operator(body)
        } else if self.parser.at_temporal() {
            self.parser.tokens.advance();
            let window = if token == Token::Word("X") { None } else { Some(self.window()?) };
            let outer = self.open_prefix.replace(start);
            let operand = self.implication()?;
            self.open_prefix = outer;
            Ok(match window {
                Some(window) => self.sometime(token == Token::Word("G"), window, operand, start),
                None => self.add(Kind::Next(operand), start),
            })
        } else if self.parser.tokens.eat_any(&["not", "!"]) {
            let operand = self.nested(Self::unary)?;
            Ok(self.not(operand, start))
        } else if self.parser.tokens.eat_any(&["forall", "exists"]) {
            let is_bracketed = self.parser.tokens.eat("(");
            let whole = self.quantifier(token == Token::Word("forall"), is_bracketed, start)?;
            if is_bracketed {
                self.parser.tokens.expect(")")?;
            }
            Ok(whole)
        } else if self.parser.at_call(&["eventually", "always", "until", "and", "or", "implies"]) {
            self.call()
        } else if !self.parser.bracket_opens_expression() && self.parser.tokens.eat("(") {
            self.ended_by(")")
        } else {
            self.atom()
        }
    }

    pub fn ended_by(&mut self, close: &str) -> Parsed {
        let inner = self.formula()?;
        self.parser.tokens.expect(close).map(|()| inner)
    }

    /// SALMA's spellings.
    fn call(&mut self) -> Parsed {
        let (word, start) = self.parser.tokens.word("an operator")?;
        self.parser.tokens.advance();
        if let "and" | "or" = word {
            let mut operands = vec![self.formula()?];
            while self.parser.tokens.eat(",") {
                operands.push(self.formula()?);
            }
            self.parser.tokens.expect(")")?;
            return Ok(self.joined(word == "and", operands, start));
        }
        if word == "implies" {
            let (condition, consequence) = (self.ended_by(",")?, self.ended_by(")")?);
            return Ok(self.implies(condition, consequence, start));
        }
        let window = Window::closed(0.0, self.time()?);
        self.parser.tokens.expect(",")?;
        if word == "until" {
            let (left, right) = (self.ended_by(",")?, self.ended_by(")")?);
            return Ok(self.add(Kind::Until(left, window, right), start));
        }
        let operand = self.ended_by(")")?;
        Ok(self.sometime(word == "always", window, operand, start))
    }

    /// `x in D: f`, or SALMA's `x : D, f`. The body is read once for each value.
    fn quantifier(&mut self, all: bool, is_bracketed: bool, start: Span) -> Parsed {
        let (Token::Word(name) | Token::Use(name) | Token::Bind(name)) = self.parser.tokens.peek() else {
            return Err(self.parser.tokens.expected("the name of a variable").into());
        };
        self.parser.tokens.advance();
        if !(is_bracketed && self.parser.tokens.eat(":")) {
            self.parser.tokens.expect("in")?;
        }
        let (domain, value) = self.constant("the domain of a quantifier")?;
        let values = value.map(|value| domain.elements_of(&value)).transpose()?.unwrap_or_default();
        let has_more = self.parser.tokens.eat(",") && !is_bracketed;
        if !has_more && !is_bracketed {
            self.parser.tokens.expect(":")?;
        }
        let (body, mut operands) = (self.parser.tokens.position(), Vec::new());
        self.parser.variables.push(name);
        // The body of an empty domain is read too, to find its end, but with no value to check names against.
        for value in values.iter().map(Some).chain(values.is_empty().then_some(None)) {
            self.reread += self.parser.tokens.position() - body;
            if self.reread > WRITTEN_OUT {
                return Err(limits::exceeded(start, "the length of this formula, written out,", WRITTEN_OUT).into());
            }
            self.parser.tokens.return_to(body);
            self.parser.past().values.push(value.cloned());
            let operand =
                self.nested(|this| if has_more { this.quantifier(all, false, start) } else { this.formula() })?;
            self.parser.past().values.pop();
            operands.extend(value.map(|_| operand));
        }
        self.parser.variables.pop();
        Ok(self.joined(all, operands, start))
    }
}

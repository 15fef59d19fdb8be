//! The grammar of expressions.

use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault, Span, limits};

use super::operators::{Binary, Unary};
use super::{Expression, Operation, Reads, Scope};
use crate::lexer::Token;
use crate::parser::Parser;

type Parsed = Result<Expression, Fault>;

const COMPARISONS: [(&str, Binary); 8] = [
    ("=", Binary::Equal),
    ("!=", Binary::Unequal),
    ("<", Binary::Less),
    ("<=", Binary::AtMost),
    (">", Binary::Greater),
    (">=", Binary::AtLeast),
    ("in", Binary::In),
    ("notin", Binary::NotIn),
];
/// The operators that are tighter than comparisons, loosest first.
const LEVELS: [&[(&str, Binary)]; 3] = [
    &[("..", Binary::Range)],
    &[("+", Binary::Add), ("-", Binary::Subtract), ("++", Binary::Union), ("--", Binary::Difference)],
    &[("*", Binary::Multiply), ("/", Binary::Divide), ("mod", Binary::Modulo)],
];

impl Parser<'_> {
    /// A comparison, or a lone value. It stops before a connective. A real or a measure in it makes its `/` exact.
    pub fn comparison(&mut self) -> Parsed {
        let comparison = self.unfolded_comparison()?;
        Ok(self.folded(comparison))
    }

    /// A value. It stops before a comparison.
    pub fn value(&mut self) -> Parsed {
        let mut value = self.level(0)?;
        if self.divides_exactly {
            value.make_real();
        }
        Ok(self.folded(value))
    }

    /// A value that is the same in every state; `what` names it for the error.
    pub fn fixed_value(&mut self, what: &str) -> Parsed {
        let preferred = std::mem::replace(&mut self.prefers_constants, true);
        let value = self.value();
        self.prefers_constants = preferred;
        let value = value?;
        if value.reads == Reads::State {
            self.report(Diagnostic::error(format!("{what} cannot depend on the state")).at(value.span, "this does"));
        }
        Ok(value)
    }

    /// Whether the token at `ahead` would continue an expression that ends just before it.
    pub fn continues_expression(&self, ahead: usize) -> bool {
        let operators = LEVELS.into_iter().flatten().chain(&COMPARISONS);
        operators.map(|(text, _)| *text).chain([".", "["]).any(|text| self.tokens.is(ahead, &[text]))
            || (self.tokens.is(ahead, &["not"]) && self.tokens.is(ahead + 1, &["in"]))
    }

    /// Whether the next token is a bracket that belongs to an expression, and not to the formula around it.
    pub fn bracket_opens_expression(&self) -> bool {
        let after = self.tokens.past(0);
        // After `[e]` or `{e}`, these three start the operand.
        let starts_operand = !self.tokens.at("(") && self.tokens.is(after, &["<", "[", "-"]);
        after > 1 && self.continues_expression(after) && !starts_operand
    }

    /// Settles what `/` means, then works out the parts that are constant. One that has no value is left for later,
    /// as it may never be asked for.
    fn folded(&mut self, mut expression: Expression) -> Expression {
        if expression.has_real() {
            expression.make_real();
        }
        self.fold(&mut expression);
        expression
    }

    fn fold(&mut self, expression: &mut Expression) {
        expression.operands.iter_mut().for_each(|operand| self.fold(operand));
        let is_closed = !matches!(expression.operation, Operation::Variable(_) | Operation::Constant(_))
            && expression.operands.iter().all(|operand| operand.constant().is_some());
        if is_closed && expression.reads == Reads::Nothing {
            let observe = &mut |_| Err(Diagnostic::error("there is no state").into());
            if let Ok(value) = expression.value(&mut Scope { model: self.model, variables: &[], observe }) {
                *expression = Expression::literal(value, expression.span);
            }
        }
    }

    pub(super) fn build(&mut self, operation: Operation, operands: Vec<Expression>, start: Span) -> Parsed {
        let built = Expression::new(operation, operands, self.tokens.since(start));
        if built.height > limits::TREE_NESTING { Err(self.too_deep()) } else { Ok(built) }
    }

    /// An expression between brackets of its own, where connectives are those of the modelling languages.
    pub(super) fn argument(&mut self) -> Parsed {
        let argument = self.disjunction()?;
        Ok(self.folded(argument))
    }

    fn disjunction(&mut self) -> Parsed {
        let start = self.tokens.span();
        let mut left = self.conjunction()?;
        while self.tokens.eat_or() {
            let right = self.conjunction()?;
            left = self.build(Operation::Or, vec![left, right], start)?;
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Parsed {
        let start = self.tokens.span();
        let mut left = self.negation()?;
        while self.tokens.eat_any(&["and", "&"]) {
            let right = self.negation()?;
            left = self.build(Operation::And, vec![left, right], start)?;
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parsed {
        let start = self.tokens.span();
        if self.tokens.eat_any(&["not", "!"]) {
            let operand = self.nested(Self::negation)?;
            return self.build(Operation::Unary(Unary::Not), vec![operand], start);
        }
        let mut comparison = self.unfolded_comparison()?;
        if comparison.is_condition() == Some(true) && comparison.has_real() {
            comparison.make_real();
        }
        Ok(comparison)
    }

    fn operator(&mut self, choices: &[(&str, Binary)]) -> Option<Binary> {
        choices.iter().find(|(text, _)| self.tokens.eat(text)).map(|(_, binary)| *binary)
    }

    fn unfolded_comparison(&mut self) -> Parsed {
        let start = self.tokens.span();
        let left = self.level(0)?;
        let negated = self.tokens.is(1, &["in"]) && self.tokens.eat("not");
        let Some(binary) = self.operator(&COMPARISONS) else { return Ok(left) };
        let right = self.level(0)?;
        self.build(Operation::Binary(if negated { Binary::NotIn } else { binary }), vec![left, right], start)
    }

    fn level(&mut self, level: usize) -> Parsed {
        let Some(operators) = LEVELS.get(level) else { return self.nested(Self::signed) };
        let start = self.tokens.span();
        let mut left = self.level(level + 1)?;
        while let Some(binary) = self.operator(operators) {
            let right = self.level(level + 1)?;
            left = self.build(Operation::Binary(binary), vec![left, right], start)?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed {
        let start = self.tokens.span();
        if self.tokens.eat("-") {
            let operand = self.nested(Self::signed)?;
            return self.build(Operation::Unary(Unary::Negate), vec![operand], start);
        }
        let mut value = self.primary()?;
        loop {
            value = if self.tokens.eat(".") {
                self.selection(value, start)?
            } else if self.tokens.eat("[") {
                let index = self.argument()?;
                self.tokens.expect("]")?;
                self.build(Operation::Binary(Binary::Index), vec![value, index], start)?
            } else {
                return Ok(value);
            };
        }
    }

    fn primary(&mut self) -> Parsed {
        let start = self.tokens.span();
        let token = self.tokens.peek();
        if matches!(token, Token::End | Token::Symbol(_)) && !self.tokens.is(0, &["(", "[", "{", "|"]) {
            return Err(self.tokens.expected("a value").into());
        }
        match self.tokens.advance() {
            Token::Int(n) => Ok(Expression::literal(Value::Int(n), start)),
            Token::Real(x) => Ok(Expression::literal(Value::Real(x), start)),
            Token::Quoted(name) => Ok(self.atom(name, start)),
            Token::Use(name) => match self.variable(name) {
                Some(slot) => self.build(Operation::Variable(slot), Vec::new(), start),
                None => Ok(self.refuse(self.unbound(name, start), start)),
            },
            Token::Bind(name) => {
                let error = Diagnostic::error(format!("`${name}` can bind only a term of an event"));
                Ok(self.refuse(error.at(start, "here").help(format!("to use its value, write `%{name}`")), start))
            }
            Token::Word("if") => {
                let condition = self.argument()?;
                self.tokens.expect("then")?;
                let then = self.disjunction()?;
                self.tokens.expect("else")?;
                let otherwise = self.disjunction()?;
                self.build(Operation::If, vec![condition, then, otherwise], start)
            }
            Token::Word(word @ ("forall" | "exists")) => self.quantified_condition(word == "forall", start),
            Token::Word(name) => self.name(name, start),
            Token::Symbol("(") => {
                let inner = self.disjunction()?;
                self.tokens.expect(")")?;
                Ok(Expression { span: self.tokens.since(start), ..inner })
            }
            Token::Symbol("|") => {
                let preferred = std::mem::take(&mut self.prefers_constants);
                let inner = self.value()?;
                self.prefers_constants = preferred;
                self.tokens.expect("|")?;
                match inner.operation {
                    Operation::Measure(..) => Ok(Expression { span: self.tokens.since(start), ..inner }),
                    _ => self.build(Operation::Unary(Unary::Length), vec![inner], start),
                }
            }
            _ => {
                let (operation, close) =
                    if token == Token::Symbol("[") { (Operation::Vector, "]") } else { (Operation::Set, "}") };
                let items = self.separated(close, Self::argument)?;
                self.build(operation, items, start)
            }
        }
    }

    fn quantified_condition(&mut self, all: bool, start: Span) -> Parsed {
        let (slot, domain) = self.quantified(Self::value)?;
        let body = if self.tokens.eat(",") {
            self.nested(|parser| parser.quantified_condition(all, start))?
        } else {
            self.tokens.expect(":")?;
            self.argument()?
        };
        self.variables.truncate(slot);
        self.build(Operation::Quantifier { all, slot }, vec![domain, body], start)
    }
}

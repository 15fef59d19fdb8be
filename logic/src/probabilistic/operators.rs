//! The grammar of `P`, `S` and `R`, and of the numbers that bound them.

use abccheck_lts::Value;
use abccheck_source::{Diagnostic, Fault};

use super::lookahead::RELATIONS;
use super::parse::{Grammar, Parsed};
use super::{Bound, Kind, Operator, Period, Quantity, Window};
use crate::lexer::Token;
use crate::{Expression, Reads, Scope};

impl Grammar<'_, '_> {
    /// An expression that is known before any run. It has no value after an error, or under an empty quantifier.
    pub fn constant(&mut self, what: &str) -> Result<(Expression, Option<Value>), Fault> {
        let mut expression = self.parser.fixed_value(what)?;
        let variables = self.parser.instantiate(&mut expression)?;
        if expression.reads == Reads::Input {
            let error = Diagnostic::error(format!("{what} cannot depend on an input"));
            self.parser.report(error.at(expression.span, "this does"));
        }
        if expression.reads != Reads::Nothing || expression.has_error() || self.parser.past().is_vacuous() {
            return Ok((expression, None));
        }
        let observe = &mut |_| Err(Diagnostic::error("there is no state").into());
        let value = expression.value(&mut Scope { model: self.parser.model, variables: &variables, observe })?;
        Ok((expression, Some(value)))
    }

    fn number(&mut self, what: &str, range: std::ops::RangeInclusive<f64>, wanted: &str) -> Result<f64, Fault> {
        // `P>=1/2` and `F<=3/2` are not about integers.
        self.parser.divides_exactly = true;
        let constant = self.constant(what);
        self.parser.divides_exactly = false;
        let (expression, value) = constant?;
        let number = value.as_ref().and_then(Value::number).filter(|number| range.contains(number));
        if let (Some(value), None) = (value, number) {
            let error = Diagnostic::error(format!("{what} must be {wanted}, but this is {value}"));
            self.parser.report(error.at(expression.span, "here"));
        }
        Ok(number.unwrap_or(0.0) + 0.0)
    }

    pub fn time(&mut self) -> Result<f64, Fault> {
        self.number("a time bound", 0.0..=f64::MAX, "a finite number that is not negative")
    }

    /// `<=t`, `<t`, `>=t`, `>t`, `=t`, `[a,b]` or nothing.
    pub fn window(&mut self) -> Result<Window, Fault> {
        let (start, token) = (self.parser.tokens.span(), self.parser.tokens.peek());
        let whole = Window::closed(0.0, f64::INFINITY);
        if self.parser.tokens.eat("[") {
            let from = self.time()?;
            self.parser.tokens.expect(",")?;
            let window = Window::closed(from, self.time()?);
            self.parser.tokens.expect("]")?;
            if window.is_empty() && !self.parser.past().is_vacuous() {
                let error = Diagnostic::error("this interval ends before it begins");
                self.parser.report(error.at(self.parser.tokens.since(start), "empty"));
            }
            return Ok(window);
        }
        if !(self.parser.tokens.eat_any(&RELATIONS) || self.parser.tokens.eat("=")) {
            return Ok(whole);
        }
        let time = self.time()?;
        Ok(match token {
            Token::Symbol(relation @ ("<" | "<=")) => Window { to: time, excludes_to: relation == "<", ..whole },
            Token::Symbol(relation @ (">" | ">=")) => Window { from: time, excludes_from: relation == ">", ..whole },
            _ => Window::closed(time, time),
        })
    }

    /// An operator whose `[` is `body` tokens ahead.
    pub fn operator(&mut self, body: usize) -> Parsed {
        let body = self.parser.tokens.position() + body;
        let (letter, start) = self.parser.tokens.word("an operator")?;
        let measure = if letter == "R" { Some(self.measure()?) } else { None };
        // The bracket would otherwise be read as an index of the threshold.
        let bracket = self.parser.tokens.replace(body, Token::Symbol(":"));
        let bound = self.bound(letter != "R");
        self.parser.tokens.replace(body, bracket);
        let bound = bound?;
        self.parser.tokens.expect("[")?;
        let quantity = if let Some((measure, variables)) = measure {
            Quantity::Mean(measure, variables, self.period()?)
        } else if letter == "P" {
            Quantity::Probability(self.ended_by("]")?)
        } else {
            let operand = self.ended_by("]")?;
            self.expect_state(operand, "the formula in `S`");
            Quantity::LongRun(operand)
        };
        Ok(self.add(Kind::Operator(Operator { quantity, bound }), start))
    }

    fn measure(&mut self) -> Result<(Expression, Vec<Value>), Fault> {
        let tokens = &mut self.parser.tokens;
        if !tokens.eat("{") {
            return Err(tokens.expected("`{`").help("name the measure, as in `R{length}=? [ I=1 ]`").into());
        }
        if let Token::Quoted(name) = tokens.peek() {
            tokens.replace(tokens.position(), Token::Word(name));
        }
        let measure = self.parser.present_value("the measure of `R`")?;
        self.parser.tokens.expect("}")?;
        Ok(measure)
    }

    fn bound(&mut self, is_probability: bool) -> Result<Option<Bound>, Fault> {
        let span = self.parser.tokens.span();
        let relation = match self.parser.tokens.advance() {
            Token::Symbol(relation) if RELATIONS.contains(&relation) => relation,
            Token::Symbol("=") if !self.parser.tokens.eat("?") => {
                let error = Diagnostic::error("a bound cannot be an equality").at(span, "here");
                return Err(error.help("write `=?` for the value, or one of `<`, `<=`, `>` and `>=`").into());
            }
            _ => return Ok(None),
        };
        let threshold = if is_probability {
            self.number("a probability", 0.0..=1.0, "between 0 and 1")?
        } else {
            self.number("a threshold", f64::MIN..=f64::MAX, "a finite number")?
        };
        Ok(Some(Bound { threshold, is_lower: relation.starts_with('>'), is_strict: relation.len() == 1 }))
    }

    fn period(&mut self) -> Result<Period, Fault> {
        let tokens = &mut self.parser.tokens;
        let period = match (tokens.peek(), tokens.ahead(1)) {
            (Token::Word(letter @ "I"), Token::Symbol("=")) | (Token::Word(letter @ "C"), Token::Symbol("<=")) => {
                tokens.advance();
                tokens.advance();
                let time = self.time()?;
                if letter == "I" { Period::At(time) } else { Period::UpTo(time) }
            }
            _ if tokens.eat("S") => Period::LongRun,
            (Token::Word("F"), _) | (Token::Word("C"), Token::Symbol("]")) => {
                let error = Diagnostic::error("PRISM's rewards up to a target, or for all time, are not read");
                return Err(error.at(tokens.span(), "here").help("`C<=t` accumulates up to a time").into());
            }
            _ => return Err(tokens.expected("`I=t`, `C<=t` or `S`").into()),
        };
        self.parser.tokens.expect("]").map(|()| period)
    }
}

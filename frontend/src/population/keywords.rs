//! Finds the keywords by their neighbours. The languages' own tools reserve none of ours, so a model may well have an
//! action called `in` or a rate called `sum`.

use super::lexer::{Dialect, Located, Token};

pub(super) fn mark(tokens: &mut [Located<'_>], dialect: Dialect) {
    for at in 1..tokens.len() {
        let Token::Name(word) = tokens[at].1 else { continue };
        let near = |offset: isize| at.checked_add_signed(offset).and_then(|at| tokens.get(at)).map(|token| token.1);
        let before_name = matches!(near(1), Some(Token::Name(_)));
        let starts_statement = matches!(near(-1), Some(Token::Start(..) | Token::Symbol(";")));
        let after_operand = matches!(
            near(-1),
            Some(Token::Name(_) | Token::Process(_) | Token::Number(_) | Token::Symbol(")" | "]" | "|"))
        );
        let is_keyword = match word {
            "params" | "states" | "agents" => dialect == Dialect::Paloma && near(-1) == Some(Token::Symbol("#")),
            "param" | "measure" => before_name,
            "for" | "sum" => before_name && near(2) == Some(Token::Name("in")),
            "in" => matches!(near(-2), Some(Token::Keyword("for" | "sum"))),
            "where" | "and" | "or" => after_operand,
            "not" => matches!(near(1), Some(Token::Name(_) | Token::Number(_) | Token::Symbol("(" | "|"))),
            "nil" => dialect == Dialect::Paloma && near(-1) == Some(Token::Symbol(":=")),
            "set_default_level" | "high" | "low" => dialect == Dialect::Pepa && starts_statement && before_name,
            _ => false,
        };
        if is_keyword {
            tokens[at].1 = Token::Keyword(word);
        } else if dialect == Dialect::Pepa && word.starts_with(char::is_uppercase) {
            tokens[at].1 = Token::Process(word);
        }
    }
}

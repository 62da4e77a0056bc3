//! Parses a formula by precedence climbing.

use std::ops::Range;

use super::FormulaError;
use super::function::Unary;
use super::program::{COMPARISON, FUNCTIONS, Op, POWER, Program, SURFACE, VALUES, VARIADIC, infix};
use super::token::{self, Token};
use crate::error::nearest;

const MAX_BYTES: usize = 1_000_000;
const MAX_NESTING: usize = 200;

type Parsed<T = ()> = Result<T, FormulaError>;

/// The variable `w` is allowed only if `knows_surface`.
pub(super) fn parse(text: &str, knows_surface: bool) -> Parsed<Program> {
    if text.len() > MAX_BYTES {
        let error = FormulaError::new(text, 0..0, format!("there are over {MAX_BYTES} bytes"));
        return Err(error.with_help("give so detailed a surface as a terrain or a mesh"));
    }
    let (token, span) = token::next(text, 0)?;
    let mut parser = Parser { text, token, span, program: Program::default(), knows_surface };
    parser.expression(0, 0)?;
    match parser.token {
        Token::End => Ok(parser.program),
        _ => Err(parser.stray()),
    }
}

struct Parser<'a> {
    text: &'a str,
    token: Token<'a>,
    span: Range<usize>,
    program: Program,
    knows_surface: bool,
}

impl Parser<'_> {
    /// Moves to the next token, and returns the span of the one passed.
    fn advance(&mut self) -> Parsed<Range<usize>> {
        let (token, span) = token::next(self.text, self.span.end)?;
        self.token = token;
        Ok(std::mem::replace(&mut self.span, span))
    }

    fn error(&self, message: impl Into<String>) -> FormulaError {
        FormulaError::new(self.text, self.span.clone(), message)
    }

    /// Reads a value and all following operators of precedence `least` or more.
    fn expression(&mut self, least: u8, depth: usize) -> Parsed {
        if depth > MAX_NESTING {
            let error = self.error(format!("the nesting is over {MAX_NESTING} deep"));
            return Err(error.with_help("`min`, `max` and sums take any number of terms"));
        }
        self.operand(depth)?;
        let mut compared = false;
        while let Token::Symbol(symbol) = self.token
            && let Some((precedence, op)) = infix(symbol)
            && precedence >= least
        {
            if precedence == COMPARISON && std::mem::replace(&mut compared, true) {
                let error = self.error("comparisons do not chain");
                return Err(error.with_help("write `a < b && b < c`"));
            }
            self.advance()?;
            self.expression(POWER.min(precedence + 1), depth + 1)?;
            self.program.push(op);
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Parsed {
        match self.token {
            Token::Number(value) => {
                self.advance()?;
                self.program.push(Op::Constant(value));
            }
            Token::Symbol(sign @ ("-" | "+")) => {
                self.advance()?;
                self.expression(POWER, depth + 1)?;
                if sign == "-" {
                    self.program.push(Op::Unary(Unary::Negate));
                }
            }
            Token::Symbol("(") => {
                let opening = self.advance()?;
                self.expression(0, depth + 1)?;
                self.close(opening)?;
            }
            Token::Name("w") if self.knows_surface => {
                self.advance()?;
                self.program.push(Op::Variable(SURFACE));
            }
            Token::Name(name) => {
                let named = |table: &[(&str, Op)]| table.iter().find(|e| e.0 == name).map(|e| e.1);
                if let Some(op) = named(&VALUES) {
                    self.advance()?;
                    self.program.push(op);
                } else {
                    let op = named(&FUNCTIONS).ok_or_else(|| self.unknown(name))?;
                    self.call(name, op, depth)?;
                }
            }
            Token::Symbol(_) | Token::End => return Err(self.error("a value is missing")),
        }
        Ok(())
    }

    fn call(&mut self, name: &str, op: Op, depth: usize) -> Parsed {
        let span = self.advance()?;
        if self.token != Token::Symbol("(") {
            let error = FormulaError::new(self.text, span, format!("`{name}` is a function"));
            return Err(error.with_help(format!("write `{name}(...)`")));
        }
        let opening = self.span.clone();
        let variadic = VARIADIC.contains(&name);
        let mut count = 0;
        while count == 0 || self.token == Token::Symbol(",") {
            self.advance()?;
            self.expression(0, depth + 1)?;
            count += 1;
            if variadic && count > 2 {
                self.program.push(op);
            }
        }
        self.close(opening)?;
        if count == op.operands() || (variadic && count > 2) {
            self.program.push(op);
            return Ok(());
        }
        let wanted = match op.operands() {
            _ if variadic => "two or more arguments",
            1 => "one argument",
            2 => "two arguments",
            _ => "three arguments",
        };
        Err(FormulaError::new(self.text, span, format!("`{name}` takes {wanted}, not {count}")))
    }

    fn close(&mut self, opening: Range<usize>) -> Parsed {
        match self.token {
            Token::Symbol(")") => self.advance().map(drop),
            Token::End => Err(FormulaError::new(self.text, opening, "this `(` is never closed")),
            _ => Err(self.stray()),
        }
    }

    /// The error for a token that follows a complete value but is no operator.
    fn stray(&self) -> FormulaError {
        match self.token {
            Token::Symbol(")") => self.error("this `)` closes nothing"),
            Token::Symbol(",") => self
                .error("a comma belongs between a function's arguments")
                .with_help("write decimals with a point, as in 0.5"),
            _ => self.error("an operator is missing").with_help("write a product with `*`"),
        }
    }

    fn unknown(&self, name: &str) -> FormulaError {
        let called = self.text[self.span.end..].trim_start().starts_with('(');
        let table: &[(&str, Op)] = if called { &FUNCTIONS } else { &VALUES };
        let names = || table.iter().map(|entry| entry.0);
        let help = match nearest(name, names()) {
            _ if name == "r" => "write the distance from the origin as `hypot(x, y)`".into(),
            _ if name == "w" => "only the `repose` may depend on the surface w".into(),
            _ if name == "xy" => "write a product with `*`".into(),
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the choices are {}", names().collect::<Vec<_>>().join(", ")),
        };
        let kind = if called { "function" } else { "variable" };
        self.error(format!("there is no {kind} of this name")).with_help(help)
    }
}

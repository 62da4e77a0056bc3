//! A formula as instructions for a stack machine, and the names that it may use.

use std::f64::consts::{E, PI};

#[derive(Clone, Copy)]
pub(super) enum Op {
    Constant(f64),
    /// x, y or t, by index.
    Variable(usize),
    Add,
    Subtract,
    Multiply,
    Divide,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    If,
}

const TIME: usize = 2;

pub(super) const VALUES: [(&str, Op); 5] = [
    ("x", Op::Variable(0)),
    ("y", Op::Variable(1)),
    ("t", Op::Variable(TIME)),
    ("pi", Op::Constant(PI)),
    ("e", Op::Constant(E)),
];

/// The functions that take any number of arguments from two up.
pub(super) const VARIADIC: [&str; 3] = ["min", "max", "hypot"];

pub(super) const FUNCTIONS: [(&str, Op); 27] = [
    ("abs", Op::Unary(f64::abs)),
    ("sign", Op::Unary(|a| if a == 0.0 { 0.0 } else { a.signum() })),
    ("floor", Op::Unary(f64::floor)),
    ("ceil", Op::Unary(f64::ceil)),
    ("round", Op::Unary(f64::round)),
    ("sqrt", Op::Unary(f64::sqrt)),
    ("cbrt", Op::Unary(f64::cbrt)),
    ("exp", Op::Unary(f64::exp)),
    ("ln", Op::Unary(f64::ln)),
    ("log", Op::Unary(f64::ln)),
    ("log10", Op::Unary(f64::log10)),
    ("sin", Op::Unary(f64::sin)),
    ("cos", Op::Unary(f64::cos)),
    ("tan", Op::Unary(f64::tan)),
    ("asin", Op::Unary(f64::asin)),
    ("acos", Op::Unary(f64::acos)),
    ("atan", Op::Unary(f64::atan)),
    ("sinh", Op::Unary(f64::sinh)),
    ("cosh", Op::Unary(f64::cosh)),
    ("tanh", Op::Unary(f64::tanh)),
    ("atan2", Op::Binary(f64::atan2)),
    ("pow", Op::Binary(power)),
    ("mod", Op::Binary(f64::rem_euclid)),
    ("min", Op::Binary(|a, b| unless_nan(a, b, a.min(b)))),
    ("max", Op::Binary(|a, b| unless_nan(a, b, a.max(b)))),
    ("hypot", Op::Binary(f64::hypot)),
    ("if", Op::If),
];

/// The precedence of comparisons, which do not chain.
pub(super) const COMPARISON: u8 = 3;
/// The precedence of a power, the only operator that binds tighter than a sign.
pub(super) const POWER: u8 = 6;

/// The precedence and the instruction of an operator between two values.
pub(super) fn infix(symbol: &str) -> Option<(u8, Op)> {
    Some(match symbol {
        "||" => (1, Op::Binary(|a, b| truth(a, b, a != 0.0 || b != 0.0))),
        "&&" => (2, Op::Binary(|a, b| truth(a, b, a != 0.0 && b != 0.0))),
        "<" => (COMPARISON, Op::Binary(|a, b| truth(a, b, a < b))),
        "<=" => (COMPARISON, Op::Binary(|a, b| truth(a, b, a <= b))),
        ">" => (COMPARISON, Op::Binary(|a, b| truth(a, b, a > b))),
        ">=" => (COMPARISON, Op::Binary(|a, b| truth(a, b, a >= b))),
        "+" => (4, Op::Add),
        "-" => (4, Op::Subtract),
        "*" => (5, Op::Multiply),
        "/" => (5, Op::Divide),
        "^" => (POWER, Op::Binary(power)),
        _ => return None,
    })
}

fn unless_nan(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { result }
}

fn truth(a: f64, b: f64, holds: bool) -> f64 {
    unless_nan(a, b, f64::from(holds))
}

fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { unless_nan(base, exponent, base.powf(exponent)) }
}

impl Op {
    /// How many values it takes from the stack. Each instruction leaves one.
    pub fn operands(self) -> usize {
        match self {
            Self::Constant(_) | Self::Variable(_) => 0,
            Self::Unary(_) => 1,
            Self::If => 3,
            _ => 2,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Program {
    ops: Vec<Op>,
    height: usize,
    greatest_height: usize,
}

impl Program {
    /// Appends an instruction, or its result if its operands are constants.
    pub fn push(&mut self, op: Op) {
        self.height = self.height + 1 - op.operands();
        self.greatest_height = self.greatest_height.max(self.height);
        let first = self.ops.len() - op.operands();
        let constant = self.ops[first..].iter().all(|op| matches!(op, Op::Constant(_)));
        self.ops.push(op);
        if constant && op.operands() > 0 {
            let value = execute(&self.ops[first..], &mut [0.0; 3], [0.0; 3]);
            self.ops.truncate(first);
            self.ops.push(Op::Constant(value));
        }
    }

    pub fn uses_time(&self) -> bool {
        self.ops.iter().any(|op| matches!(op, Op::Variable(TIME)))
    }

    pub fn run(&self, variables: [f64; 3]) -> f64 {
        const SMALL: usize = 12;
        if self.greatest_height <= SMALL {
            execute(&self.ops, &mut [0.0; SMALL], variables)
        } else {
            execute(&self.ops, &mut vec![0.0; self.greatest_height], variables)
        }
    }
}

/// Runs instructions. The top of the stack is kept out of `stack`, in a register.
fn execute(ops: &[Op], stack: &mut [f64], variables: [f64; 3]) -> f64 {
    let (mut top, mut height) = (0.0, 0);
    for &op in ops {
        if op.operands() == 0 {
            stack[height] = top;
        }
        height = height + 1 - op.operands();
        top = match op {
            Op::Constant(value) => value,
            Op::Variable(index) => variables[index],
            Op::Add => stack[height] + top,
            Op::Subtract => stack[height] - top,
            Op::Multiply => stack[height] * top,
            Op::Divide => stack[height] / top,
            Op::Unary(function) => function(top),
            Op::Binary(function) => function(stack[height], top),
            Op::If if stack[height].is_nan() => f64::NAN,
            Op::If if stack[height] != 0.0 => stack[height + 1],
            Op::If => top,
        };
    }
    top
}

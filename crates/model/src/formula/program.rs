//! A formula as instructions for a stack machine, and the names that it may use.

use std::f64::consts::{E, PI};

use super::function::{Binary, Unary};

#[derive(Clone, Copy)]
pub(super) enum Op {
    Constant(f64),
    /// One of the [`Variables`], by index.
    Variable(usize),
    Add,
    Subtract,
    Multiply,
    Divide,
    Unary(Unary),
    Binary(Binary),
    If,
}

/// x, y, t and the surface w.
pub(super) type Variables = [f64; 4];
pub(super) const TIME: usize = 2;
pub(super) const SURFACE: usize = 3;

/// A program whose stack is no higher than this runs without allocating.
pub(super) const SMALL_STACK: usize = 12;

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
    ("abs", Op::Unary(Unary::Abs)),
    ("sign", Op::Unary(Unary::Sign)),
    ("floor", Op::Unary(Unary::Floor)),
    ("ceil", Op::Unary(Unary::Ceil)),
    ("round", Op::Unary(Unary::Round)),
    ("sqrt", Op::Unary(Unary::Sqrt)),
    ("cbrt", Op::Unary(Unary::Cbrt)),
    ("exp", Op::Unary(Unary::Exp)),
    ("ln", Op::Unary(Unary::Ln)),
    ("log", Op::Unary(Unary::Ln)),
    ("log10", Op::Unary(Unary::Log10)),
    ("sin", Op::Unary(Unary::Sin)),
    ("cos", Op::Unary(Unary::Cos)),
    ("tan", Op::Unary(Unary::Tan)),
    ("asin", Op::Unary(Unary::Asin)),
    ("acos", Op::Unary(Unary::Acos)),
    ("atan", Op::Unary(Unary::Atan)),
    ("sinh", Op::Unary(Unary::Sinh)),
    ("cosh", Op::Unary(Unary::Cosh)),
    ("tanh", Op::Unary(Unary::Tanh)),
    ("atan2", Op::Binary(Binary::Atan2)),
    ("pow", Op::Binary(Binary::Power)),
    ("mod", Op::Binary(Binary::Mod)),
    ("min", Op::Binary(Binary::Min)),
    ("max", Op::Binary(Binary::Max)),
    ("hypot", Op::Binary(Binary::Hypot)),
    ("if", Op::If),
];

/// The precedence of comparisons, which do not chain.
pub(super) const COMPARISON: u8 = 3;
/// The precedence of a power, the only operator that binds tighter than a sign.
pub(super) const POWER: u8 = 6;

/// The precedence and the instruction of an operator between two values.
pub(super) fn infix(symbol: &str) -> Option<(u8, Op)> {
    Some(match symbol {
        "||" => (1, Op::Binary(Binary::Or)),
        "&&" => (2, Op::Binary(Binary::And)),
        "<" => (COMPARISON, Op::Binary(Binary::Less)),
        "<=" => (COMPARISON, Op::Binary(Binary::AtMost)),
        ">" => (COMPARISON, Op::Binary(Binary::Greater)),
        ">=" => (COMPARISON, Op::Binary(Binary::AtLeast)),
        "+" => (4, Op::Add),
        "-" => (4, Op::Subtract),
        "*" => (5, Op::Multiply),
        "/" => (5, Op::Divide),
        "^" => (POWER, Op::Binary(Binary::Power)),
        _ => return None,
    })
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
    pub ops: Vec<Op>,
    height: usize,
    pub greatest_height: usize,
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
            let value = execute(&self.ops[first..], &mut [0.0; 3], Variables::default());
            self.ops.truncate(first);
            self.ops.push(Op::Constant(value));
        }
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.ops.iter().any(|op| matches!(*op, Op::Variable(index) if index == variable))
    }

    pub fn run(&self, variables: Variables) -> f64 {
        if self.greatest_height <= SMALL_STACK {
            execute(&self.ops, &mut [0.0; SMALL_STACK], variables)
        } else {
            execute(&self.ops, &mut vec![0.0; self.greatest_height], variables)
        }
    }
}

/// Runs instructions. The top of the stack is kept out of `stack`, in a register.
fn execute(ops: &[Op], stack: &mut [f64], variables: Variables) -> f64 {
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
            Op::Unary(function) => function.apply(top),
            Op::Binary(function) => function.apply(stack[height], top),
            Op::If if stack[height].is_nan() => f64::NAN,
            Op::If if stack[height] != 0.0 => stack[height + 1],
            Op::If => top,
        };
    }
    top
}

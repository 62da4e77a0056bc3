//! Runs a formula's program on dual numbers, which gives its derivative in the surface w.

use super::program::{Op, Program, SMALL_STACK, SURFACE, Variables};

/// A value, and its derivative in w.
#[derive(Clone, Copy, Default)]
pub(super) struct Dual {
    pub value: f64,
    pub derivative: f64,
}

impl Dual {
    /// Its share of the derivative of a result, by the chain rule. A value that does not depend on
    /// w has none, even where the partial derivative is not finite.
    fn through(self, partial: f64) -> f64 {
        if self.derivative == 0.0 { 0.0 } else { partial * self.derivative }
    }
}

pub(super) fn run(program: &Program, variables: Variables) -> Dual {
    if program.greatest_height <= SMALL_STACK {
        execute(&program.ops, &mut [Dual::default(); SMALL_STACK], variables)
    } else {
        execute(&program.ops, &mut vec![Dual::default(); program.greatest_height], variables)
    }
}

fn execute(ops: &[Op], stack: &mut [Dual], variables: Variables) -> Dual {
    let mut height = 0;
    for &op in ops {
        height -= op.operands();
        stack[height] = apply(op, &stack[height..], variables);
        height += 1;
    }
    stack[0]
}

fn apply(op: Op, operands: &[Dual], variables: Variables) -> Dual {
    let a = operands[0];
    let b = operands.get(1).copied().unwrap_or_default();
    let of_two = |value: f64, (by_a, by_b): (f64, f64)| Dual {
        value,
        derivative: a.through(by_a) + b.through(by_b),
    };
    match op {
        Op::Constant(value) => Dual { value, derivative: 0.0 },
        Op::Variable(index) => {
            Dual { value: variables[index], derivative: f64::from(index == SURFACE) }
        }
        Op::Add => of_two(a.value + b.value, (1.0, 1.0)),
        Op::Subtract => of_two(a.value - b.value, (1.0, -1.0)),
        Op::Multiply => of_two(a.value * b.value, (b.value, a.value)),
        Op::Divide => {
            let quotient = a.value / b.value;
            of_two(quotient, (1.0 / b.value, -quotient / b.value))
        }
        Op::Unary(function) => {
            let value = function.apply(a.value);
            Dual { value, derivative: a.through(function.derivative(a.value, value)) }
        }
        Op::Binary(function) => {
            let value = function.apply(a.value, b.value);
            of_two(value, function.derivatives(a.value, b.value, value))
        }
        Op::If if a.value.is_nan() => a,
        Op::If if a.value != 0.0 => b,
        Op::If => operands[2],
    }
}

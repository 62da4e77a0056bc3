//! Runs a formula on a stretch of time, by interval arithmetic.
//!
//! Samples can miss a short pulse. An enclosure cannot: it holds every value that the formula takes
//! in the stretch, and every rate of change. It may hold more, by less as the stretch shrinks.

use std::f64::consts::{FRAC_PI_2, PI};

use sandflux_mesh::Point;

use super::Formula;
use super::function::{Binary, Unary};
use super::interval::Interval;
use super::program::{Op, SURFACE, TIME};

/// What a formula, or a part of one, may do in a stretch of time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Enclosure {
    pub value: Interval,
    /// Its derivative in time, which is unbounded if it may jump.
    pub rate: Interval,
    /// Whether it may jump or bend at one time in all places.
    pub switches: bool,
    /// Whether it depends on a place that is not given.
    is_spatial: bool,
}

impl Formula {
    /// What it may do in some times at a place, or else anywhere.
    pub(crate) fn enclose(&self, place: Option<Point>, times: Interval) -> Enclosure {
        let variable = |index: usize| match place {
            _ if index == TIME => Enclosure::new(times, Interval::point(1.0)),
            // As in the samples that an enclosure is held against.
            Some(_) if index == SURFACE => Enclosure::constant(0.0),
            Some(place) => Enclosure::constant(place[index]),
            None => Enclosure { is_spatial: true, ..Enclosure::new(Interval::ALL, Interval::ZERO) },
        };
        let mut stack: Vec<Enclosure> = Vec::with_capacity(self.program.greatest_height);
        for &op in &self.program.ops {
            let first = stack.len() - op.operands();
            let result = match op {
                Op::Constant(value) => Enclosure::constant(value),
                Op::Variable(index) => variable(index),
                _ => apply(op, &stack[first..]),
            };
            stack.truncate(first);
            stack.push(result);
        }
        stack[0]
    }
}

impl Enclosure {
    fn new(value: Interval, rate: Interval) -> Self {
        Self { value, rate, switches: false, is_spatial: false }
    }

    fn constant(value: f64) -> Self {
        Self::new(Interval::around([value]), Interval::ZERO)
    }

    /// A function that is constant but for its jumps.
    fn stepped(value: Interval) -> Self {
        let rate = if value.is_point() { Interval::ZERO } else { Interval::ALL };
        Self::new(value, rate).switching(!value.is_point())
    }

    fn switching(self, switches: bool) -> Self {
        Self { switches, ..self }
    }

    /// 1 where it is not zero, and 0 where it is.
    fn truth(self) -> Interval {
        let certain = !self.value.contains(0.0);
        Interval::around([certain, self.value != Interval::ZERO].map(f64::from))
    }
}

/// An instruction on its operands.
fn apply(op: Op, operands: &[Enclosure]) -> Enclosure {
    let mut result = match (op, operands) {
        (Op::If, &[condition, yes, no]) => return choose(condition, yes, no),
        (Op::Add, [a, b]) => Enclosure::new(a.value + b.value, a.rate + b.rate),
        (Op::Subtract, [a, b]) => Enclosure::new(a.value - b.value, a.rate - b.rate),
        (Op::Multiply, [a, b]) => {
            Enclosure::new(a.value * b.value, a.rate * b.value + a.value * b.rate)
        }
        (Op::Divide, &[a, b]) => quotient(a, b),
        (Op::Unary(function), &[a]) => unary(function, a),
        (Op::Binary(function), &[a, b]) => binary(function, a, b),
        _ => unreachable!("a program gives each instruction its operands"),
    };
    result.is_spatial = operands.iter().any(|operand| operand.is_spatial);
    if operands.iter().all(|operand| operand.rate == Interval::ZERO) {
        result.rate = Interval::ZERO;
    }
    // A switch that depends on the place comes at another time in each.
    let own = result.switches && !result.is_spatial;
    let inherited = operands.iter().any(|operand| operand.switches);
    result.switching((own || inherited) && !result.value.is_point())
}

fn choose(condition: Enclosure, yes: Enclosure, no: Enclosure) -> Enclosure {
    if condition.truth().is_point() {
        return if condition.truth() == Interval::ZERO { no } else { yes };
    }
    let is_steady = condition.rate == Interval::ZERO;
    Enclosure {
        value: yes.value.hull(no.value),
        rate: if is_steady { yes.rate.hull(no.rate) } else { Interval::ALL },
        switches: !condition.is_spatial || condition.switches || yes.switches || no.switches,
        is_spatial: condition.is_spatial || yes.is_spatial || no.is_spatial,
    }
}

/// Dividing the ends keeps a quotient of points equal to what the formula itself gives.
fn quotient(a: Enclosure, b: Enclosure) -> Enclosure {
    let value = if b.value.contains(0.0) {
        a.value * Interval::ALL
    } else {
        let quotients = a.value.ends().map(|a| b.value.ends().map(|b| a / b));
        Interval::around(quotients.into_iter().flatten())
    };
    Enclosure::new(value, (a.rate - value * b.rate) * b.value.recip())
}

/// A function of one value and its derivative are both monotone between the multiples of π/2 if
/// it is periodic, and otherwise on each side of zero.
fn unary(function: Unary, a: Enclosure) -> Enclosure {
    let argument = a.value.clamp(domain(function));
    let Interval { low, high } = argument;
    let is_periodic = matches!(function, Unary::Sin | Unary::Cos | Unary::Tan);
    let has_pole = function == Unary::Tan && (low / PI).round() != (high / PI).round();
    if has_pole {
        return Enclosure::new(Interval::ALL, Interval::ALL);
    }
    if is_periodic && argument.width() >= 2.0 * PI {
        let unit = Interval { low: -1.0, high: 1.0 };
        return Enclosure::new(unit, unit * a.rate);
    }
    let (first, turns) = if is_periodic { ((low / FRAC_PI_2).ceil(), 4) } else { (0.0, 1) };
    let turns = (0..turns).map(|turn| (first + f64::from(turn)) * FRAC_PI_2);
    let arguments = turns.filter(|&turn| low < turn && turn < high).chain([low, high]);
    let value = Interval::around(arguments.clone().map(|x| function.apply(x)));
    if matches!(function, Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Round) {
        return Enclosure::stepped(value);
    }
    if a.rate == Interval::ZERO {
        return Enclosure::new(value, a.rate);
    }
    let slope = Interval::around(arguments.map(|x| function.derivative(x, function.apply(x))));
    let bends = function == Unary::Abs && low < 0.0 && high >= 0.0;
    Enclosure::new(value, slope * a.rate).switching(bends)
}

/// Where a function is defined. An enclosure may stray from that where the formula does not.
fn domain(function: Unary) -> Interval {
    match function {
        Unary::Sqrt | Unary::Ln | Unary::Log10 => Interval { low: 0.0, high: f64::INFINITY },
        Unary::Asin | Unary::Acos => Interval { low: -1.0, high: 1.0 },
        _ => Interval::ALL,
    }
}

fn binary(function: Binary, a: Enclosure, b: Enclosure) -> Enclosure {
    // The range of a function that is monotone in each operand.
    let corners = |a: Interval, b: Interval| {
        let values = a.ends().map(|a| b.ends().map(|b| function.apply(a, b)));
        Interval::around(values.into_iter().flatten())
    };
    match function {
        _ if a.value.is_point() && b.value.is_point() => {
            Enclosure::constant(function.apply(a.value.low, b.value.low))
        }
        Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast => {
            Enclosure::stepped(corners(a.value, b.value))
        }
        Binary::And | Binary::Or => Enclosure::stepped(corners(a.truth(), b.truth())),
        Binary::Min | Binary::Max => {
            let (lower, upper) = if a.value.low <= b.value.low { (a, b) } else { (b, a) };
            let cross = lower.value.high > upper.value.low;
            let rate = match function {
                _ if cross => a.rate.hull(b.rate),
                Binary::Min => lower.rate,
                _ => upper.rate,
            };
            Enclosure::new(corners(a.value, b.value), rate).switching(cross)
        }
        Binary::Hypot => {
            let [across, along] = [a, b].map(|side| unary(Unary::Abs, side).value);
            let value = corners(across, along);
            let unit = Interval { low: -1.0, high: 1.0 };
            let cosine = |side: Enclosure| (side.value * value.recip()).clamp(unit);
            Enclosure::new(value, cosine(a) * a.rate + cosine(b) * b.rate)
        }
        Binary::Atan2 if b.value.low <= 0.0 && a.value.contains(0.0) => {
            Enclosure::new(Interval { low: -PI, high: PI }, Interval::ALL)
        }
        Binary::Atan2 => {
            let square = power_of(a.value, 2.0) + power_of(b.value, 2.0);
            let turn = b.value * a.rate - a.value * b.rate;
            Enclosure::new(corners(a.value, b.value), turn * square.recip())
        }
        Binary::Mod => remainder(a, b),
        Binary::Power if b.value.is_point() => {
            let slope = b.value * power_of(a.value, b.value.low - 1.0);
            Enclosure::new(power_of(a.value, b.value.low), slope * a.rate)
        }
        Binary::Power => unary(Unary::Exp, apply(Op::Multiply, &[b, unary(Unary::Ln, a)])),
    }
}

/// A fixed power is monotone on each side of zero, and needs a whole exponent below it.
fn power_of(base: Interval, exponent: f64) -> Interval {
    let base = if exponent.fract() == 0.0 { base } else { base.clamp(domain(Unary::Sqrt)) };
    if exponent < 0.0 && base.contains(0.0) {
        return Interval::ALL;
    }
    let bases = [base.low, base.high, 0.0_f64.clamp(base.low, base.high)];
    Interval::around(bases.map(|base| Binary::Power.apply(base, exponent)))
}

/// mod(a, b) = a − |b|·floor(a/|b|).
fn remainder(a: Enclosure, b: Enclosure) -> Enclosure {
    let period = unary(Unary::Abs, b);
    let range = Interval { low: 0.0, high: period.value.high };
    if period.value.is_point() {
        let [low, high] = a.value.ends().map(|end| end.rem_euclid(range.high));
        if a.value.width() < 0.5 * range.high && low <= high {
            return Enclosure::new(Interval { low, high }, a.rate);
        }
    } else {
        let turns = unary(Unary::Floor, quotient(a, period)).value;
        if turns.is_point() {
            let value = (a.value - turns * period.value).clamp(range);
            return Enclosure::new(value, a.rate - turns * period.rate);
        }
    }
    Enclosure::new(range, Interval::ALL).switching(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::program::FUNCTIONS;

    /// Every function, of operands that rise, fall and cross zero.
    #[test]
    fn an_enclosure_holds_every_value_and_every_secant() {
        let calls = FUNCTIONS.iter().map(|(name, op)| {
            let operands = ["1.3 * t - 0.9 * x", "2.1 - t * t", "t"];
            format!("{name}({})", operands[..op.operands()].join(", "))
        });
        let others = ["(t - 1)^3 / (t + 2)", "(t - 1)^-2", "t^0.5", "mod(3 * t, 0.7)"];
        let logic = ["t > 1 && t <= 2 || t >= 3 * x", "if(t < 1, t, 0)", "sin(9 * t) * cos(7 * t)"];
        let place = [1.1, 0.0];
        for text in calls.chain(others.into_iter().chain(logic).map(String::from)) {
            let formula = Formula::parse(&text).unwrap();
            for trial in 0..400 {
                let low = 0.0103 * f64::from(trial) - 0.5;
                let width = 0.5_f64.powi(trial % 9);
                let found = formula.enclose(Some(place), Interval { low, high: low + width });
                let at = |k: u8| formula.eval(place, low + width * f64::from(k) / 16.0);
                for k in (0..16).filter(|&k| (at(k) + at(k + 1)).is_finite()) {
                    let secant = (at(k + 1) - at(k)) * 16.0 / width;
                    for (value, hull) in [(at(k), found.value), (secant, found.rate)] {
                        let excess = Interval::point(value).excess_over(hull);
                        assert!(excess <= 1e-9 * (1.0 + value.abs()), "{text}, {low}: {found:?}");
                    }
                }
            }
        }
    }
}

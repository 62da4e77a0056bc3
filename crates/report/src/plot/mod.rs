//! Plots: axes, colour bars, and charts of curves.

mod axes;
mod axis;
mod chart;
mod curve;
mod legend;

pub(crate) use axes::{Axes, EDGE, LABEL, colour_bar, title, upright};
pub(crate) use axis::{Axis, SMALL, widened};
pub use chart::Chart;
pub use curve::{Curve, Style};

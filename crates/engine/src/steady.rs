//! Finds a steady state by very long steps.
//!
//! A step of length τ leaves the residual div Q − f = −ΔW/τ. So one that is ten thousand times as
//! long as the domain takes to fill leaves a ten-thousandth of the source, or less.

mod balance;
mod steps;
pub(crate) mod watch;

pub(crate) use self::balance::balance;
pub(crate) use self::steps::{ends, gross};

//! Tests of the whole: the real schemes under the runner, and the program as users run it.

mod accuracy;
mod common;
mod manual;
mod physics;
mod plugins;
mod pours;
mod program;
mod reference;
mod reports;
mod resume;
mod snapshots;
mod solvers;
mod terrain;

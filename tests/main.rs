//! Tests of the whole: the real schemes under the runner, and the program as users run it.

mod accuracy;
mod adaptive;
mod common;
mod folders;
mod levels;
mod library;
mod manual;
mod physics;
mod plugins;
mod pours;
mod program;
mod recovery;
mod reference;
mod reports;
mod resume;
mod sites;
mod slurm;
mod snapshots;
mod solvers;
mod streams;
mod studies;
mod surveys;
mod terrain;
mod trust;
mod upgrades;
mod yard;

//! What the reports of runs and studies say. `sandflux_report` lays it out.

mod accuracy;
mod adaptive;
mod figures;
mod files;
mod plots;
mod run;
mod stockpile;
mod study;
mod tables;

pub use files::{Files, save};
pub use run::of_run;
pub use stockpile::Surroundings;
pub use study::{check_study, write_study};

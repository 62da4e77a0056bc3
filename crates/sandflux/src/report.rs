//! What the reports of runs and studies say. `sandflux_report` lays it out.

mod accuracy;
mod adaptive;
mod drawdown;
mod figures;
mod files;
mod inventory;
mod marched;
mod plots;
mod run;
mod scene;
mod stockpile;
mod study;
mod tables;
mod yard;

pub use files::Files;
pub(crate) use marched::of_marched;
pub use run::of_run;
pub use stockpile::Surroundings;
pub use study::{check_study, of_study};

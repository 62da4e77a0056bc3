//! Tables, figures and HTML reports.
//!
//! **Not a supported API:** this crate serves the `sandflux` program, and may change in any
//! release.
//!
//! A [`Report`] collects text, [`Table`]s and [`Figure`]s, and gives back the files
//! to write: one offline page, and each table and figure on its own. Figures come
//! from a [`Chart`] of curves, or from a [`Panel`] that views a [`State`].
//!
//! ```
//! use sandflux_report::{Chart, Curve, Report, Style};
//!
//! let errors = vec![[0.04, 2.3e-3], [0.02, 7.8e-4]];
//! let chart = Chart::new("Surface", "h", "error")
//!     .log_log()
//!     .curve(Curve::new("rt0", Style::Marked, errors))
//!     .slope(2.0);
//! let mut report = Report::new("A study");
//! report.figure("orders", "The error against h.", chart.figure());
//! let files = report.into_files();
//! assert!(files.iter().any(|(path, _)| path.ends_with("figures/orders.svg")));
//! ```

mod colour;
mod drawing;
mod escape;
mod field;
mod number;
mod page;
mod plot;
mod table;

pub use drawing::Figure;
pub use escape::csv_text;
pub use field::{
    Backdrop, Choice, Declaration, Elevation, Exact, Focus, Growth, Panel, Scene, Spot, State,
    Stockyard, Strata, Stratum, volume_below, volume_of_columns,
};
pub use number::rounded;
pub use page::Report;
pub use plot::{Chart, Curve, Style};
pub use table::{Cell, Table};

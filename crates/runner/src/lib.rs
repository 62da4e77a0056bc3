//! Cases and studies, under the paths of the first releases. `sandflux` has all of this, and more.
//!
//! A [`Runner`] solves a [`Case`] with a scheme from its registry, and gives a [`Run`].
//! It names no scheme itself. The [`study`] module sweeps a case's parameters.
//! What these pages show is supported; hidden items serve the `sandflux` program alone.
//!
//! ```
//! use std::path::Path;
//!
//! use sandflux_runner::{Case, Runner};
//! use sandflux_scheme::{Factory, Registry};
//!
//! let mut registry = Registry::default();
//! registry.add(Factory::of::<sandflux_scheme_rt0::Rt0>())?;
//! let runner = Runner::new(registry);
//!
//! let text = r#"(
//!     domain: Disk(radius: 1),
//!     sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)],
//!     repose: Slope(0.4),
//!     scheme: "rt0",
//!     h: 0.05, tau: 0.025, t_end: 0.1,
//! )"#;
//! let case = Case::parse("cone.ron", text, Path::new("."), runner.limits())?;
//! let run = runner.run(&case)?;
//!
//! // All the sand stays, in a cone that is about 0.25 high.
//! assert!((run.last().solution.volume(&run.mesh) - 0.1).abs() < 1e-10);
//! assert!((run.summary.thickness.max - 0.25).abs() < 0.02);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use sandflux::{
    Adapt, Case, Error, Extent, Extrapolation, Frame, Limits, Measure, Pile, Reading, Recovered,
    Round, Run, Runner, StepRecord, Store, Summary, Verified, Volume, study,
};

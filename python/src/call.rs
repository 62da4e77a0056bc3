//! All that Python can ask for.

use sandflux::{Error, Fault};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Handle, Path};
use crate::settings::{Context, SHIPPED, Settings};
use crate::{ground, keeping, results, run, study, yard};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    pub settings: Settings,
    pub call: Call,
}

impl Request {
    pub fn parse(text: &[u8]) -> Result<Self, Error> {
        serde_json::from_slice(text).map_err(|cause| {
            // The line and column are of no text that the user has seen.
            let cause = cause.to_string();
            Error::Input(cause.rsplit_once(" at line ").map_or(&*cause, |parts| parts.0).into())
        })
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Call {
    /// The first call, which says where the package's files are.
    Open {
        library: Path,
        plugins: Path,
    },
    Schemes {},
    Ground(ground::Request),
    Heights {
        of: Handle,
    },
    Pour(yard::Request),
    Measure(crate::measure::Request),
    Reclaim(yard::Request),
    Yard(keeping::Request),
    Run(run::Request),
    Mesh(run::Request),
    Study(study::Request),
    Cells {
        of: Handle,
    },
    Frame {
        of: Handle,
        frame: usize,
    },
    Sample(results::Sampling),
    Rasters {
        of: Handle,
    },
    Piles {
        of: Handle,
    },
    Steps {
        of: Handle,
    },
    Report {
        of: Handle,
    },
    Save {
        of: Handle,
        brief: bool,
    },
}

impl Call {
    pub fn answer(self, context: &mut Context) -> Result<Value, Fault> {
        Ok(match self {
            Self::Open { library, plugins } => {
                sandflux::identify_build(&library.0);
                SHIPPED.get_or_init(|| plugins.0);
                json!(env!("CARGO_PKG_VERSION"))
            }
            Self::Schemes {} => schemes(context)?,
            Self::Ground(request) => request.answer(context)?,
            Self::Heights { of } => ground::heights(context, of)?,
            Self::Pour(request) => request.pour(context)?,
            Self::Measure(request) => request.answer(context)?,
            Self::Reclaim(request) => request.reclaim(context)?,
            Self::Yard(request) => request.answer(context)?,
            Self::Run(request) => request.answer(context)?,
            Self::Mesh(request) => request.mesh(context)?,
            Self::Study(request) => request.answer(context)?,
            Self::Cells { of } => results::cells(context, of)?,
            Self::Frame { of, frame } => results::frame(context, of, frame)?,
            Self::Sample(request) => request.answer(context)?,
            Self::Rasters { of } => results::rasters(context, of)?,
            Self::Piles { of } => results::piles(context, of)?,
            Self::Steps { of } => results::steps(context, of)?,
            Self::Report { of } => results::report(context, of)?,
            Self::Save { of, brief } => results::save(context, of, brief)?,
        })
    }
}

fn schemes(context: &Context) -> Result<Value, Error> {
    let library = context.library(&[])?;
    let entries = library.runner().registry().iter().map(|factory| {
        let info = factory.info();
        let options = info.options.iter().map(|option| {
            (option.name.clone(), json!({ "default": option.default, "help": option.help }))
        });
        let entry = json!({
            "summary": info.summary,
            "library": factory.path().map(|path| path.display().to_string()),
            "dimensions": info.dimensions,
            "boundaries": info.boundaries,
            "solvers": info.solvers,
            "options": Value::from_iter(options),
        });
        (info.name.clone(), entry)
    });
    Ok(entries.collect())
}

//! The schemes that are linked into the program, and `sandflux schemes`.

use sandflux_runner::{Error, Runner};
use sandflux_scheme::{Factory, Registry};
use sandflux_scheme_march::March;
use sandflux_scheme_p1::P1;
use sandflux_scheme_rt0::{Rt0, Rt0Upwind};

use crate::output;

/// The scheme of a case on terrain that names none.
pub const ON_TERRAIN: &str = "march";
/// The same, if the case sets a key that only the finite elements have.
pub const ELEMENTS_ON_TERRAIN: &str = "rt0-upwind";
/// The scheme of any other case that names none.
pub const ELSEWHERE: &str = "rt0";

pub fn built_in() -> Result<Registry, Error> {
    let mut registry = Registry::default();
    let elements = [Factory::of::<P1>(), Factory::of::<Rt0>(), Factory::of::<Rt0Upwind>()];
    for factory in elements.into_iter().chain([Factory::of::<March>()]) {
        registry.add(factory).map_err(|error| Error::Input(error.to_string()))?;
    }
    Ok(registry)
}

pub fn main(runner: &Runner) -> Result<(), Error> {
    let entries: Vec<String> = runner.registry().iter().map(describe).collect();
    output::print(entries.join("\n"))
}

fn describe(factory: &Factory) -> String {
    let info = factory.info();
    let dimensions: Vec<String> = info.dimensions.iter().map(usize::to_string).collect();
    let boundaries: Vec<String> = info.boundaries.iter().map(|b| format!("{b:?}")).collect();
    let mut solvers = info.solvers.clone();
    solvers.iter_mut().take(1).for_each(|first| first.push_str(" (default)"));
    let flux = if info.pointwise_flux { "converges pointwise" } else { "converges only weakly" };
    let mut rows = vec![
        ("library", factory.path().map(|path| path.display().to_string()).unwrap_or_default()),
        ("dimensions", dimensions.join(", ")),
        ("boundaries", boundaries.join(", ")),
        ("flux", flux.into()),
        ("solvers", solvers.join(", ")),
    ];
    let options = info.options.iter().map(|o| format!("{}: {} [{}]", o.name, o.help, o.default));
    rows.extend(std::iter::once("options").chain(std::iter::repeat("")).zip(options));
    rows.retain(|(_, text)| !text.is_empty());
    let lines = rows.iter().map(|(label, text)| format!("  {label:<12}{text}\n"));
    format!("{}: {}\n{}", info.name, info.summary, lines.collect::<String>())
}

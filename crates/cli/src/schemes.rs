//! `sandflux schemes`.

use sandflux::{Error, Runner};
use sandflux_scheme::{Factory, Info, Streams};

use crate::output;

pub fn main(runner: &Runner) -> Result<(), Error> {
    let entries: Vec<String> = runner.registry().iter().map(describe).collect();
    output::print(entries.join("\n"))
}

fn describe(factory: &Factory) -> String {
    let info = factory.info();
    let solver = |(index, name): (usize, &String)| {
        let able = info.for_solver(Some(name));
        let notes = [
            (index == 0).then(|| "default".into()),
            (able.dimensions != info.dimensions)
                .then(|| format!("dimensions {}", dimensions(&able))),
            (able.boundaries != info.boundaries).then(|| format!("only {}", boundaries(&able))),
            (able.features != info.features).then(|| format!("takes {}", features(&able))),
        ];
        match notes.into_iter().flatten().collect::<Vec<String>>().join("; ") {
            notes if notes.is_empty() => name.clone(),
            notes => format!("{name} ({notes})"),
        }
    };
    let solvers: Vec<String> = info.solvers.iter().enumerate().map(solver).collect();
    let streams = match info.streams {
        Streams::Carried => "carries a stream over bare steep ground",
        Streams::NotCarried => "cannot carry a stream over bare steep ground, and warns of one",
        _ => "not declared; a stream over bare steep ground draws a warning",
    };
    let sources =
        if info.sampled_sources { "a spread source is poured as many points" } else { "" };
    let flux = if info.pointwise_flux { "converges pointwise" } else { "converges only weakly" };
    let mut rows = vec![
        ("library", factory.path().map(|path| path.display().to_string()).unwrap_or_default()),
        ("dimensions", dimensions(info)),
        ("boundaries", boundaries(info)),
        ("takes", features(info)),
        ("flux", flux.into()),
        ("streams", streams.into()),
        ("sources", sources.into()),
        ("levels", if info.fills_to_level { "fills a place to a level" } else { "" }.into()),
        ("solvers", solvers.join(", ")),
    ];
    let options = info.options.iter().map(|o| format!("{}: {} [{}]", o.name, o.help, o.default));
    rows.extend(std::iter::once("options").chain(std::iter::repeat("")).zip(options));
    rows.retain(|(_, text)| !text.is_empty());
    let lines = rows.iter().map(|(label, text)| format!("  {label:<12}{text}\n"));
    format!("{}: {}\n{}", info.name, info.summary, lines.collect::<String>())
}

fn dimensions(info: &Info) -> String {
    info.dimensions.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
}

fn boundaries(info: &Info) -> String {
    info.boundaries.iter().map(|boundary| format!("{boundary:?}")).collect::<Vec<_>>().join(", ")
}

fn features(info: &Info) -> String {
    if info.features.is_empty() {
        return "only the paper's problem".into();
    }
    info.features.iter().map(|feature| feature.to_string()).collect::<Vec<_>>().join(", ")
}

//! Writes a working scheme to start from, under `plugins` or anywhere else.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::workspace::{self, Failure};

/// The templates are written for a scheme of this name.
const PLACEHOLDER: &str = "my-scheme";

const STUDY: &str = include_str!("../templates/scheme/study.ron");
const TEST: &str = include_str!("../templates/scheme/test.rs");

/// What a manifest outside the workspace ends with.
const STANDALONE: &str = r#"[workspace]
# This resolver gives a build the features that its tests need, so the two share every crate.
resolver = "1"

# The tests solve real cases.
[profile.dev]
opt-level = 1

[profile.dev.package."*"]
opt-level = 2
"#;

/// A scheme to start from.
struct Template {
    name: &'static str,
    manifest: &'static str,
    library: &'static str,
    snapshot: &'static str,
}

/// The first is the default.
const TEMPLATES: [Template; 2] = [
    Template {
        name: "primal",
        manifest: include_str!("../templates/scheme/Cargo.toml.in"),
        library: include_str!("../templates/scheme/lib.rs"),
        snapshot: include_str!("../templates/scheme/errors.snap"),
    },
    Template {
        name: "mixed",
        manifest: include_str!("../templates/mixed/Cargo.toml.in"),
        library: include_str!("../templates/mixed/lib.rs"),
        snapshot: include_str!("../templates/mixed/errors.snap"),
    },
];

/// The crates that a scheme's library is compiled beside, and so cannot be named after.
const CRATES: [&str; 7] = ["std", "core", "alloc", "test", "insta", "tracing", "serde"];

const USAGE: &str = "usage: cargo xtask new-scheme NAME [--from primal|mixed] [--dir FOLDER]";

/// `new-scheme NAME [--from primal|mixed] [--dir FOLDER]`
pub fn run(arguments: &[String]) -> Result<(), Failure> {
    let (name, template, folder) = parse(arguments).ok_or(Failure::Usage(USAGE.into()))?;
    check_name(name)?;
    let root = workspace::root();
    let plugins = root.join("plugins");
    let folder = folder.map_or(plugins.join(name), PathBuf::from);
    let folder = std::path::absolute(&folder).map_err(Failure::at(&folder))?;
    if fs::read_dir(&folder).map_or(folder.exists(), |mut entries| entries.next().is_some()) {
        return Err(Failure::Usage(format!("{} is there already", folder.display())));
    }
    let member = folder.parent() == Some(&plugins);
    write(name, template, &folder, member).map_err(Failure::at(&folder))?;

    let library = name.replace('-', "_");
    println!("Wrote the scheme \"{name}\" in {}. Next:", folder.display());
    if member {
        println!("  cargo xtask check-scheme {name}\n  cargo xtask study {name}");
        println!("  cargo test --release --workspace --test {library}");
    } else {
        println!("  cd {}\n  cargo build --release", folder.display());
        println!("  sandflux check-scheme {name} --plugin target/release/{library}");
        println!("  sandflux study study.ron\n  cargo test --release");
    }
    Ok(())
}

/// The name, the template and the folder.
fn parse(arguments: &[String]) -> Option<(&String, &'static Template, Option<&String>)> {
    let (mut name, mut from, mut folder) = (None, None, None);
    let mut words = arguments.iter();
    while let Some(word) = words.next() {
        let earlier = match word.as_str() {
            "--from" => from.replace(words.next()?),
            "--dir" => folder.replace(words.next()?),
            _ => name.replace(word),
        };
        if earlier.is_some() {
            return None;
        }
    }
    let template = TEMPLATES.iter().find(|template| from.is_none_or(|f| f == template.name))?;
    Some((name?, template, folder))
}

fn check_name(name: &str) -> Result<(), Failure> {
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    if !name.starts_with(|c: char| c.is_ascii_lowercase())
        || !name.chars().all(plain)
        || name.len() > 64
    {
        return Err(Failure::Usage(format!(
            "`{name}` cannot name a scheme: begin with a small letter, and go on with up to 63 \
             small letters, digits, - and _\n{USAGE}"
        )));
    }
    let root = workspace::root();
    let taken = |name: &String| {
        let owners = [
            format!("crates/scheme-{name}"),
            format!("examples/{name}"),
            format!("plugins/{name}"),
            format!("experiments/{name}.ron"),
        ];
        name == "rt0-upwind" || owners.iter().any(|owner| root.join(owner).exists())
    };
    let spellings = [name.replace('-', "_"), name.replace('_', "-")];
    if spellings.iter().any(taken) || CRATES.contains(&name) || name.starts_with("sandflux") {
        return Err(Failure::Usage(format!("a scheme, study or crate is named `{name}` already")));
    }
    Ok(())
}

fn write(name: &str, template: &Template, folder: &Path, member: bool) -> io::Result<()> {
    let library = PLACEHOLDER.replace('-', "_");
    let named = |text: &str| {
        let parts =
            text.split(PLACEHOLDER).map(|part| part.replace(&library, &name.replace('-', "_")));
        parts.collect::<Vec<_>>().join(name)
    };
    let put = |path: &str, text: &str| {
        let path = folder.join(named(path));
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)
    };
    put("src/lib.rs", &named(template.library))?;
    put("tests/my_scheme.rs", &named(TEST))?;
    put("tests/snapshots/errors.snap", &named(template.snapshot))?;
    if member {
        // The program finds a member's library by itself, in whichever profile it is built.
        let lines = STUDY.split_inclusive('\n').filter(|line| !line.contains("plugins:"));
        put("study.ron", &named(&lines.collect::<String>()))?;
        return put("Cargo.toml", &named(template.manifest));
    }
    let root = workspace::root();
    put("study.ron", &named(STUDY))?;
    put(".gitignore", "/target\n/out\n")?;
    // The same versions as the program's give the same numbers.
    put("Cargo.lock", &fs::read_to_string(root.join("Cargo.lock"))?)?;
    let shared = fs::read_to_string(root.join("Cargo.toml"))?;
    put("Cargo.toml", &standalone(&named(template.manifest), &shared, &root))
}

/// Makes a member's manifest stand alone, with what it would inherit written in.
fn standalone(manifest: &str, shared: &str, root: &Path) -> String {
    let inherit = |line: &str| {
        let key = line.strip_suffix(".workspace = true")?;
        let entry = shared.lines().find(|entry| entry.starts_with(&format!("{key} = ")))?;
        let path = entry.split_once("path = \"").and_then(|(_, rest)| rest.split('"').next());
        Some(path.map_or(entry.into(), |path| {
            format!("{key} = {{ path = {} }}", serde_json::json!(root.join(path).to_string_lossy()))
        }))
    };
    let own = manifest.split("[lints]").next().unwrap_or(manifest);
    let lines = own.lines().map(|line| inherit(line).unwrap_or(line.into()) + "\n");
    lines.collect::<String>() + STANDALONE
}

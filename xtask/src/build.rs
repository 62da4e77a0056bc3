//! Builds the program and the plugins, and puts the plugins where the program finds them.

use std::env::{self, consts::DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use serde_json::Value;

use crate::workspace::{self, Failure};

/// What a build made.
pub struct Built {
    pub program: PathBuf,
    /// The library of each crate under `plugins`.
    pub plugins: Vec<PathBuf>,
}

impl Built {
    /// The program, to be run at the top of the checkout.
    pub fn sandflux(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.current_dir(workspace::root());
        if env::var_os("SANDFLUX_PLUGINS").is_some() {
            // The variable hides the folder beside the program.
            command.args(self.plugins.iter().flat_map(|path| [Path::new("--plugin"), path]));
        }
        command
    }
}

/// `build`
pub fn run(arguments: &[String]) -> Result<(), Failure> {
    if !arguments.is_empty() {
        return Err(Failure::Usage("`build` takes no arguments".into()));
    }
    let Built { program, plugins } = all()?;
    [program].iter().chain(&plugins).for_each(|path| println!("{}", path.display()));
    Ok(())
}

/// `check-scheme NAME [FLAGS]`
pub fn check_scheme(arguments: &[String]) -> Result<(), Failure> {
    workspace::run(all()?.sandflux().arg("check-scheme").args(arguments))
}

/// Builds the whole workspace, as `cargo build --release` does, so that the two share
/// their work. `SANDFLUX_PROFILE` names another profile.
pub fn all() -> Result<Built, Failure> {
    let profile = env::var("SANDFLUX_PROFILE").unwrap_or("release".into());
    let mut cargo = workspace::cargo();
    cargo.args(["build", "--workspace", "--exclude", "xtask", "--profile", &profile]);
    cargo.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit());
    let output = cargo.output().map_err(|e| Failure::Other(format!("cannot run cargo: {e}")))?;
    if !output.status.success() {
        return Err(Failure::Status(1));
    }

    let sources = workspace::root().join("plugins");
    let (mut program, mut plugins) = (None, Vec::new());
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        let message = message.map_err(|e| Failure::Other(format!("cannot read cargo: {e}")))?;
        if message["target"]["name"] == "sandflux" {
            program = message["executable"].as_str().map(PathBuf::from).or(program);
        }
        if message["manifest_path"].as_str().is_some_and(|p| Path::new(p).starts_with(&sources)) {
            let files = message["filenames"].as_array().into_iter().flatten();
            let libraries = files.filter_map(Value::as_str).filter(|f| f.ends_with(DLL_SUFFIX));
            plugins.extend(libraries.map(PathBuf::from));
        }
    }
    plugins.sort();
    let program = program.ok_or(Failure::Other("cargo built no program `sandflux`".into()))?;
    let folder = program.with_file_name("plugins");
    offer(&plugins, &folder).map_err(Failure::at(&folder))?;
    Ok(Built { program, plugins })
}

/// Links each library into the plugin folder, so that a later `cargo build` shows there
/// too, and removes the links of crates that are gone.
fn offer(libraries: &[PathBuf], folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let names: Vec<_> = libraries.iter().filter_map(|library| library.file_name()).collect();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name());
        let ours = fs::read_link(&path).is_ok_and(|to| to == Path::new("..").join(&name));
        if ours != names.contains(&&*name) {
            fs::remove_file(path)?;
        }
    }
    for name in names.into_iter().filter(|name| !folder.join(name).exists()) {
        #[cfg(unix)]
        std::os::unix::fs::symlink(Path::new("..").join(name), folder.join(name))?;
        #[cfg(not(unix))]
        fs::copy(folder.with_file_name(name), folder.join(name))?;
    }
    Ok(())
}

//! The keywords that all calls share, and the library that they set up.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use sandflux::{Cancel, Error, Folder, Limits, Progress, Sandflux, Setting, Store, Wording};
use serde::Deserialize;

use crate::exchange::{Inputs, Outputs, Path, paths};

/// The folder of the plugins in the wheel.
pub static SHIPPED: OnceLock<PathBuf> = OnceLock::new();

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub threads: usize,
    pub verbose: usize,
    pub out: Option<Path>,
    plugin: Vec<Path>,
    verify: bool,
    reuse: bool,
    overwrite: bool,
    checkpoint_seconds: Option<f64>,
    max_cells: Option<u64>,
    max_raster_cells: Option<u64>,
    max_steps: Option<usize>,
    max_runs: Option<usize>,
    max_nesting: Option<usize>,
    max_file_bytes: Option<u64>,
    max_ron_bytes: Option<u64>,
    max_records: Option<usize>,
    max_outlines: Option<usize>,
    max_corners: Option<usize>,
    max_gates: Option<usize>,
}

/// Writes a setting with a value of one word as a keyword. `key: value` stands for any key of a case.
pub fn keywords() -> Wording {
    Wording::new(|Setting { key, value, .. }| {
        let value = value.filter(|value| key != "key" && !value.contains(char::is_whitespace))?;
        Some(format!("{key}={value}"))
    })
}

/// What a call works with.
pub struct Context {
    pub settings: Settings,
    pub inputs: Inputs,
    pub outputs: Outputs,
    pub cancel: Cancel,
    pub progress: Arc<dyn Fn(Progress<'_>) + Send + Sync>,
}

impl Context {
    pub fn limits(&self) -> Limits {
        let (given, mut limits) = (&self.settings, Limits::default());
        limits.data.cells = given.max_cells.unwrap_or(limits.data.cells);
        limits.data.raster_cells = given.max_raster_cells.unwrap_or(limits.data.raster_cells);
        limits.data.file_bytes = given.max_file_bytes.unwrap_or(limits.data.file_bytes);
        limits.steps = given.max_steps.unwrap_or(limits.steps);
        limits.runs = given.max_runs.unwrap_or(limits.runs);
        limits.nesting = given.max_nesting.unwrap_or(limits.nesting);
        limits.ron_bytes = given.max_ron_bytes.unwrap_or(limits.ron_bytes);
        limits.records = given.max_records.unwrap_or(limits.records);
        limits.outlines = given.max_outlines.unwrap_or(limits.outlines);
        limits.corners = given.max_corners.unwrap_or(limits.corners);
        limits.gates = given.max_gates.unwrap_or(limits.gates);
        limits
    }

    /// The folder to write to, if one is asked for.
    pub fn folder(&self) -> Option<Folder> {
        let Settings { out, overwrite, .. } = &self.settings;
        out.as_ref().map(|out| Folder::new(&out.0).with_overwrite(*overwrite))
    }

    /// The library with the call's plugins, and with those that a file asks for.
    pub fn library(&self, plugins: &[PathBuf]) -> Result<Sandflux, Error> {
        let Settings { plugin, verify, reuse, checkpoint_seconds, .. } = &self.settings;
        let progress = self.progress.clone();
        let library = (load(&[&paths(plugin)[..], plugins].concat())?.with_limits(self.limits()))
            .with_cancel(self.cancel.clone())
            .with_progress(move |now| progress(now))
            .with_wording(keywords())
            .with_verification(*verify);
        let Some(folder) = self.folder() else { return Ok(library) };
        let interval = checkpoint_seconds.map(Duration::try_from_secs_f64).transpose();
        let interval =
            interval.map_err(|cause| Error::Input(format!("`checkpoint_seconds`: {cause}")));
        let store = Store::new(folder.path()).with_other_builds(*reuse);
        Ok(library.with_store(interval?.into_iter().fold(store, Store::with_interval)))
    }
}

/// What this process has loaded.
struct Loaded {
    /// The library for calls that ask for no plugin, and the folders that it has its own from. To
    /// fingerprint them again would take longer than a small pour.
    plain: Option<(Option<OsString>, Sandflux)>,
    fingerprints: BTreeMap<PathBuf, String>,
}

fn load(asked: &[PathBuf]) -> Result<Sandflux, Error> {
    static LOADED: Mutex<Loaded> =
        Mutex::new(Loaded { plain: None, fingerprints: BTreeMap::new() });
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    let folders = std::env::var_os("SANDFLUX_PLUGINS");
    if let Some((_, plain)) = loaded.plain.as_ref().filter(|it| asked.is_empty() && it.0 == folders)
    {
        return Ok(plain.clone());
    }
    let announce = |path: &std::path::Path| tracing::info!("loading the plugin {}", path.display());
    let (library, faults) = Sandflux::load(asked, SHIPPED.get().map(|it| &**it), announce);
    for factory in library.runner().registry().iter() {
        let Some((path, now)) = factory.path().zip(factory.fingerprint()) else { continue };
        // The system would give the old code again, and its runs would be stored as the new one's.
        if loaded.fingerprints.entry(path.into()).or_insert_with(|| now.into()) != now {
            let message = format!("the plugin {} has changed since it was loaded", path.display());
            return Err(Error::Input(message).with_help("start Python again to use the new one"));
        }
    }
    if !faults.is_empty() {
        return Err(Error::Input(faults.join("\n")));
    }
    if asked.is_empty() {
        loaded.plain = Some((folders, library.clone()));
    }
    Ok(library)
}

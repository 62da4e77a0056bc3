//! Finds the scheme libraries to load, and loads them.

use std::env;
use std::path::{Path, PathBuf};

use sandflux_scheme::Registry;

use crate::schemes;

/// A list of folders, written like `PATH`, that replaces the one of the shipped plugins.
const FOLDERS: &str = "SANDFLUX_PLUGINS";

/// The built-in schemes and all plugins that loaded.
pub struct Loaded {
    pub registry: Registry,
    /// Why each library that was asked for did not load.
    pub faults: Vec<String>,
    /// Likewise for those that were only found in a plugin folder.
    pub skipped: Vec<String>,
}

/// Loads the libraries asked for, and then those in the plugin folders. The first to
/// claim a name keeps it.
pub fn load(asked: &[PathBuf], shipped: Option<&Path>, announce: fn(&Path)) -> Loaded {
    let mut registry = schemes::built_in();
    registry.on_load(announce);
    let faults = asked.iter().flat_map(|path| load_path(&mut registry, path, true)).collect();
    let skipped: Vec<String> = folders(shipped)
        .iter()
        .flat_map(|folder| load_path(&mut registry, folder, false))
        .collect();
    skipped.iter().for_each(|fault| tracing::warn!("{fault}"));
    Loaded { registry, faults, skipped }
}

/// The working folder is never searched: to load a library is to run it.
fn folders(shipped: Option<&Path>) -> Vec<PathBuf> {
    if let Some(list) = env::var_os(FOLDERS) {
        return env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty()).collect();
    }
    shipped.filter(|folder| folder.is_dir()).map(Path::to_owned).into_iter().collect()
}

/// Loads a library, or each one in a folder, and returns what went wrong.
fn load_path(registry: &mut Registry, path: &Path, asked: bool) -> Vec<String> {
    let shown = path.display();
    let libraries = match path.is_dir().then(|| Registry::libraries_in(path)) {
        None => vec![path.to_owned()],
        Some(Ok(found)) if found.is_empty() && asked => {
            return vec![format!("cannot load plugins from {shown}: the folder has no library")];
        }
        Some(Ok(found)) => found,
        Some(Err(cause)) => return vec![format!("cannot load plugins from {shown}: {cause}")],
    };
    libraries.iter().filter_map(|path| Some(registry.load(path).err()?.to_string())).collect()
}

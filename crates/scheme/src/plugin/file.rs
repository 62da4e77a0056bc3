//! Finds a plugin's file and fingerprints it, without running any of it.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX, DLL_SUFFIX};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::factory::Library;

/// How ELF, Mach-O, universal and Windows libraries begin.
const SIGNATURES: [&[u8]; 4] = [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ"];

pub fn libraries_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == DLL_EXTENSION));
    paths.sort();
    Ok(paths)
}

/// The file of this name, or else the library that cargo builds for a crate of this name.
fn existing(path: &Path) -> Option<PathBuf> {
    let stem = path.file_name().unwrap_or_default().to_string_lossy().replace('-', "_");
    let decorated = path.with_file_name(format!("{DLL_PREFIX}{stem}{DLL_SUFFIX}"));
    [path.to_owned(), decorated].into_iter().find(|path| path.is_file())
}

/// Where cargo builds what belongs in a crate's `target`, if `CARGO_TARGET_DIR` moves that folder.
fn moved(path: &Path) -> Option<PathBuf> {
    let folder = std::env::var_os("CARGO_TARGET_DIR")?;
    let is_target =
        |up: &&Path| up.ends_with("target") && up.with_file_name("Cargo.toml").is_file();
    let target = path.ancestors().find(is_target)?;
    Some(target.parent()?.join(folder).join(path.strip_prefix(target).ok()?))
}

pub fn inspect(path: &Path) -> Result<Library, String> {
    let path =
        moved(path).and_then(|moved| existing(&moved)).or(existing(path)).unwrap_or(path.into());
    // The system would search its own folders for a name that is not a full path.
    let path = fs::canonicalize(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file; has it been built?".into(),
        _ => error.to_string(),
    })?;
    let no_library = || {
        format!(
            "it is not a library; give the {DLL_SUFFIX} file that cargo builds from a crate with \
             crate-type = [\"cdylib\"]"
        )
    };
    if !path.is_file() {
        return Err(no_library());
    }
    let mut file = File::open(&path).map_err(|error| error.to_string())?;
    let mut header = [0; 64];
    if file.read_exact(&mut header).is_err() || !SIGNATURES.iter().any(|s| header.starts_with(s)) {
        return Err(no_library());
    }
    let mut digest = Sha256::new_with_prefix(header);
    let rest = io::copy(&mut file, &mut digest).map_err(|error| error.to_string())?;
    if rest + (header.len() as u64) < least_length(&header) {
        return Err("the file is cut short; build or copy it again".into());
    }
    Ok(Library { path, fingerprint: format!("{:x}", digest.finalize()) })
}

/// Where the section table of a 64-bit little-endian ELF file ends. The system's loader
/// does not check this, and crashes on a file that was cut short.
fn least_length(header: &[u8; 64]) -> u64 {
    if !header.starts_with(b"\x7fELF\x02\x01") {
        return 0;
    }
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte));
    number(&header[40..48]).saturating_add(number(&header[58..60]) * number(&header[60..62]))
}

//! Where an inventory comes from: who surveyed what, and the files that it was made from.

use std::fs::File;
use std::path::{Path, PathBuf};

use sandflux_formats::terrain::sidecars;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::ground::Ground;

/// What a report says of a survey, in the user's own words.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Particulars {
    /// The name of the site.
    pub site: Option<String>,
    /// The date of the survey.
    pub date: Option<String>,
    /// Who made it.
    pub surveyor: Option<String>,
}

/// A file as it was when the piles were measured.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Checksum {
    /// What it holds: `survey`, `base` or `outlines`.
    pub role: &'static str,
    /// Its name, without its folder.
    pub name: String,
    /// Its size.
    pub bytes: u64,
    /// Its SHA-256 digest, in hexadecimal.
    pub sha256: String,
}

impl Checksum {
    /// `None` for a pipe, which cannot be read twice, and for a file that has gone.
    fn of(role: &'static str, path: &Path) -> Option<Self> {
        let mut file = path.is_file().then(|| File::open(path).ok()).flatten()?;
        let mut digest = Sha256::new();
        let bytes = std::io::copy(&mut file, &mut digest).ok()?;
        let name = path.file_name()?.display().to_string();
        Some(Self { role, name, bytes, sha256: format!("{:x}", digest.finalize()) })
    }
}

pub(super) fn checksums(
    survey: &Ground,
    base: Option<&Ground>,
    outlines: &[PathBuf],
) -> Vec<Checksum> {
    let files = |ground: &Ground| {
        let own = ground.case().files().into_iter().map(|(_, path)| path);
        Vec::from_iter(own.flat_map(|path| [vec![path.clone()], sidecars(&path)].concat()))
    };
    let roles = [
        ("survey", files(survey)),
        ("base", base.map(files).unwrap_or_default()),
        ("outlines", outlines.to_vec()),
    ];
    let mut seen = std::collections::HashSet::new();
    let all = roles.iter().flat_map(|(role, paths)| paths.iter().map(move |path| (*role, path)));
    all.filter(|file| seen.insert(*file))
        .filter_map(|(role, path)| Checksum::of(role, path))
        .collect()
}

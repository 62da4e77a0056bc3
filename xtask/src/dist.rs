//! Packs the program, the plugins and the manual into an archive.

use std::env::consts::{ARCH, OS};
use std::path::Path;
use std::process::Command;
use std::{fs, io};

use crate::build;
use crate::workspace::{self, Failure};

/// What goes with the program, from the top of the checkout.
const EXTRAS: [&str; 4] = ["README.md", "docs", "experiments", "crates/report/FONT-LICENSE"];

/// `dist`: prints the path of the archive.
pub fn run(arguments: &[String]) -> Result<(), Failure> {
    if !arguments.is_empty() {
        return Err(Failure::Usage("`dist` takes no arguments".into()));
    }
    let built = build::all()?;
    let name = format!("sandflux-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = workspace::root().join("target/dist");
    let stage = folder.join(&name);
    let fill = || {
        if stage.exists() {
            fs::remove_dir_all(&stage)?;
        }
        copy_into(&built.program, &stage)?;
        built.plugins.iter().try_for_each(|plugin| copy_into(plugin, &stage.join("plugins")))?;
        let extras = EXTRAS.map(|extra| workspace::root().join(extra));
        extras.iter().filter(|extra| extra.exists()).try_for_each(|extra| copy_into(extra, &stage))
    };
    fill().map_err(Failure::at(&stage))?;

    let (partial, archive) = (format!("{name}.partial"), folder.join(format!("{name}.tar.gz")));
    workspace::run(Command::new("tar").current_dir(&folder).args(["-czf", &partial, &name]))?;
    fs::rename(folder.join(partial), &archive).map_err(Failure::at(&archive))?;
    fs::remove_dir_all(&stage).map_err(Failure::at(&stage))?;
    println!("{}", archive.display());
    Ok(())
}

/// Copies a file, or a folder with all that is in it, into another folder.
fn copy_into(source: &Path, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let target = folder.join(source.file_name().unwrap_or_default());
    if source.is_dir() {
        fs::read_dir(source)?.try_for_each(|entry| copy_into(&entry?.path(), &target))
    } else {
        fs::copy(source, target).map(drop)
    }
}

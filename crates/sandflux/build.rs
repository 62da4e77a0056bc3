//! Embeds the studies of `experiments`, so that their names work anywhere.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| env::var_os(name).ok_or_else(|| io::Error::other("run this by cargo"));
    println!("cargo::rerun-if-changed=../../experiments");
    let mut entries = Vec::new();
    for entry in fs::read_dir("../../experiments")? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".ron")) {
            entries.push(format!("({name:?}, {:?})", fs::read_to_string(&path)?));
        }
    }
    entries.sort();
    let list = format!("&[{}]", entries.join(", "));
    fs::write(Path::new(&variable("OUT_DIR")?).join("studies.rs"), list)
}

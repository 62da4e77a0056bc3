//! Tells one build of the program from another.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use sandflux_scheme::Factory;
use twox_hash::XxHash3_128;

/// The digest of the shared library that holds this code, if one does.
static LIBRARY: OnceLock<String> = OnceLock::new();

/// The digest of the file that holds this code: that library, or else the running program.
pub(crate) static PROGRAM: LazyLock<String> = LazyLock::new(|| {
    // The link in /proc stays true if the file is replaced while the program runs.
    let program =
        || File::open("/proc/self/exe").or_else(|_| std::env::current_exe().and_then(File::open));
    LIBRARY.get().cloned().unwrap_or_else(|| digest(program()))
});

/// Ties stored runs to the shared library at this path, and not to the program that has loaded it,
/// which an upgrade of the library would leave as it was. Call it before anything is solved.
pub fn identify_build(library: &Path) {
    LIBRARY.get_or_init(|| digest(File::open(library)));
}

/// A build that cannot read itself reuses nothing.
fn digest(file: io::Result<File>) -> String {
    file.and_then(quick_digest).unwrap_or_else(|_| format!("{:?}", std::time::SystemTime::now()))
}

/// The start of the program's digest, and of that of the scheme's library if it has one.
pub(crate) fn name(scheme: &Factory) -> String {
    let library = scheme.fingerprint().map_or(String::new(), |digest| format!("+{digest:.12}"));
    format!("{:.12}{library}", *PROGRAM)
}

/// Tells builds apart far sooner than SHA-256 would. Every command pays for this.
fn quick_digest(file: File) -> io::Result<String> {
    let (mut reader, mut hasher) = (BufReader::with_capacity(1 << 17, file), XxHash3_128::new());
    while let block @ [_, ..] = reader.fill_buf()? {
        hasher.write(block);
        let length = block.len();
        reader.consume(length);
    }
    Ok(format!("{:x}", hasher.finish_128()))
}

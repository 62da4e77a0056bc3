//! The `sandflux` program.

use std::env;
use std::process::ExitCode;

use sandflux_cli::Invocation;

fn main() -> ExitCode {
    let program = env::current_exe().ok();
    let real = program.as_ref().and_then(|path| path.canonicalize().ok());
    ExitCode::from(sandflux_cli::main(Invocation {
        program: program.into_iter().map(Into::into).collect(),
        arguments: env::args_os().skip(1).collect(),
        plugins: real.map(|path| path.with_file_name("plugins")),
    }))
}

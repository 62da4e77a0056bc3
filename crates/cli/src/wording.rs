//! The program's words for the library's settings, which are flags here.

use sandflux::{Error, Fault, Setting, Wording};

/// The flags of every command that writes results, but for the limits.
const COMMON: [&str; 3] = ["out", "overwrite", "plugin"];

/// Names the flags that every command has.
pub fn common() -> Wording {
    with_flags(Vec::new())
}

/// For a command whose settings are all flags, which `A` declares.
pub fn of_command<A: clap::Args>() -> Wording {
    let command = A::augment_args(clap::Command::new(""));
    with_flags(command.get_arguments().filter_map(|flag| Some(flag.get_long()?.into())).collect())
}

/// An error in the words of such a command.
pub fn of_error<A: clap::Args>(error: impl Into<Fault>) -> Error {
    error.into().worded(&of_command::<A>()).into()
}

fn with_flags(flags: Vec<String>) -> Wording {
    let is_flag = move |key: &str| {
        key.starts_with("max_") || COMMON.contains(&key) || flags.contains(&key.replace('_', "-"))
    };
    Wording::new(move |setting| is_flag(setting.key).then(|| flag(setting)))
        .with_facts(|setting| Some(flag(setting)))
}

fn flag(Setting { key, value, .. }: Setting<'_>) -> String {
    let flag = key.replace('_', "-");
    value.map_or(format!("--{flag}"), |value| format!("--{flag} {value}"))
}

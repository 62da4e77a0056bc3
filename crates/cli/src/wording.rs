//! Puts the library's messages in the program's words: its settings are flags here.

/// The flags of every command, but for the limits.
const COMMON: [&str; 2] = ["out", "plugin"];

/// A message with the flags that every command has.
pub fn common(text: &str) -> String {
    flagged(text, &|key| key.starts_with("max_") || COMMON.contains(&key))
}

/// A message of a command whose settings are all flags, which `A` declares.
pub fn of_command<A: clap::Args>(text: &str) -> String {
    let command = A::augment_args(clap::Command::new(""));
    let is_flag = |key: &str| {
        command.get_arguments().any(|flag| flag.get_long() == Some(&key.replace('_', "-")))
    };
    common(&flagged(text, &is_flag))
}

/// Likewise for an error.
pub fn of_error<A: clap::Args>(mut error: sandflux::Error) -> sandflux::Error {
    if let sandflux::Error::Input(text) | sandflux::Error::Solve(text) = &mut error {
        *text = of_command::<A>(text);
    }
    error
}

/// Names by their flags the settings that gave a reading its unit and its scale.
pub fn of_reading(reading: &mut sandflux::Reading) {
    for fact in reading.conversions.iter_mut().chain([&mut reading.unit_source]) {
        *fact = flagged(fact, &|_| true).replace('`', "");
    }
}

/// Writes `` `key` `` as `` `--key` ``, and `` `key: value` `` as `` `--key value` ``.
fn flagged(text: &str, is_flag: &dyn Fn(&str) -> bool) -> String {
    let parts: Vec<&str> = text.split('`').collect();
    let part = |(index, part): (usize, &&str)| {
        let (key, value) =
            part.split_once(": ").map_or((*part, None), |(key, value)| (key, Some(value)));
        match index > 0 && index + 1 < parts.len() && is_flag(key) {
            true => format!(
                "--{}{}",
                key.replace('_', "-"),
                value.map_or(String::new(), |v| format!(" {v}"))
            ),
            false => (*part).to_owned(),
        }
    };
    parts.iter().enumerate().map(part).collect::<Vec<_>>().join("`")
}

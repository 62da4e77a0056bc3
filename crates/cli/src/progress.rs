//! Progress bars on standard error, drawn only if it is a terminal.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// Bars by name. As a writer, it prints above them.
#[derive(Clone)]
pub struct Progress {
    display: MultiProgress,
    bars: Arc<Mutex<HashMap<String, ProgressBar>>>,
}

impl Progress {
    pub fn new() -> Self {
        Self { display: MultiProgress::new(), bars: Arc::default() }
    }

    /// Changes the bar of this name, which is made if it is new.
    pub fn update(&self, name: &str, change: impl FnOnce(&ProgressBar)) {
        if self.display.is_hidden() {
            return;
        }
        let mut bars = self.bars.lock().unwrap_or_else(PoisonError::into_inner);
        change(bars.entry(name.into()).or_insert_with(|| {
            let template = "{elapsed:>4} {bar:24} {pos:>4}/{len:<4} {wide_msg}";
            let style = ProgressStyle::with_template(template);
            let bar = self.display.add(ProgressBar::new(1).with_finish(ProgressFinish::AndClear));
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            bar.set_message(name.to_owned());
            bar.enable_steady_tick(Duration::from_millis(500));
            bar
        }));
    }

    /// Shows that `done` of `total` are done.
    pub fn show(&self, name: &str, done: usize, total: usize) {
        self.update(name, |bar| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        });
    }

    pub fn remove(&self, name: &str) {
        self.bars.lock().unwrap_or_else(PoisonError::into_inner).remove(name);
    }

    pub fn clear(&self) {
        self.bars.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

impl Write for Progress {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.display.suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

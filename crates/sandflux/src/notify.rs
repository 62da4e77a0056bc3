//! Adds notices to the summary of a run.

use sandflux_engine::Summary;
use sandflux_notice::{Notice, Wording};

pub(crate) trait Notify {
    fn notify(&mut self, notices: impl IntoIterator<Item = Notice>);

    fn word(&mut self, wording: &Wording);

    fn warn(&mut self, code: &str, message: impl Into<String>) {
        self.notify([Notice::new(code, message)]);
    }
}

impl Notify for Summary {
    fn notify(&mut self, notices: impl IntoIterator<Item = Notice>) {
        self.warnings.extend(notices.into_iter().map(|notice| notice.message));
    }

    fn word(&mut self, wording: &Wording) {
        self.warnings.iter_mut().for_each(|warning| *warning = wording.apply(warning));
    }
}

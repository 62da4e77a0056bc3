//! One call, on threads of its own, and the news of it.

use std::ffi::{CStr, CString};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sandflux::{Cancel, Error, Fault, FaultKind};
use serde::Serialize;
use serde_json::{Value, json};
use tracing::{Dispatch, Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;

use crate::call::Request;
use crate::exchange::{Inputs, Outputs};
use crate::settings::{Context, keywords};

/// The stack of each thread: that of a program's main thread, on which the command works.
const STACK_BYTES: usize = 8 << 20;

#[derive(Default)]
pub struct Job {
    pub inputs: Inputs,
    pub outputs: Outputs,
    cancel: Cancel,
    board: Board,
    text: CString,
}

/// What has happened since the last poll.
#[derive(Default, Serialize)]
struct News {
    /// The task, how much of it is done, and its size.
    progress: Option<(String, usize, usize)>,
    warnings: Vec<String>,
    log: Vec<String>,
    /// The answer, or an error.
    end: Option<Result<Value, Failure>>,
    #[serde(skip)]
    outputs: Outputs,
}

/// Where the work leaves its news. The condition is that it has ended.
#[derive(Default, Clone)]
struct Board(Arc<(Mutex<News>, Condvar)>);

impl Board {
    fn news(&self) -> MutexGuard<'_, News> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self, end: Result<Value, Failure>, outputs: Outputs) {
        let mut news = self.news();
        (news.end, news.outputs) = (Some(end), outputs);
        self.0.1.notify_all();
    }
}

impl Job {
    pub fn start(&mut self, request: &[u8]) {
        if let Err(error) = self.spawn(request) {
            self.board.end(Err(described(error)), Outputs::default());
        }
    }

    /// A pool that lasted from call to call would have no threads in a forked process.
    fn spawn(&mut self, request: &[u8]) -> Result<(), Error> {
        let Request { settings, call } = Request::parse(request)?;
        let level = [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE][settings.verbose.min(3)];
        let logs = tracing_subscriber::fmt().with_max_level(level).with_writer(self.board.clone());
        let logs = logs.with_ansi(false).with_target(false).with_level(false).without_time();
        let logs = Dispatch::new(logs.finish());
        let spawn = |thread: rayon::ThreadBuilder| {
            let logs = logs.clone();
            let work = move || tracing::dispatcher::with_default(&logs, || thread.run());
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.threads);
        let pool = (pool.spawn_handler(spawn).build())
            .map_err(|cause| Error::Io(format!("cannot start threads: {cause}")))?;

        let (board, heard) = (self.board.clone(), self.board.clone());
        let mut context = Context {
            settings,
            inputs: std::mem::take(&mut self.inputs),
            outputs: Outputs::default(),
            cancel: self.cancel.clone(),
            progress: Arc::new(move |now| {
                heard.news().progress = Some((now.task.into(), now.done, now.total));
            }),
        };
        pool.spawn(move || {
            let end = match catch_unwind(AssertUnwindSafe(|| call.answer(&mut context))) {
                Ok(answer) => answer.map_err(described),
                Err(panic) => {
                    let text = panic.downcast_ref::<String>().map(String::as_str);
                    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
                    let message = format!("Sandflux has a fault of its own: {text}");
                    Err(Failure { kind: "panic", code: "internal", message })
                }
            };
            board.end(end, context.outputs);
        });
        Ok(())
    }

    pub fn poll(&mut self, patience: Duration) -> &CStr {
        let waited = self
            .board
            .0
            .1
            .wait_timeout_while(self.board.news(), patience, |news| news.end.is_none());
        let mut news = std::mem::take(&mut *waited.unwrap_or_else(PoisonError::into_inner).0);
        self.outputs = std::mem::take(&mut news.outputs);
        // JSON has no zero byte.
        self.text = CString::new(json!(news).to_string()).unwrap_or_default();
        &self.text
    }

    pub fn cancel(&self) {
        self.cancel.cancel();
    }
}

/// An error, as `_errors.py` takes it.
#[derive(Serialize)]
struct Failure {
    kind: &'static str,
    code: &'static str,
    message: String,
}

fn described(fault: impl Into<Fault>) -> Failure {
    let Fault { kind, code, message, .. } = fault.into().worded(&keywords());
    let kind = match kind {
        FaultKind::Input => "input",
        FaultKind::Io => "io",
        _ => "solve",
    };
    Failure { kind, code, message }
}

/// Takes one event of the log, which is written whole.
struct Entry<'a> {
    board: &'a Board,
    is_warning: bool,
}

impl<'a> MakeWriter<'a> for Board {
    type Writer = Entry<'a>;

    fn make_writer(&'a self) -> Entry<'a> {
        Entry { board: self, is_warning: false }
    }

    fn make_writer_for(&'a self, event: &Metadata<'_>) -> Entry<'a> {
        Entry { board: self, is_warning: *event.level() <= Level::WARN }
    }
}

impl Write for Entry<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (line, mut news) = (String::from_utf8_lossy(bytes).trim().into(), self.board.news());
        (if self.is_warning { &mut news.warnings } else { &mut news.log }).push(line);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

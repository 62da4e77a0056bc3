//! Carries a plugin's `tracing` events to the host, whose copy of `tracing` is another.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt::{Debug, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tracing::level_filters::LevelFilter;
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Level, Metadata, Span, Subscriber, dispatcher, field, span};

use super::abi::{Array, Log};

const LEVELS: [Level; 5] = [Level::ERROR, Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE];

/// The number of levels that pass a filter, which is the code of the finest.
fn rank(filter: LevelFilter) -> u32 {
    LEVELS.into_iter().filter(|&level| level <= filter).count() as u32
}

// The host's side.

pub fn finest_level() -> u32 {
    rank(LevelFilter::current())
}

/// Where the host was logging when it last called each instance.
fn contexts() -> MutexGuard<'static, BTreeMap<u64, (Dispatch, Span)>> {
    static CONTEXTS: Mutex<BTreeMap<u64, (Dispatch, Span)>> = Mutex::new(BTreeMap::new());
    CONTEXTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Places an instance's events within the host's span, from whichever thread they come.
pub struct Listener {
    pub id: u64,
}

impl Listener {
    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let listener = Self { id: NEXT.fetch_add(1, Relaxed) };
        listener.follow();
        listener
    }

    /// Sends later events to the current span.
    pub fn follow(&self) {
        let context = (dispatcher::get_default(Dispatch::clone), Span::current());
        contexts().insert(self.id, context);
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        contexts().remove(&self.id);
    }
}

/// The host's [`Log`].
pub unsafe extern "C" fn forward(id: u64, level: u32, message: Array<u8>) {
    // SAFETY: the plugin lends the message for this call.
    let message = String::from_utf8_lossy(unsafe { message.get() });
    let emit = || match level {
        1 => tracing::error!(target: "sandflux_plugin", "{message}"),
        2 => tracing::warn!(target: "sandflux_plugin", "{message}"),
        3 => tracing::info!(target: "sandflux_plugin", "{message}"),
        4 => tracing::debug!(target: "sandflux_plugin", "{message}"),
        _ => tracing::trace!(target: "sandflux_plugin", "{message}"),
    };
    let context = contexts().get(&id).cloned();
    // A panic of the subscriber has been printed, and must not unwind into the plugin.
    let _ = catch_unwind(AssertUnwindSafe(|| match context {
        Some((dispatch, span)) => dispatcher::with_default(&dispatch, || span.in_scope(emit)),
        None => emit(),
    }));
}

// The plugin's side.

static FINEST: AtomicU32 = AtomicU32::new(0);

thread_local! {
    static INSTANCE: Cell<u64> = const { Cell::new(0) };
}

/// Sends this library's events to the host, unless it has a subscriber already.
pub fn connect(log: Log) {
    let _ = tracing::subscriber::set_global_default(Forwarder(log));
}

/// Marks this thread as working for an instance.
pub fn adopt_thread(id: u64, finest: u32) {
    INSTANCE.set(id);
    FINEST.fetch_max(finest, Relaxed);
}

/// Forwards events as text, and ignores spans.
struct Forwarder(Log);

impl Subscriber for Forwarder {
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::sometimes()
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && rank((*metadata.level()).into()) <= FINEST.load(Relaxed)
    }

    fn event(&self, event: &Event<'_>) {
        let mut text = format!("{}:", event.metadata().target());
        event.record(&mut |field: &field::Field, value: &dyn Debug| {
            let _ = match field.name() {
                "message" => write!(text, " {value:?}"),
                name => write!(text, " {name}={value:?}"),
            };
        });
        let level = rank((*event.metadata().level()).into());
        // SAFETY: the host's function may be called at any time, and the text outlives it.
        unsafe { (self.0)(INSTANCE.get(), level, Array::of(text.as_bytes())) }
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

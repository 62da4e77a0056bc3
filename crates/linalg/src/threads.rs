//! Work on two threads.

/// Runs two jobs, side by side if `parallel` and the pool has threads for it.
#[inline]
pub(crate) fn both<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel && rayon::current_num_threads() > 1 { rayon::join(a, b) } else { (a(), b()) }
}

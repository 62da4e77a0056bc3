//! The functions that `_native.py` calls. It uses each [`Job`] from one thread until that has ended.

#![allow(unsafe_code)]

use std::ffi::{CStr, OsString, c_char};
use std::panic::catch_unwind;
use std::time::Duration;

use sandflux_cli::Invocation;

use crate::job::Job;

/// The status of a Rust program that panics.
const PANICKED: u8 = 101;

/// A job that has yet to be given its inputs.
#[unsafe(no_mangle)]
extern "C" fn sandflux_new() -> Box<Job> {
    Box::default()
}

/// Cancels a job's work, if it still runs, and frees what it holds.
#[unsafe(no_mangle)]
extern "C" fn sandflux_free(job: Box<Job>) {
    job.cancel();
}

/// Copies an array into a job's inputs.
///
/// # Safety
/// `values` points to `count` aligned doubles.
#[unsafe(no_mangle)]
unsafe extern "C" fn sandflux_give_array(job: &mut Job, values: *const f64, count: usize) {
    let values = match count {
        0 => &[],
        // SAFETY: as the caller promises.
        _ => unsafe { std::slice::from_raw_parts(values, count) },
    };
    job.inputs.arrays.push(values.to_vec());
}

/// Shares the result of a finished job with another.
#[unsafe(no_mangle)]
extern "C" fn sandflux_give_result(job: &mut Job, finished: &Job) {
    job.inputs.results.push(finished.outputs.result.clone());
}

/// Starts a job's work.
///
/// # Safety
/// `request` ends with a zero.
#[unsafe(no_mangle)]
unsafe extern "C" fn sandflux_start(job: &mut Job, request: *const c_char) {
    // SAFETY: as the caller promises.
    job.start(unsafe { CStr::from_ptr(request) }.to_bytes());
}

/// Waits for the work to end, but no longer than this, and gives the news as JSON. The text lasts
/// until the next call.
#[unsafe(no_mangle)]
extern "C" fn sandflux_poll(job: &mut Job, milliseconds: u32) -> *const c_char {
    job.poll(Duration::from_millis(milliseconds.into())).as_ptr()
}

/// Moves an array out of a finished job, unless it has none of this index and length.
///
/// # Safety
/// `into` points to room for `count` aligned doubles.
#[unsafe(no_mangle)]
unsafe extern "C" fn sandflux_take_array(
    job: &mut Job,
    index: usize,
    into: *mut f64,
    count: usize,
) -> bool {
    let values = job.outputs.arrays.get_mut(index).map(std::mem::take);
    let Some(values) = values.filter(|values| values.len() == count) else { return false };
    // SAFETY: the caller has room for them all.
    unsafe { into.copy_from_nonoverlapping(values.as_ptr(), count) };
    true
}

/// Runs the `sandflux` program, and gives its status.
///
/// # Safety
/// `invocation` ends with a zero.
#[unsafe(no_mangle)]
unsafe extern "C" fn sandflux_main(invocation: *const c_char) -> u8 {
    // SAFETY: as the caller promises.
    let text = unsafe { CStr::from_ptr(invocation) }.to_bytes();
    let main = || {
        let (library, plugins, program, arguments): (OsString, OsString, _, _) =
            serde_json::from_slice(text).expect("the package's own words are sound");
        sandflux::identify_build(library.as_ref());
        sandflux_cli::main(Invocation { program, arguments, plugins: Some(plugins.into()) })
    };
    catch_unwind(main).unwrap_or(PANICKED)
}

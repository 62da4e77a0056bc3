//! The functions that a host lends to a plugin: the support at a point, and the source at a time.

use std::ffi::c_void;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::abi::{self, Array, Status};
use crate::setup::Height;
use crate::{Error, Point, Step};

/// The host's side of the support. It is valid for as long as `height`, or until released.
pub fn lend_height(height: &Arc<Height>) -> abi::Height {
    unsafe extern "C" fn at(context: *const c_void, x: f64, y: f64) -> f64 {
        // SAFETY: the context is the height below, which is lent or retained.
        let Height(height) = unsafe { &*context.cast::<Height>() };
        catch_unwind(|| height([x, y])).unwrap_or(f64::NAN)
    }
    unsafe extern "C" fn retain(context: *const c_void) {
        // SAFETY: the context points into a live `Arc`.
        unsafe { Arc::increment_strong_count(context.cast::<Height>()) }
    }
    unsafe extern "C" fn release(context: *const c_void) {
        // SAFETY: this gives back the count that `retain` took.
        unsafe { Arc::decrement_strong_count(context.cast::<Height>()) }
    }
    abi::Height { context: Arc::as_ptr(height).cast(), at, retain, release }
}

/// The plugin's side of the support, which a scheme may keep.
///
/// # Safety
/// `lent` must be valid during this call.
pub unsafe fn keep_height(lent: abi::Height) -> Height {
    // SAFETY: the caller vouches for it.
    unsafe { (lent.retain)(lent.context) };
    let retained = Retained(lent);
    Height(Arc::new(move |point| retained.at(point)))
}

struct Retained(abi::Height);

// SAFETY: the ABI lets any thread call a height's functions.
unsafe impl Send for Retained {}
// SAFETY: and at the same time.
unsafe impl Sync for Retained {}

impl Retained {
    fn at(&self, [x, y]: Point) -> f64 {
        // SAFETY: it is retained until this drops.
        unsafe { (self.0.at)(self.0.context, x, y) }
    }
}

impl Drop for Retained {
    fn drop(&mut self) {
        // SAFETY: it was retained once, and is not used again.
        unsafe { (self.0.release)(self.0.context) }
    }
}

/// The host's side of a step. It is valid for as long as `step`.
pub fn lend_step(step: &Step<'_>) -> abi::Step {
    unsafe extern "C" fn source_at(context: *const c_void, time: f64, out: *mut f64) -> Status {
        // SAFETY: the context is the step below, whose call is still in progress.
        let step = unsafe { &*context.cast::<Step<'_>>() };
        match catch_unwind(|| step.source_at(time)) {
            Ok(Ok(moments)) if moments.len() == step.source.len() => {
                // SAFETY: the plugin has room for as many moments as the source has.
                unsafe { out.copy_from_nonoverlapping(moments.as_ptr(), moments.len()) };
                abi::DONE
            }
            _ => abi::INVALID,
        }
    }
    let (source, context) = (Array::of(step.source), std::ptr::from_ref(step).cast());
    abi::Step { time: step.time, tau: step.tau, source, context, source_at }
}

/// The plugin's side of the source at a time.
///
/// # Safety
/// `lent` must stay valid for as long as it is borrowed.
pub unsafe fn borrow_source(
    lent: &abi::Step,
) -> impl Fn(f64) -> Result<Vec<f64>, Error> + Sync + RefUnwindSafe {
    let lent = Borrowed(lent);
    move |time| lent.source_at(time)
}

struct Borrowed<'a>(&'a abi::Step);

// SAFETY: the ABI lets any thread ask for the source while the step is in progress.
unsafe impl Sync for Borrowed<'_> {}

impl Borrowed<'_> {
    fn source_at(&self, time: f64) -> Result<Vec<f64>, Error> {
        // SAFETY: the step is valid while it is borrowed.
        let mut moments = vec![0.0; unsafe { self.0.source.get() }.len()];
        // SAFETY: likewise, and there is room for every moment.
        match unsafe { (self.0.source_at)(self.0.context, time, moments.as_mut_ptr()) } {
            abi::DONE => Ok(moments),
            _ => Err(Error::Invalid(format!("the source has no valid value at t = {time}"))),
        }
    }
}

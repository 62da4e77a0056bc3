//! The functions that a host lends to a plugin: the support and the repose at a point, and the
//! source at a time.

use std::ffi::c_void;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::abi::{self, Array, Status};
use crate::setup::Height;
use crate::{Error, LocalRepose, Place, Step, VaryingRepose};

/// The host's side of the support. It is valid for as long as `height`, or until released.
pub fn lend_height(height: &Arc<Height>) -> abi::Height {
    unsafe extern "C" fn at(context: *const c_void, x: f64, y: f64) -> f64 {
        // SAFETY: the context is the height below, which is lent or retained.
        let Height(height) = unsafe { &*context.cast::<Height>() };
        catch_unwind(|| height([x, y])).unwrap_or(f64::NAN)
    }
    let context = Arc::as_ptr(height).cast();
    abi::Height { context, at, retain: retain::<Height>, release: release::<Height> }
}

/// The plugin's side of the support, which a scheme may keep.
///
/// # Safety
/// `lent` must be valid during this call.
pub unsafe fn keep_height(lent: abi::Height) -> Height {
    let abi::Height { context, at, retain, release } = lent;
    // SAFETY: the caller vouches for it.
    let retained = unsafe { Retained::new(context, retain, release) };
    // SAFETY: the context is retained for as long as the closure lives.
    Height(Arc::new(move |[x, y]| unsafe { at(retained.context(), x, y) }))
}

/// The host's side of the repose. It is valid for as long as `repose`, or until released.
pub fn lend_repose(repose: &Arc<VaryingRepose>) -> abi::VaryingRepose {
    unsafe extern "C" fn at(
        context: *const c_void,
        cell: u64,
        x: f64,
        y: f64,
        time: f64,
        surface: f64,
        out: *mut [f64; 2],
    ) {
        // SAFETY: the context is the repose below, which is lent or retained.
        let repose = unsafe { &*context.cast::<VaryingRepose>() };
        let place = Place { cell: cell as usize, point: [x, y] };
        let local = catch_unwind(|| repose.at(place, time, surface));
        let values = local.map_or([f64::NAN; 2], |local| [local.slope, local.by_surface]);
        // SAFETY: the plugin has room for two numbers.
        unsafe { out.write(values) }
    }
    abi::VaryingRepose {
        context: Arc::as_ptr(repose).cast(),
        at,
        retain: retain::<VaryingRepose>,
        release: release::<VaryingRepose>,
        depends_on_time: repose.depends_on_time.into(),
        depends_on_surface: repose.depends_on_surface.into(),
    }
}

/// The plugin's side of the repose, which a scheme may keep.
///
/// # Safety
/// `lent` must be valid during this call.
pub unsafe fn keep_repose(lent: abi::VaryingRepose) -> VaryingRepose {
    let abi::VaryingRepose { context, at, retain, release, .. } = lent;
    // SAFETY: the caller vouches for it.
    let retained = unsafe { Retained::new(context, retain, release) };
    let mut repose = VaryingRepose::new(move |Place { cell, point: [x, y] }, time, surface| {
        let mut values = [f64::NAN; 2];
        // SAFETY: the context is retained for as long as the closure lives.
        unsafe { at(retained.context(), cell as u64, x, y, time, surface, &mut values) };
        let [slope, by_surface] = values;
        LocalRepose::new(slope, by_surface)
    });
    repose.depends_on_time = lent.depends_on_time != 0;
    repose.depends_on_surface = lent.depends_on_surface != 0;
    repose
}

unsafe extern "C" fn retain<T>(context: *const c_void) {
    // SAFETY: the context points into a live `Arc`.
    unsafe { Arc::increment_strong_count(context.cast::<T>()) }
}

unsafe extern "C" fn release<T>(context: *const c_void) {
    // SAFETY: this gives back the count that `retain` took.
    unsafe { Arc::decrement_strong_count(context.cast::<T>()) }
}

type Count = unsafe extern "C" fn(*const c_void);

/// The context of a lent function, kept alive until this drops.
struct Retained {
    context: *const c_void,
    release: Count,
}

// SAFETY: the ABI lets any thread call a lent function.
unsafe impl Send for Retained {}
// SAFETY: and at the same time.
unsafe impl Sync for Retained {}

impl Retained {
    /// # Safety
    /// The context must be valid during this call.
    unsafe fn new(context: *const c_void, retain: Count, release: Count) -> Self {
        // SAFETY: the caller vouches for it.
        unsafe { retain(context) };
        Self { context, release }
    }

    fn context(&self) -> *const c_void {
        self.context
    }
}

impl Drop for Retained {
    fn drop(&mut self) {
        // SAFETY: it was retained once, and is not used again.
        unsafe { (self.release)(self.context) }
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

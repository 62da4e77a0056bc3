//! The C ABI between a host and a plugin.
//!
//! A plugin exports one function, `sandflux_plugin`, which returns its [`Table`]. Memory
//! is only ever lent, for the length of a call: the host lends its arguments, and the
//! plugin lends its results to a [`Sink`], which copies them. No call unwinds. Calls on
//! one instance never overlap, but may come from any thread.
//!
//! Version 1 lacks [`Setup::height`], [`Report::poured`], the last two locations and a quadratic
//! flux, and its `step` is a [`StepVersion1`]. Version 2 lacks all that follows the height in a
//! [`Setup`]. The host serves every version.

use std::ffi::c_void;

use crate::Boundary;

/// The version of all that this file describes, and of the way that a mesh numbers its
/// facets. Any change to either raises it.
pub const VERSION: u32 = 3;
/// The oldest version that the host loads.
pub const OLDEST: u32 = 1;
/// The first version whose plugins can see the features of a setup.
pub const WITH_FEATURES: u32 = 3;

/// The name of the exported function.
pub const ENTRY: &str = "sandflux_plugin";

/// How a call ended. After any failure the plugin puts one item, whose text says why.
pub type Status = u32;
pub const DONE: Status = 0;
pub const INVALID: Status = 1;
/// The item's tag is the number of iterations spent.
pub const NOT_CONVERGED: Status = 2;
pub const BROKEN: Status = 3;

/// The tag of a flux that is quadratic: the index of that location.
pub const QUADRATIC: u64 = 4;

/// A boundary crosses as its index here, and a location as its index in `Location::ALL`.
pub const BOUNDARIES: [Boundary; 3] = [Boundary::Open, Boundary::Outflow, Boundary::Wall];

pub fn code<T: PartialEq>(table: &[T], value: T) -> u8 {
    table.iter().position(|entry| *entry == value).map_or(u8::MAX, |index| index as u8)
}

/// The functions of a plugin. In every version the first field is the version.
#[repr(C)]
pub struct Table {
    pub(super) version: u32,
    /// Called first. Puts one item, whose text is the scheme's `Info` in RON.
    pub(super) describe: unsafe extern "C" fn(Log, Sink) -> Status,
    /// Writes a handle to a new instance, which the other functions take.
    pub(super) create: unsafe extern "C" fn(*const Setup, *mut *mut c_void, Sink) -> Status,
    /// Takes a step, and fills in the report.
    pub(super) step: StepFunction,
    /// Puts the support, the thickness, the flux, and then any extra fields. An item's
    /// text is its name and its tag its location. The flux has x and y at each corner of each
    /// cell, and the tag zero; with the tag [`QUADRATIC`], the next item has them at the midpoints.
    pub(super) solution: unsafe extern "C" fn(*mut c_void, Sink) -> Status,
    /// Puts one item, whose values are the state.
    pub(super) save: unsafe extern "C" fn(*mut c_void, Sink) -> Status,
    pub(super) restore: unsafe extern "C" fn(*mut c_void, Array<f64>, Sink) -> Status,
    pub(super) destroy: unsafe extern "C" fn(*mut c_void),
}

pub type StepFunction = unsafe extern "C" fn(*mut c_void, *const Step, *mut Report, Sink) -> Status;
/// It takes the time, τ and the source's moments one by one.
pub type StepVersion1 =
    unsafe extern "C" fn(*mut c_void, f64, f64, Array<f64>, *mut Report, Sink) -> Status;

/// Takes the `id` of an instance or zero, a level from 1 (error) to 5 (trace), and a
/// message. It may be called from any thread at any time.
pub type Log = unsafe extern "C" fn(u64, u32, Array<u8>);

/// Takes the items of a result, each a text, a tag and some values.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Sink {
    pub context: *mut c_void,
    pub put: unsafe extern "C" fn(*mut c_void, Array<u8>, u64, Array<f64>),
}

/// A lent array. Text is UTF-8, without a final zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Array<T> {
    data: *const T,
    length: usize,
}

impl<T> Array<T> {
    pub fn of(values: &[T]) -> Self {
        Self { data: values.as_ptr(), length: values.len() }
    }

    /// # Safety
    /// The array must be null, or valid and unchanged for all of `'a`.
    pub unsafe fn get<'a>(self) -> &'a [T] {
        if self.data.is_null() {
            return &[];
        }
        // SAFETY: the caller vouches for the memory.
        unsafe { std::slice::from_raw_parts(self.data, self.length) }
    }
}

/// [`crate::Setup`], and what an instance needs to know of its host.
#[repr(C)]
pub struct Setup {
    /// Names the instance in calls to [`Log`].
    pub id: u64,
    /// The finest level that the host logs; zero for none.
    pub log_level: u32,
    /// The most threads that the instance may keep busy.
    pub threads: u32,
    pub dim: u32,
    pub points: Array<[f64; 2]>,
    /// The vertex at each corner of each cell.
    pub cells: Array<u32>,
    /// The facet opposite each corner of each cell.
    pub cell_facets: Array<u32>,
    pub support: Array<f64>,
    pub initial: Array<f64>,
    pub boundary: Array<u8>,
    pub repose: f64,
    /// NaN if the scheme is to choose it.
    pub epsilon: f64,
    pub r: f64,
    /// Empty for the default.
    pub solver: Array<u8>,
    pub options: Array<u8>,
    /// Null if the support is known only at the vertices.
    pub height: *const Height,
    /// Null if the slope of repose is `repose` everywhere and always.
    pub varying_repose: *const VaryingRepose,
    pub diffusion: f64,
    /// Each of these two is 0 or 1.
    pub signed: u32,
    pub steady: u32,
}

/// The slope of repose as a function. It is lent and retained as a [`Height`] is.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct VaryingRepose {
    pub context: *const c_void,
    /// Takes a cell, x, y, t and w, and writes k0 and then ∂k0/∂w.
    pub at: unsafe extern "C" fn(*const c_void, u64, f64, f64, f64, f64, *mut [f64; 2]),
    pub retain: unsafe extern "C" fn(*const c_void),
    pub release: unsafe extern "C" fn(*const c_void),
    /// Each of these two is 0 or 1.
    pub depends_on_time: u32,
    pub depends_on_surface: u32,
}

/// The support at any point. Its functions may be called from any thread. To use it after
/// `create` has returned, a plugin copies it and calls `retain`, and at last `release`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Height {
    pub context: *const c_void,
    /// Takes x and y.
    pub at: unsafe extern "C" fn(*const c_void, f64, f64) -> f64,
    pub retain: unsafe extern "C" fn(*const c_void),
    pub release: unsafe extern "C" fn(*const c_void),
}

/// [`crate::Step`].
#[repr(C)]
pub struct Step {
    pub time: f64,
    pub tau: f64,
    pub source: Array<f64>,
    pub context: *const c_void,
    /// Takes the context and a time within the step, and writes as many moments as `source` has.
    /// It may be called from any thread until the step returns. If it gives another status than
    /// [`DONE`], the step should fail.
    pub source_at: unsafe extern "C" fn(*const c_void, f64, *mut f64) -> Status,
}

/// [`crate::StepReport`].
#[repr(C)]
pub struct Report {
    pub iterations: u64,
    /// Spilled, entered, residual, slope excess and ε.
    pub values: [f64; 5],
    /// The host sets it to NaN, which stands for τ times the sum of the step's source.
    pub poured: f64,
}

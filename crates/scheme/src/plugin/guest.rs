//! The plugin's side of the ABI: the functions that `export_scheme!` puts in its table.
//!
//! Each may be called only as [`abi`] describes, which is what makes its `unsafe` sound.

use std::ffi::c_void;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::abi::{self, Array, Sink, Status, Table};
use super::{callbacks, log};
use crate::instance::{Instance, Linked, catch};
use crate::{Error, Location, Mesh, Scheme, Setup, Step, StepReport};

impl Table {
    /// The table of a scheme.
    pub const fn of<S: Scheme + 'static>() -> Self {
        let (describe, create) = (describe::<S>, create::<S>);
        Self { version: abi::VERSION, describe, create, step, solution, save, restore, destroy }
    }
}

/// What a handle points to. A plugin has its own copy of rayon, which knows nothing of
/// the host's limit on threads, so the scheme runs in a pool of that size.
struct Guest {
    instance: Box<dyn Instance>,
    pool: ThreadPool,
}

impl Guest {
    fn call<T: Send>(&mut self, call: impl FnOnce(&mut dyn Instance) -> T + Send) -> T {
        self.pool.install(|| call(&mut *self.instance))
    }
}

/// Runs the body of an exported function, and tells the host how it ended.
fn answer(
    name: &str,
    sink: Sink,
    body: impl FnOnce(&dyn Fn(&str, u64, &[f64])) -> Result<(), Error>,
) -> Status {
    let put = |text: &str, tag: u64, values: &[f64]| {
        // SAFETY: the host's call is still in progress, so its sink is valid.
        unsafe { (sink.put)(sink.context, Array::of(text.as_bytes()), tag, Array::of(values)) }
    };
    let (status, tag, text) = match catch(name, || body(&put)) {
        Ok(()) => return abi::DONE,
        Err(Error::Invalid(text)) => (abi::INVALID, 0, text),
        Err(Error::NotConverged { iterations, reason }) => (abi::NOT_CONVERGED, iterations, reason),
        Err(Error::Broken(text)) => (abi::BROKEN, 0, text),
    };
    put(&text, tag, &[]);
    status
}

unsafe extern "C" fn describe<S: Scheme>(log: abi::Log, sink: Sink) -> Status {
    answer("info", sink, |put| {
        log::connect(log);
        put(&ron::to_string(&S::info()).map_err(broken)?, 0, &[]);
        Ok(())
    })
}

unsafe extern "C" fn create<S: Scheme + 'static>(
    lent: *const abi::Setup,
    handle: *mut *mut c_void,
    sink: Sink,
) -> Status {
    answer("new", sink, |_| {
        // SAFETY: the host lends the setup and its arrays for this call.
        let (lent, setup) = unsafe { (&*lent, copy_setup(&*lent)?) };
        let (id, level) = (lent.id, lent.log_level);
        let pool = ThreadPoolBuilder::new()
            .num_threads(lent.threads.max(1) as usize)
            .start_handler(move |_| log::adopt_thread(id, level))
            .build()
            .map_err(broken)?;
        let instance = pool.install(|| Linked::<S>::boxed(&setup))?;
        // SAFETY: the host lends a place for the handle.
        unsafe { handle.write(Box::into_raw(Box::new(Guest { instance, pool })).cast()) };
        Ok(())
    })
}

/// # Safety
/// The arrays must be valid.
unsafe fn copy_setup(lent: &abi::Setup) -> Result<Setup, Error> {
    // SAFETY: the caller vouches for these arrays, and they are copied before it returns.
    let (points, cells, cell_facets, boundary) = unsafe {
        (lent.points.get(), lent.cells.get(), lent.cell_facets.get(), lent.boundary.get())
    };
    // SAFETY: and for these.
    let (support, initial, solver, options) =
        unsafe { (lent.support.get(), lent.initial.get(), lent.solver.get(), lent.options.get()) };
    let mesh = Mesh::new(lent.dim as usize, points.to_vec(), cells.to_vec()).map_err(broken)?;
    if !(0..mesh.cell_count()).flat_map(|cell| mesh.cell_facets(cell)).eq(cell_facets) {
        return Err(broken("it numbers facets otherwise than this program does; rebuild it"));
    }
    let boundary = boundary.iter().map(|&code| abi::BOUNDARIES.get(usize::from(code)).copied());
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ok(Setup {
        mesh: Arc::new(mesh),
        support: support.to_vec(),
        initial: initial.to_vec(),
        boundary: boundary.collect::<Option<_>>().ok_or_else(|| broken("an unknown boundary"))?,
        repose: lent.repose,
        // SAFETY: the caller vouches for the function.
        varying_repose: unsafe { lent.varying_repose.as_ref().map(|f| callbacks::keep_repose(*f)) },
        diffusion: lent.diffusion,
        signed: lent.signed != 0,
        steady: lent.steady != 0,
        epsilon: Some(lent.epsilon).filter(|epsilon| !epsilon.is_nan()),
        r: lent.r,
        solver: Some(text(solver)).filter(|solver| !solver.is_empty()),
        options: text(options),
        cancel: Default::default(),
        clock: Default::default(),
        // SAFETY: the caller vouches for this too.
        height: unsafe { lent.height.as_ref().map(|height| callbacks::keep_height(*height)) },
    })
}

unsafe extern "C" fn step(
    handle: *mut c_void,
    lent: *const abi::Step,
    report: *mut abi::Report,
    sink: Sink,
) -> Status {
    answer("step", sink, |_| {
        // SAFETY: the handle came from `create`, and the rest is lent for this call.
        let (guest, lent, report) = unsafe { (&mut *handle.cast::<Guest>(), &*lent, &mut *report) };
        // SAFETY: neither is used after this call.
        let (source, source_at) = unsafe { (lent.source.get(), callbacks::borrow_source(lent)) };
        let step = Step::new(lent.time, lent.tau, source).with_source_at(&source_at);
        let StepReport { iterations, spilled, entered, residual, slope_excess, epsilon, poured } =
            guest.call(|instance| instance.step(&step))?;
        if poured.is_some_and(f64::is_nan) {
            return Err(broken("its step reports `poured` as NaN"));
        }
        let values = [spilled, entered, residual, slope_excess, epsilon];
        *report = abi::Report { iterations, values, poured: poured.unwrap_or(f64::NAN) };
        Ok(())
    })
}

unsafe extern "C" fn solution(handle: *mut c_void, sink: Sink) -> Status {
    answer("solution", sink, |put| {
        // SAFETY: the handle came from `create`.
        let guest = unsafe { &mut *handle.cast::<Guest>() };
        let solution = guest.call(|instance| instance.solution())?;
        let tag = |location| u64::from(abi::code(Location::ALL, location));
        put("support", tag(solution.location), &solution.support);
        put("thickness", tag(solution.location), &solution.thickness);
        if solution.flux_midpoints.is_empty() {
            put("flux", 0, solution.flux.as_flattened());
        } else {
            put("flux", abi::QUADRATIC, solution.flux.as_flattened());
            put("flux_midpoints", 0, solution.flux_midpoints.as_flattened());
        }
        for field in &solution.fields {
            put(&field.name, tag(field.location), &field.values);
        }
        Ok(())
    })
}

unsafe extern "C" fn save(handle: *mut c_void, sink: Sink) -> Status {
    answer("save", sink, |put| {
        // SAFETY: the handle came from `create`.
        let guest = unsafe { &mut *handle.cast::<Guest>() };
        put("", 0, &guest.call(|instance| instance.save())?);
        Ok(())
    })
}

unsafe extern "C" fn restore(handle: *mut c_void, state: Array<f64>, sink: Sink) -> Status {
    answer("restore", sink, |_| {
        // SAFETY: the handle came from `create`, and the state is lent for this call.
        let (guest, state) = unsafe { (&mut *handle.cast::<Guest>(), state.get()) };
        guest.call(|instance| instance.restore(state))
    })
}

unsafe extern "C" fn destroy(handle: *mut c_void) {
    // SAFETY: the handle came from `create`, and the host does not use it again.
    let Guest { instance, pool } = *unsafe { Box::from_raw(handle.cast::<Guest>()) };
    pool.install(|| drop(instance));
}

fn broken(cause: impl ToString) -> Error {
    Error::Broken(cause.to_string())
}

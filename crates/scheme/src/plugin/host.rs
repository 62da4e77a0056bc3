//! The host's side of the ABI: loads a library, and calls its scheme.

use std::error::Error as _;
use std::ffi::c_void;
use std::mem::{ManuallyDrop, offset_of, transmute};
use std::sync::Arc;

use super::abi::{self, Array, Sink, Status, Table};
use super::{callbacks, log};
use crate::factory::Library;
use crate::instance::Instance;
use crate::{Error, Factory, Field, Info, Location, Setup, Solution, Step, StepReport};

pub fn load(library: Library) -> Result<Factory, String> {
    // SAFETY: loading runs the library's initializers. The user chose to run its code.
    let opened = unsafe { libloading::Library::new(&library.path) }.map_err(|error| {
        let cause = error.source().map_or(error.to_string(), ToString::to_string);
        format!("it is not a library that this system can load ({cause})")
    })?;
    // Its threads and thread-local values may outlive any handle, so it stays loaded.
    let opened = ManuallyDrop::new(opened);
    // SAFETY: in every version of the ABI, the entry point has this type.
    let entry = unsafe { opened.get::<extern "C" fn() -> *const Table>(abi::ENTRY) };
    let table = entry.map_err(|_| {
        format!(
            "it has no entry point `{}`; its crate must call `sandflux_scheme::export_scheme!`",
            abi::ENTRY
        )
    })?();
    // SAFETY: in every version, the table begins with the version.
    match unsafe { table.cast::<u32>().as_ref() } {
        Some(abi::OLDEST..=abi::VERSION) => {}
        Some(version) => {
            return Err(format!(
                "it was built for version {version} of the plugin ABI, but this program loads \
                 versions {} to {}; rebuild it with the sources of Sandflux {}",
                abi::OLDEST,
                abi::VERSION,
                env!("CARGO_PKG_VERSION")
            ));
        }
        None => return Err("its entry point returned nothing".into()),
    }
    // SAFETY: the version vouches for the layout, which ends in seven pointers.
    let functions =
        unsafe { table.byte_add(offset_of!(Table, describe)).cast::<[*const c_void; 7]>().read() };
    if let Some(index) = functions.iter().position(|function| function.is_null()) {
        let names = ["describe", "create", "step", "solution", "save", "restore", "destroy"];
        return Err(format!("its table has no function `{}`", names[index]));
    }
    // SAFETY: the table is whole, and the library is never unloaded.
    let table: &'static Table = unsafe { &*table };
    // SAFETY: `forward` may be called at any time.
    let described = call(|sink| unsafe { (table.describe)(log::forward, sink) });
    let text = described.map_err(|error| error.to_string())?.pop().unwrap_or_default().text;
    let mut info: Info =
        ron::from_str(&text).map_err(|e| format!("its description is unreadable: {e}"))?;
    if table.version < abi::WITH_FEATURES {
        info.features.clear();
    }
    let create = Arc::new(move |setup: &Setup| Loaded::boxed(table, setup));
    Ok(Factory { info, create: Ok(create), library: Some(library) })
}

/// A copy of something that a plugin put in a sink.
#[derive(Default)]
struct Item {
    text: String,
    tag: u64,
    values: Vec<f64>,
}

/// Calls a function of the table, and returns what it put in its sink.
fn call(function: impl FnOnce(Sink) -> Status) -> Result<Vec<Item>, Error> {
    unsafe extern "C" fn put(context: *mut c_void, text: Array<u8>, tag: u64, values: Array<f64>) {
        // SAFETY: the context is `items` below, and the arrays are lent for this call.
        let (items, text, values) =
            unsafe { (&mut *context.cast::<Vec<Item>>(), text.get(), values.get()) };
        items.push(Item { text: String::from_utf8_lossy(text).into(), tag, values: values.into() });
    }
    let mut items = Vec::<Item>::new();
    let status = function(Sink { context: (&raw mut items).cast(), put });
    if status == abi::DONE {
        return Ok(items);
    }
    let unexplained =
        || Item { text: format!("it failed with status {status}"), ..Item::default() };
    let Item { text, tag, .. } = items.pop().unwrap_or_else(unexplained);
    Err(match status {
        abi::INVALID => Error::Invalid(text),
        abi::NOT_CONVERGED => Error::NotConverged { iterations: tag, reason: text },
        _ => Error::Broken(text),
    })
}

/// An instance that lives in a plugin.
struct Loaded {
    table: &'static Table,
    handle: *mut c_void,
    listener: log::Listener,
}

// SAFETY: the ABI lets any thread call an instance, and `&mut self` keeps calls apart.
unsafe impl Send for Loaded {}

impl Loaded {
    fn boxed(table: &'static Table, setup: &Setup) -> Result<Box<dyn Instance>, Error> {
        let mesh = &*setup.mesh;
        let cell_facets: Vec<u32> =
            (0..mesh.cell_count()).flat_map(|cell| mesh.cell_facets(cell)).copied().collect();
        let boundary: Vec<u8> =
            setup.boundary.iter().map(|&kind| abi::code(&abi::BOUNDARIES, kind)).collect();
        let listener = log::Listener::new();
        let height = setup.height.clone().map(Arc::new);
        let height = height.as_ref().map(callbacks::lend_height);
        let repose = setup.varying_repose.clone().map(Arc::new);
        let repose = repose.as_ref().map(callbacks::lend_repose);
        let lent = abi::Setup {
            id: listener.id,
            log_level: log::finest_level(),
            threads: rayon::current_num_threads() as u32,
            dim: mesh.dim() as u32,
            points: Array::of(mesh.points()),
            cells: Array::of(mesh.cells()),
            cell_facets: Array::of(&cell_facets),
            support: Array::of(&setup.support),
            initial: Array::of(&setup.initial),
            boundary: Array::of(&boundary),
            repose: setup.repose,
            epsilon: setup.epsilon.unwrap_or(f64::NAN),
            r: setup.r,
            solver: Array::of(setup.solver.as_deref().unwrap_or_default().as_bytes()),
            options: Array::of(setup.options.as_bytes()),
            height: height.as_ref().map_or(std::ptr::null(), std::ptr::from_ref),
            varying_repose: repose.as_ref().map_or(std::ptr::null(), std::ptr::from_ref),
            diffusion: setup.diffusion,
            signed: setup.signed.into(),
            steady: setup.steady.into(),
        };
        let mut handle = std::ptr::null_mut();
        // SAFETY: all that `lent` points to outlives the call.
        call(|sink| unsafe { (table.create)(&lent, &mut handle, sink) })?;
        Ok(Box::new(Self { table, handle, listener }))
    }
}

impl Instance for Loaded {
    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        self.listener.follow();
        let mut report = abi::Report { iterations: 0, values: [0.0; 5], poured: f64::NAN };
        if self.table.version == 1 {
            // SAFETY: in version 1 the function has this type, and fills the report's first fields.
            // The handle is live, and the source and the report outlive the call.
            call(|sink| unsafe {
                let function = transmute::<abi::StepFunction, abi::StepVersion1>(self.table.step);
                function(
                    self.handle,
                    step.time,
                    step.tau,
                    Array::of(step.source),
                    &mut report,
                    sink,
                )
            })?;
        } else {
            let lent = callbacks::lend_step(step);
            // SAFETY: the handle is live, and the step and the report outlive the call.
            call(|sink| unsafe { (self.table.step)(self.handle, &lent, &mut report, sink) })?;
        }
        let abi::Report { iterations, values, poured } = report;
        let [spilled, entered, residual, slope_excess, epsilon] = values;
        let poured = Some(poured).filter(|poured| !poured.is_nan());
        Ok(StepReport { iterations, spilled, entered, residual, slope_excess, epsilon, poured })
    }

    fn solution(&mut self) -> Result<Solution, Error> {
        let malformed = || Error::Broken("its solution does not follow the plugin ABI".into());
        let field = |Item { text, tag, values }| {
            let location = *Location::ALL.get(tag as usize).ok_or_else(malformed)?;
            Ok(Field { name: text, location, values })
        };
        // SAFETY: the handle is live.
        let items = call(|sink| unsafe { (self.table.solution)(self.handle, sink) })?;
        let mut fields = items.into_iter().map(field);
        let mut next = || fields.next().ok_or_else(malformed)?;
        let (support, thickness, flux) = (next()?, next()?, next()?);
        let midpoints = if flux.location == Location::Quadratic { next()?.values } else { vec![] };
        let ((flux, []), (midpoints, [])) = (flux.values.as_chunks(), midpoints.as_chunks()) else {
            return Err(malformed());
        };
        Ok(Solution {
            location: thickness.location,
            support: support.values,
            thickness: thickness.values,
            flux: flux.to_vec(),
            flux_midpoints: midpoints.to_vec(),
            fields: fields.collect::<Result<_, _>>()?,
        })
    }

    fn save(&mut self) -> Result<Vec<f64>, Error> {
        // SAFETY: the handle is live.
        let mut items = call(|sink| unsafe { (self.table.save)(self.handle, sink) })?;
        Ok(items.pop().unwrap_or_default().values)
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        // SAFETY: the handle is live, and the state outlives the call.
        call(|sink| unsafe { (self.table.restore)(self.handle, Array::of(state), sink) }).map(drop)
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.table.destroy)(self.handle) }
    }
}

//! Schemes in libraries: the C ABI, and the code on either side of it.
#![allow(unsafe_code)]

pub mod abi;
mod callbacks;
pub mod file;
mod guest;
pub mod host;
mod log;

/// Makes a crate of type `cdylib` a plugin for a type that implements
/// [`Scheme`](crate::Scheme). Call it once, as `sandflux_scheme::export_scheme!(MyScheme);`.
///
/// The scheme's `tracing` events go to the host's log, and its use of `rayon` keeps to
/// the host's number of threads.
#[macro_export]
macro_rules! export_scheme {
    ($scheme:ty) => {
        const _: () = {
            #[cfg(panic = "abort")]
            compile_error!("a plugin needs panic = \"unwind\", or its panics would end the host");

            #[allow(unsafe_code)]
            #[unsafe(no_mangle)]
            extern "C" fn sandflux_plugin() -> &'static $crate::PluginTable {
                static TABLE: $crate::PluginTable = $crate::PluginTable::of::<$scheme>();
                &TABLE
            }
        };
    };
}

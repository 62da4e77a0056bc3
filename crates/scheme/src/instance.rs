//! A running scheme, any call to which may fail.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Clock, Error, Scheme, Setup, Solution, Step, StepReport};

/// The calls of [`Scheme`], none of which unwinds.
pub(crate) trait Instance: Send {
    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error>;
    fn solution(&mut self) -> Result<Solution, Error>;
    fn save(&mut self) -> Result<Vec<f64>, Error>;
    fn restore(&mut self, state: &[f64]) -> Result<(), Error>;
}

/// Runs a scheme's code, and turns a panic in it into [`Error::Broken`].
pub(crate) fn catch<T>(call: &str, code: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(code)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::Broken(format!("it panicked in `{call}`: {text}")))
    })
}

/// A scheme that is compiled together with its caller.
pub(crate) struct Linked<S> {
    /// It is absent only while it drops.
    scheme: Option<S>,
    clock: Clock,
}

impl<S: Scheme + 'static> Linked<S> {
    pub fn boxed(setup: &Setup) -> Result<Box<dyn Instance>, Error> {
        let setup = Setup { clock: Clock::default(), ..setup.clone() };
        let scheme = Some(catch("new", || S::new(&setup))?);
        Ok(Box::new(Self { scheme, clock: setup.clock }))
    }

    fn call<T>(
        &mut self,
        name: &str,
        call: impl FnOnce(&mut S) -> Result<T, Error>,
    ) -> Result<T, Error> {
        catch(name, || call(self.scheme.as_mut().expect("a scheme is present until it drops")))
    }
}

impl<S: Scheme + 'static> Instance for Linked<S> {
    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        self.clock.set(step.time + step.tau);
        self.call("step", |scheme| scheme.step(step))
    }

    fn solution(&mut self) -> Result<Solution, Error> {
        self.call("solution", |scheme| Ok(scheme.solution()))
    }

    fn save(&mut self) -> Result<Vec<f64>, Error> {
        self.call("save", |scheme| Ok(scheme.save()))
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        self.call("restore", |scheme| scheme.restore(state))
    }
}

impl<S> Drop for Linked<S> {
    fn drop(&mut self) {
        let dropped = catch("drop", || {
            self.scheme = None;
            Ok(())
        });
        if let Err(error) = dropped {
            tracing::warn!("a scheme ended badly: {error}");
        }
    }
}

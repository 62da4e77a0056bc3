//! What Python asks of a result that it holds.

use std::borrow::Cow;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use sandflux::study::Findings;
use sandflux::{
    Drawdown, Error, Fault, Frame, Inventory, Output, Run, Sample, Simulation, Stockpile,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Array, Handle, Outputs, table, transform};
use crate::keeping::Kept;
use crate::settings::Context;

/// A case or a pour.
pub enum Solved {
    Run(Box<Simulation>),
    Pour(Box<Stockpile>),
}

impl Solved {
    /// Gives its summary, and keeps it for later calls.
    pub fn hand_over(self, outputs: &mut Outputs) -> Value {
        let held = Held { solved: self, meshed: OnceLock::new() };
        let answer = json!({ "summary": held.summary(), "text": held.summary().to_string() });
        outputs.hold(held);
        answer
    }
}

struct Held {
    solved: Solved,
    /// A pile from a raster, once it has been put on triangles.
    meshed: OnceLock<Run>,
}

impl Deref for Held {
    type Target = Simulation;

    fn deref(&self) -> &Simulation {
        match &self.solved {
            Solved::Run(simulation) => simulation,
            Solved::Pour(pile) => pile,
        }
    }
}

impl Held {
    fn meshed(&self) -> Result<&Run, Error> {
        if let Some(run) = self.meshed.get() {
            return Ok(run);
        }
        Ok(match self.run()? {
            Cow::Borrowed(run) => run,
            Cow::Owned(run) => self.meshed.get_or_init(|| run),
        })
    }

    fn frame(&self, index: usize) -> Result<(&Run, &Frame), Error> {
        self.meshed().map(|run| (run, &run.frames[index]))
    }
}

/// Its mesh, and the times of its frames.
pub fn cells(context: &mut Context, of: Handle) -> Result<Value, Error> {
    let (held, out) = (context.inputs.result::<Held>(of)?, &mut context.outputs);
    let Run { mesh, frames, .. } = held.meshed()?;
    let cells = 0..mesh.cell_count();
    Ok(json!({
        "points": out.points(mesh.points().into()),
        "cells": out.indices(mesh.cells(), mesh.corners()),
        "centres": out.points(cells.clone().map(|cell| mesh.centre(cell)).collect()),
        "areas": out.scalars(cells.map(|cell| mesh.measure(cell)).collect()),
        "times": out.scalars(frames.iter().map(|frame| frame.time).collect()),
    }))
}

/// The fields of a frame at the centres of the cells.
pub fn frame(context: &mut Context, of: Handle, index: usize) -> Result<Value, Error> {
    let (held, out) = (context.inputs.result::<Held>(of)?, &mut context.outputs);
    let (run, frame) = held.frame(index)?;
    let mut fields = sampled(out, &Sample::at_centres(run, frame), Some);
    if let Some(recovered) = &frame.recovered {
        fields["flux_recovered"] = out.points(recovered.flux.clone());
        fields["flux_error_estimate"] = out.scalars(recovered.error.clone());
    }
    for field in &frame.solution.fields {
        let mean = |cell| field.location.mean(&run.mesh, &field.values, cell);
        if fields.get(&field.name).is_none() {
            fields[&field.name] = out.scalars((0..run.mesh.cell_count()).map(mean).collect());
        }
    }
    Ok(fields)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sampling {
    of: Handle,
    frame: usize,
    points: Array,
}

impl Sampling {
    pub fn answer(self, context: &mut Context) -> Result<Value, Error> {
        let held = context.inputs.result::<Held>(self.of)?;
        let (run, frame) = held.frame(self.frame)?;
        let samples = held.sample(run, frame, &context.inputs.points(self.points));
        Ok(sampled(&mut context.outputs, &samples, |sample| sample))
    }
}

/// Each field as an array, with NaN where there is no sample.
fn sampled<T: Copy>(out: &mut Outputs, samples: &[T], found: fn(T) -> Option<Sample>) -> Value {
    let samples = samples.iter().map(|&sample| found(sample));
    let scalar = |field: fn(Sample) -> f64| {
        samples.clone().map(|sample| sample.map_or(f64::NAN, field)).collect()
    };
    let flux = samples.clone().map(|sample| sample.map_or([f64::NAN; 2], |sample| sample.flux));
    json!({
        "surface": out.scalars(scalar(|sample| sample.surface())),
        "support": out.scalars(scalar(|sample| sample.support)),
        "thickness": out.scalars(scalar(|sample| sample.thickness)),
        "flux": out.points(flux.collect()),
    })
}

/// Its rasters, if it is on terrain.
pub fn rasters(context: &mut Context, of: Handle) -> Result<Value, Error> {
    let held = context.inputs.result::<Held>(of)?;
    Ok(rasters_of(&held, &mut context.outputs))
}

pub fn rasters_of(simulation: &Simulation, out: &mut Outputs) -> Value {
    let Some((thickness, surface)) = simulation.thickness().zip(simulation.surface()) else {
        return Value::Null;
    };
    json!({
        "thickness": out.raster(thickness),
        "surface": out.raster(&surface),
        "transform": transform(thickness.grid()),
    })
}

pub fn steps(context: &mut Context, of: Handle) -> Result<Value, Error> {
    Ok(table(context.inputs.result::<Held>(of)?.table()))
}

/// Any result that has files.
enum Any {
    Solved(Arc<Held>),
    Study(Arc<Findings>),
    Inventory(Arc<Inventory>),
    Drawdown(Arc<Drawdown>),
    Yard(Arc<Kept>),
}

impl Any {
    fn of(Context { inputs, .. }: &Context, of: Handle) -> Result<Self, Error> {
        let found = (inputs.find(of).map(Self::Study))
            .or_else(|| inputs.find(of).map(Self::Inventory))
            .or_else(|| inputs.find(of).map(Self::Drawdown))
            .or_else(|| inputs.find(of).map(Self::Yard));
        found.map_or_else(|| inputs.result(of).map(Self::Solved), Ok)
    }
}

pub fn piles(context: &mut Context, of: Handle) -> Result<Value, Error> {
    Ok(table(match Any::of(context, of)? {
        Any::Solved(held) => held.piles(),
        Any::Study(_) | Any::Yard(_) => Vec::new(),
        Any::Inventory(inventory) => inventory.table(),
        Any::Drawdown(drawdown) => drawdown.table(),
    }))
}

/// The path and the text of its page and of each of its figures.
pub fn report(context: &mut Context, of: Handle) -> Result<Value, Error> {
    let files = match Any::of(context, of)? {
        Any::Solved(held) => held.report()?,
        Any::Study(findings) => findings.report()?,
        Any::Inventory(inventory) => inventory.report(),
        Any::Drawdown(drawdown) => drawdown.report(),
        Any::Yard(kept) => kept.lock().report(),
    };
    let text = |(path, bytes): (PathBuf, _)| {
        Some(json!([path.display().to_string(), String::from_utf8(bytes).ok()?]))
    };
    Ok(files.into_iter().filter_map(text).collect())
}

/// Gives the notices that saving adds.
pub fn save(context: &mut Context, of: Handle, brief: bool) -> Result<Value, Fault> {
    let output = if brief { Output::Brief } else { Output::Full };
    let folder = context.folder().expect("the package gives a folder").with_output(output);
    Ok(json!(match Any::of(context, of)? {
        Any::Solved(held) => folder.save(&**held)?,
        Any::Study(findings) => findings.save_in(&folder).map(|()| Vec::new())?,
        Any::Inventory(inventory) => folder.save(&*inventory)?,
        Any::Drawdown(drawdown) => folder.save(&*drawdown)?,
        Any::Yard(kept) => folder.save(&*kept.lock())?,
    }))
}

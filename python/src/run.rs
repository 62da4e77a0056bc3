//! A case, with its changes.

use std::collections::BTreeMap;

use sandflux::{Case, Change, Error, Fault, Ground, MeshArrays, changed_case};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Array, Handle, Inputs, Path, Placed};
use crate::results::Solved;
use crate::settings::Context;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    file: Option<Path>,
    text: Option<String>,
    /// Rounds of changes, each to the case that the one before has left.
    changes: Vec<Vec<(String, Option<Given>)>>,
}

/// The value of a key.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Given {
    Ron(String),
    Mesh {
        dim: usize,
        points: Array,
        cells: Array,
        elevation: Option<Array>,
        parts: BTreeMap<String, Array>,
    },
    Ground(Handle),
    Values(Array),
    Raster(Placed),
}

impl Given {
    fn change(self, inputs: &mut Inputs) -> Result<Change, Error> {
        Ok(match self {
            Self::Ron(text) => Change::Ron(text),
            Self::Mesh { dim, points, cells, elevation, parts } => {
                let (points, elevation) =
                    (inputs.points(points), elevation.map(|z| inputs.take(z)));
                let mut indices = |array| inputs.take(array).iter().map(|&k| k as u32).collect();
                let mut mesh = MeshArrays::new(dim, points, indices(cells));
                mesh.parts = parts.into_iter().map(|(name, ends)| (name, indices(ends))).collect();
                mesh.elevation = elevation;
                Change::Mesh(mesh)
            }
            Self::Ground(ground) => Change::Ground(Ground::clone(&*inputs.result(ground)?).into()),
            Self::Values(values) => Change::Values(inputs.take(values)),
            Self::Raster(raster) => Change::Raster(inputs.raster(raster)),
        })
    }
}

impl Request {
    fn case(self, context: &mut Context) -> Result<Case, Error> {
        let limits = context.limits();
        let file = self.file.map(|file| Case::read(&file.0, &limits));
        let text = self.text.map(|text| Case::parse("<case>", &text, "".as_ref(), &limits));
        let mut case = file.or(text).transpose()?;
        for round in self.changes {
            let change = |(key, given): (String, Option<Given>)| {
                let change = given.map(|given| given.change(&mut context.inputs)).transpose()?;
                Ok((key, change.unwrap_or(Change::Absent)))
            };
            let changes = round.into_iter().map(change).collect::<Result<_, Error>>()?;
            case = Some(changed_case(case.as_ref(), changes, &limits)?);
        }
        case.ok_or_else(|| Error::Input("the case has no keys".into()))
    }

    pub fn answer(self, context: &mut Context) -> Result<Value, Fault> {
        let (case, limits) = (self.case(context)?, context.limits());
        // While the terrain is held, the case does not read it again.
        let _terrain = case.terrain(&limits)?;
        context.folder().map_or(Ok(()), |folder| folder.check_case(&case, &limits))?;
        let simulation = context.library(&case.plugins())?.run(&case)?;
        Ok(Solved::Run(simulation.into()).hand_over(&mut context.outputs))
    }

    pub fn mesh(self, context: &mut Context) -> Result<Value, Error> {
        let mesh = MeshArrays::of(&self.case(context)?, &context.limits())?;
        let (MeshArrays { dim, points, cells, elevation, parts, .. }, out) =
            (mesh, &mut context.outputs);
        let parts = parts.into_iter().map(|(name, ends)| (name, out.indices(&ends, dim)));
        Ok(json!({
            "parts": Value::from_iter(parts),
            "points": out.points(points),
            "cells": out.indices(&cells, dim + 1),
            "elevation": elevation.map(|z| out.scalars(z)),
        }))
    }
}

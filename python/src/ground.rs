//! Ground, from files or from an array.

use sandflux::{Error, Ground, ReadOptions};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Handle, Path, Placed, paths, transform};
use crate::settings::{Context, keywords};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    #[serde(default)]
    files: Vec<Path>,
    array: Option<Placed>,
    crs: Option<String>,
    /// The ground that the array was computed from.
    like: Option<Handle>,
    read: ReadOptions,
    h: Option<f64>,
}

impl Request {
    pub fn answer(self, context: &mut Context) -> Result<Value, Error> {
        let (Self { files, array, crs, like, read, h }, limits) = (self, context.limits());
        let like = like.map(|like| context.inputs.result::<Ground>(like)).transpose()?;
        let ground = match (array.map(|array| context.inputs.raster(array)), like) {
            (Some(heights), Some(like)) => like.with_heights(heights, h, &limits)?,
            (Some(stored), None) => {
                Ground::from_raster_with(stored, crs.as_deref(), &read, h, &limits)?
            }
            (None, _) => Ground::read_with(&paths(&files), &read, h, &limits)?,
        };
        let reading = sandflux::worded_reading(ground.reading(), &keywords());
        let answer = json!({
            "reading": reading,
            "text": reading.to_string(),
            "warnings": reading.warnings,
            "transform": transform(ground.raster().grid()),
        });
        context.outputs.hold(ground);
        Ok(answer)
    }
}

pub fn heights(context: &mut Context, of: Handle) -> Result<Value, Error> {
    Ok(context.outputs.raster(context.inputs.result::<Ground>(of)?.raster()))
}

//! Measuring.

use std::sync::Arc;

use sandflux::{Base, Error, Fault, Ground, Particulars, Stocktake};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Handle, transform};
use crate::places::{Given, Keyword, Reader};
use crate::settings::Context;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    site: Handle,
    under: Option<Under>,
    places: Vec<(Keyword, Given)>,
    outline_layer: Option<String>,
    name_field: Option<String>,
    density: Option<f64>,
    #[serde(default)]
    align: bool,
    threshold: Option<f64>,
    particulars: Particulars,
    #[serde(default)]
    export: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Under {
    Named(String),
    Elevation(f64),
    Surface(Handle),
}

impl Request {
    pub fn answer(self, context: &mut Context) -> Result<Value, Fault> {
        let survey = context.inputs.result::<Ground>(self.site)?;
        let base = match self.under {
            None => Base::default(),
            Some(Under::Named(name)) => Base::from_name(&name).ok_or_else(|| {
                Error::Input(format!(
                    "`base`: `{name}` is no base's name, no elevation and no file"
                ))
                .with_choices(&name, Base::<()>::named().map(|named| named.0))
            })?,
            Some(Under::Elevation(z)) => Base::Elevation(z),
            Some(Under::Surface(other)) => {
                Base::Surface(Arc::unwrap_or_clone(context.inputs.result(other)?))
            }
        };
        let export: Result<_, _> = self.export.iter().map(|name| name.parse()).collect();
        let mut reader = Reader::new(&survey, self.outline_layer, context.limits())
            .with_name_field(self.name_field);
        let mut request = Stocktake::new(reader.outlines(self.places)?, base);
        request.density = self.density;
        request.align = self.align;
        request.threshold = self.threshold;
        request.particulars = self.particulars;
        request.export = export.map_err(|cause| Error::Input(format!("`export`: {cause}")))?;
        request.inputs = reader.files;
        request.readings = reader.readings;
        request.notices = reader.notices;

        let inventory = context.library(&[])?.measure(&survey, &request)?;
        let out = &mut context.outputs;
        let answer = json!({
            "summary": inventory.summary(),
            "text": inventory.summary().to_string(),
            "rasters": {
                "thickness": out.raster(inventory.thickness()),
                "surface": out.raster(inventory.surface()),
                "base": out.raster(&inventory.base()),
                "transform": transform(inventory.surface().grid()),
            },
        });
        out.hold(inventory);
        Ok(answer)
    }
}

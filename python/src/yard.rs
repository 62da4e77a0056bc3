//! Pouring and reclaiming.

use std::path::PathBuf;
use std::sync::Arc;

use sandflux::{
    Amount, Draw, Error, Export, Fault, Floor, Ground, Level, Lifts, Pour, Reclaim, Repose,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Handle, transform};
use crate::places::{Given, Keyword, Reader};
use crate::results::{Solved, rasters_of};
use crate::settings::{Context, keywords};

const ONE_AMOUNT: &str = "reclaim takes one `volume` or `tonnes`, for all gates together";

/// The keywords of both. Python refuses those that a function does not have.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Request {
    pub site: Handle,
    /// The ground under stock.
    under: Option<Under>,
    places: Vec<(Keyword, Given)>,
    outline_layer: Option<String>,
    name_field: Option<String>,
    angle: Option<Angle>,
    #[serde(default)]
    volume: Vec<f64>,
    #[serde(default)]
    tonnes: Vec<f64>,
    height: Option<f64>,
    level: Option<Elevation>,
    lift: Option<f64>,
    berm: Option<f64>,
    pub density: Option<f64>,
    scheme: Option<String>,
    #[serde(default)]
    pub wall: Vec<String>,
    #[serde(default)]
    export: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Under {
    Elevation(f64),
    Surface(Handle),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Angle {
    Text(String),
    Repose(Repose),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Elevation {
    At(f64),
    Auto,
}

impl Request {
    /// The ground, and the pour on it that the keywords ask for.
    pub fn into_pour(mut self, context: &Context) -> Result<(Arc<Ground>, Pour), Fault> {
        let (ground, repose) = (context.inputs.result::<Ground>(self.site)?, self.repose()?);
        let level = self.level.as_ref().map(|level| match *level {
            Elevation::At(z) => Level::At(z),
            Elevation::Auto => Level::Auto,
        });
        let amount = Amount::of(level, &self.volume, &self.tonnes, self.height)?;
        if amount.is_some() && self.places.iter().any(|(_, given)| given.has_elevations()) {
            return Err(refusal(
                "points with elevations cannot be used with `volume`, `tonnes`, `height` or `level`",
            ).into());
        }
        let toes = self.take(Keyword::Toe);
        let mut reader = Reader::new(&ground, self.outline_layer.take(), context.limits())
            .with_name_field(self.name_field.take());
        let mut pour = match (std::mem::take(&mut self.places), toes) {
            (places, toes) if toes.is_empty() => {
                Pour::on(&reader.outlines(places)?, amount, repose)?
            }
            (places, toes) if places.is_empty() => {
                Pour::inside(&reader.outlines(toes)?, amount, repose)
            }
            _ => return Err(refusal("`toe` cannot be used with other places").into()),
        };
        if self.lift.is_some() != self.berm.is_some() {
            return Err(refusal("`lift` and `berm` need each other").into());
        }
        pour.lifts = self.lift.zip(self.berm).map(|(height, berm)| Lifts { height, berm });
        pour.set_walls(&self.wall)?;
        (pour.density, pour.export) = (self.density, self.export()?);
        (pour.scheme, pour.inputs) = (self.scheme, reader.files);
        pour.notices = reader.notices;
        Ok((ground, pour))
    }

    /// The draw from a yard that the keywords ask for, and the files of its gates.
    pub fn into_draw(mut self, context: &Context) -> Result<(Draw, Vec<PathBuf>), Fault> {
        let (ground, angle) = (context.inputs.result::<Ground>(self.site)?, self.repose()?);
        let mut reader = Reader::new(&ground, self.outline_layer, context.limits())
            .with_name_field(self.name_field);
        let mut draw = Draw::new(reader.outlines(self.places)?, angle);
        reader.notices.iter().for_each(|notice| tracing::warn!("{}", notice.message));
        if self.volume.len() > 1 || self.tonnes.len() > 1 {
            return Err(refusal(ONE_AMOUNT).into());
        }
        draw.volume = self.volume.pop();
        draw.tonnes = self.tonnes.pop();
        Ok((draw, reader.files))
    }

    pub fn pour(self, context: &mut Context) -> Result<Value, Fault> {
        let (ground, pour) = self.into_pour(context)?;
        context.folder().map_or(Ok(()), |folder| folder.check_pour(&ground, &pour))?;

        let pile = pour.carry_out(&context.library(&[])?, &ground)?;
        let fault = pile.check_height().err().map(|fault| keywords().apply(&fault.to_string()));
        let rasters = rasters_of(&pile, &mut context.outputs);
        let mut answer = Solved::Pour(pile.into()).hand_over(&mut context.outputs);
        (answer["rasters"], answer["faults"]) = (rasters, json!(fault.as_slice()));
        Ok(answer)
    }

    pub fn reclaim(mut self, context: &mut Context) -> Result<Value, Fault> {
        let stock = context.inputs.result::<Ground>(self.site)?;
        let floor = match self.under {
            Some(Under::Elevation(z)) => Floor::Elevation(z),
            Some(Under::Surface(other)) => Floor::Surface(surface(context, other)?),
            _ => {
                return Err(
                    refusal("reclaim needs `ground`: a file, an array or an elevation").into()
                );
            }
        };
        let (toes, angle, export) = (self.take(Keyword::Toe), self.repose()?, self.export()?);
        let mut reader = Reader::new(&stock, self.outline_layer, context.limits())
            .with_name_field(self.name_field);
        let mut request = Reclaim::new(floor, reader.outlines(self.places)?, angle);
        request.outlines = reader.outlines(toes)?;
        let ([] | [_], [] | [_]) = (&self.volume[..], &self.tonnes[..]) else {
            return Err(refusal(ONE_AMOUNT).into());
        };
        (request.volume, request.tonnes) = (self.volume.pop(), self.tonnes.pop());
        (request.density, request.export, request.inputs) = (self.density, export, reader.files);
        request.notices = reader.notices;

        let drawdown = request.carry_out(&context.library(&[])?, &stock)?;
        let out = &mut context.outputs;
        let answer = json!({
            "summary": drawdown.summary(),
            "text": drawdown.summary().to_string(),
            "rasters": {
                "thickness": out.raster(drawdown.thickness()),
                "surface": out.raster(drawdown.surface()),
                "transform": transform(drawdown.surface().grid()),
            },
        });
        out.hold(drawdown);
        Ok(answer)
    }

    /// Takes out the places of one keyword.
    fn take(&mut self, keyword: Keyword) -> Vec<(Keyword, Given)> {
        self.places.extract_if(.., |place| place.0 == keyword).collect()
    }

    pub fn repose(&self) -> Result<Repose, Error> {
        match &self.angle {
            Some(Angle::Repose(repose)) => Ok(*repose),
            Some(Angle::Text(text)) => {
                text.parse().map_err(|cause| refusal(&format!("`angle`: {cause}")))
            }
            None => Err(refusal("`angle` is required, in degrees or as a ratio such as 1V:1.5H")),
        }
    }

    pub fn export(&self) -> Result<Vec<Export>, Error> {
        let formats = self.export.iter().map(|name| name.parse());
        formats.collect::<Result<_, _>>().map_err(|cause| refusal(&format!("`export`: {cause}")))
    }
}

fn surface(context: &Context, handle: Handle) -> Result<Ground, Error> {
    context.inputs.result(handle).map(Arc::unwrap_or_clone)
}

fn refusal(message: &str) -> Error {
    Error::Input(message.into())
}

//! A yard that keeps its stock from one call to the next.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sandflux::{Fault, Ground, Opening, Record, Schedule, Yard};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Handle, Path, table, transform};
use crate::settings::Context;
use crate::yard::Request as Keywords;

/// A yard that Python holds. Its threads take turns with it.
pub struct Kept(Mutex<Yard>);

impl Kept {
    pub fn lock(&self) -> MutexGuard<'_, Yard> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Request {
    /// A new yard, and any records to carry out on it.
    Open {
        keywords: Keywords,
        stock: Option<Handle>,
        stock_grade: BTreeMap<String, f64>,
        block: Option<[f64; 2]>,
        records: Option<Records>,
    },
    Change {
        of: Handle,
        keywords: Keywords,
        action: Action,
        labels: Labels,
    },
    Fetch {
        of: Handle,
        part: Part,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Pour,
    Reclaim,
    Schedule(Records),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Records {
    File(Path),
    Text(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Labels {
    #[serde(default)]
    grades: BTreeMap<String, f64>,
    time: Option<String>,
    name: Option<String>,
    material: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Summary,
    Rasters,
    Events,
    Blocks,
}

impl Records {
    fn schedule(&self, keywords: &Keywords, context: &Context) -> Result<Schedule, Fault> {
        let (angle, limits) = (keywords.repose()?, context.limits());
        let mut schedule = match self {
            Self::File(file) => Schedule::read(&file.0, angle, &limits)?,
            Self::Text(text) => Schedule::parse("<records>", text, angle, &limits)?,
        };
        schedule.set_walls(&keywords.wall)?;
        Ok(schedule)
    }
}

impl Labels {
    fn on(self, action: impl Into<Record>) -> Record {
        let mut record = action.into();
        record.grades = self.grades;
        record.time = self.time;
        record.name = self.name;
        record.material = self.material;
        record
    }
}

impl Request {
    pub fn answer(self, context: &mut Context) -> Result<Value, Fault> {
        match self {
            Self::Open { keywords, stock, stock_grade, block, records } => {
                let ground = context.inputs.result::<Ground>(keywords.site)?;
                let stock =
                    stock.map(|stock| context.inputs.result::<Ground>(stock)).transpose()?;
                let mut opening = Opening::default();
                opening.stock = stock.as_deref().cloned();
                opening.grades = stock_grade;
                opening.density = keywords.density;
                let (export, library) = (keywords.export()?, context.library(&[])?);
                let mut yard = match records {
                    Some(records) => {
                        let schedule = records.schedule(&keywords, context)?;
                        if let Some(folder) = context.folder() {
                            folder.check_schedule(&ground, &opening, &schedule)?;
                        }
                        library.schedule(&ground, &opening, &schedule)?
                    }
                    None => library.yard(&ground, &opening)?,
                };
                yard.block = block;
                yard.export = export;
                yard.check_blocks()?;
                let answer = json!({ "notices": yard.summary().notices });
                context.outputs.hold(Kept(Mutex::new(yard)));
                Ok(answer)
            }
            Self::Change { of, keywords, action, labels } => change(
                &mut context.inputs.result::<Kept>(of)?.lock(),
                keywords,
                action,
                labels,
                context,
            ),
            Self::Fetch { of, part } => {
                fetch(&context.inputs.result::<Kept>(of)?.lock(), part, context)
            }
        }
    }
}

/// Gives the line of the last event, and the notices so far.
fn change(
    yard: &mut Yard,
    keywords: Keywords,
    action: Action,
    labels: Labels,
    context: &Context,
) -> Result<Value, Fault> {
    yard.work_with(&context.library(&[])?);
    match action {
        Action::Pour => {
            yard.apply(&labels.on(keywords.into_pour(context)?.1))?;
        }
        Action::Reclaim => {
            let (draw, files) = keywords.into_draw(context)?;
            yard.apply(&labels.on(draw))?;
            yard.spare(files);
        }
        Action::Schedule(records) => yard.schedule(&records.schedule(&keywords, context)?)?,
    }
    let last = yard.events().last().map(|event| yard.event_line(event));
    Ok(json!({ "events": table(Vec::from_iter(last)), "notices": yard.notices() }))
}

fn fetch(yard: &Yard, part: Part, context: &mut Context) -> Result<Value, Fault> {
    Ok(match part {
        Part::Summary => {
            let summary = yard.summary();
            json!({ "summary": summary, "text": summary.to_string() })
        }
        Part::Rasters => json!({
            "thickness": context.outputs.raster(&yard.thickness()),
            "surface": context.outputs.raster(yard.surface()),
            "transform": transform(yard.surface().grid()),
        }),
        Part::Events => table(yard.events().iter().map(|event| yard.event_line(event)).collect()),
        Part::Blocks => {
            yard.check_blocks()?;
            table(yard.blocks().collect())
        }
    })
}

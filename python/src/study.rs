//! A study.

use sandflux::study::{Study, open};
use sandflux::{Error, Notice};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::exchange::{Path, table};
use crate::settings::{Context, keywords};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    File(Path),
    Text(String),
}

impl Request {
    pub fn answer(self, context: &mut Context) -> Result<Value, Error> {
        let limits = context.limits();
        let study = match self {
            Self::File(file) => open(&file.0, &limits)?,
            Self::Text(text) => Study::parse("<study>", &text, "".as_ref(), &limits)?,
        };
        let findings = context.library(&study.plugins(&limits)?)?.study(&study)?;
        let outcome = &findings.outcome;
        let notices = [
            Notice::each("other-build", outcome.other_builds()),
            Notice::each("general", outcome.warnings()),
        ]
        .concat();
        let answer = json!({
            "rows": table(findings.table()),
            "text": outcome.to_string(),
            "warnings": Vec::from_iter(notices.into_iter().map(|it| it.worded(&keywords()))),
            "faults": Vec::from_iter(outcome.faults().iter().map(|fault| keywords().apply(fault))),
        });
        context.outputs.hold(findings);
        Ok(answer)
    }
}

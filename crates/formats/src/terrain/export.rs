//! A pile's surface and toe line, in the formats that design programs import.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::crs::{System, Unit};
use super::dem::Dem;
use super::grid::bounds;
use crate::{Result, write_atomic};

/// The surface of the sand.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mound {
    /// The x, y and z of each vertex.
    pub points: Vec<[f64; 3]>,
    /// The corners of each triangle.
    pub faces: Vec<[u32; 3]>,
    /// The vertices of each closed line where the sand ends; the first is not repeated.
    pub toes: Vec<Vec<u32>>,
    /// The name of the pile that each toe line is round, or nothing.
    pub names: Vec<String>,
}

/// A format for a [`Mound`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Export {
    /// LandXML 1.2: a TIN surface, and a plan feature for each toe line.
    LandXml,
    /// DXF R12: 3DFACE entities on the layer `PILE`, and closed 3D polylines on `TOE`, and any names
    /// as text on `NAME`.
    Dxf,
}

impl FromStr for Export {
    type Err = String;

    fn from_str(name: &str) -> std::result::Result<Self, String> {
        match &*name.to_lowercase() {
            "landxml" | "xml" => Ok(Self::LandXml),
            "dxf" => Ok(Self::Dxf),
            _ => Err("expected landxml or dxf".into()),
        }
    }
}

impl Export {
    /// The extension of its files.
    pub fn extension(self) -> &'static str {
        match self {
            Self::LandXml => "xml",
            Self::Dxf => "dxf",
        }
    }

    /// Writes a mound that lies on this terrain.
    ///
    /// # Errors
    /// Fails if the file cannot be written.
    pub fn write(self, path: &Path, mound: &Mound, terrain: &Dem) -> Result<()> {
        let unit = Unit::of(terrain.reading().metres).unwrap_or(Unit::METRE);
        write_atomic(path, |out| match self {
            Self::LandXml => landxml(out, mound, unit, &terrain.frame().stated),
            Self::Dxf => dxf(out, mound, unit),
        })
    }
}

/// LandXML's name for a unit, if it has one, and DXF's code.
fn names(unit: Unit) -> (Option<&'static str>, u8) {
    match unit.symbol() {
        "ft" if unit == Unit::SURVEY_FOOT => (Some("USSurveyFoot"), 21),
        "ft" => (Some("foot"), 2),
        "in" => (Some("inch"), 1),
        "m" => (Some("meter"), 6),
        "mm" => (Some("millimeter"), 4),
        "cm" => (Some("centimeter"), 5),
        "km" => (Some("kilometer"), 7),
        "yd" => (None, 10),
        _ => (None, 0),
    }
}

/// A text as the value of an attribute in XML.
fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// The element that states a system, or nothing if there is none to state.
fn coordinate_system(system: &System) -> String {
    let text = system.texts.as_ref().map(|[whole, _]| whole.trim().to_owned());
    let attributes = [
        ("name", system.name.clone()),
        ("epsgCode", system.code.map(|code| code.to_string())),
        ("ogcWktCode", text.filter(|text| !text.is_empty())),
    ];
    let attribute =
        |(key, value): (&str, Option<String>)| Some(format!(" {key}=\"{}\"", escaped(&value?)));
    match String::from_iter(attributes.into_iter().filter_map(attribute)) {
        attributes if attributes.is_empty() => attributes,
        attributes => format!("<CoordinateSystem{attributes}/>\n"),
    }
}

fn landxml(out: &mut dyn Write, mound: &Mound, unit: Unit, stated: &System) -> io::Result<()> {
    // Lengths in a unit that LandXML lacks are written in metres.
    let (linear, factor) = names(unit).0.map_or(("meter", unit.metres()), |name| (name, 1.0));
    let (system, others) = match linear.ends_with("meter") {
        true => ("Metric", ["squareMeter", "cubicMeter", "celsius", "milliBars"]),
        false => ("Imperial", ["squareFoot", "cubicYard", "fahrenheit", "inHG"]),
    };
    let ([area, volume, heat, pressure], (date, time)) = (others, now());
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="{date}" time="{time}">
<Units><{system} linearUnit="{linear}" areaUnit="{area}" volumeUnit="{volume}" temperatureUnit="{heat}" pressureUnit="{pressure}"/></Units>
{}<Application name="Sandflux" version="{}"/>"#,
        coordinate_system(stated),
        env!("CARGO_PKG_VERSION")
    )?;
    let place = |vertex: u32| {
        let [x, y, z] = mound.points[vertex as usize].map(|length| length * factor);
        format!("{y:.6} {x:.6} {z:.6}")
    };
    // The schema allows no empty surface.
    if !mound.faces.is_empty() {
        writeln!(out, r#"<Surfaces><Surface name="Pile"><Definition surfType="TIN"><Pnts>"#)?;
        for vertex in 0..mound.points.len() as u32 {
            writeln!(out, r#"<P id="{}">{}</P>"#, vertex + 1, place(vertex))?;
        }
        writeln!(out, "</Pnts><Faces>")?;
        for [a, b, c] in &mound.faces {
            writeln!(out, "<F>{} {} {}</F>", a + 1, b + 1, c + 1)?;
        }
        writeln!(out, "</Faces></Definition></Surface></Surfaces>\n<PlanFeatures name=\"Toe\">")?;
        for (index, toe) in mound.toes.iter().enumerate() {
            // The names of features must differ, and a pile may have several toe lines.
            let name = match mound.names.get(index) {
                Some(name) if index > 0 && mound.names[index - 1] == *name => {
                    format!("{name}, toe {}", index + 1)
                }
                Some(name) => name.clone(),
                None => format!("Toe {}", index + 1),
            };
            let (name, first) = (escaped(&name), place(toe[0]));
            writeln!(out, r#"<PlanFeature name="{name}"><CoordGeom><IrregularLine>"#)?;
            writeln!(out, "<Start>{first}</Start><End>{first}</End><PntList3D>")?;
            toe.iter().try_for_each(|&vertex| writeln!(out, "{}", place(vertex)))?;
            writeln!(out, "{first}</PntList3D></IrregularLine></CoordGeom></PlanFeature>")?;
        }
        writeln!(out, "</PlanFeatures>")?;
    }
    writeln!(out, "</LandXML>")
}

/// The date and the time in UTC, which LandXML requires.
fn now() -> (String, String) {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970, 0);
    loop {
        let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = [31, 28 + u64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        let Some(left) = days.checked_sub(length) else { break };
        (days, year, month) = (left, year + month / 11, (month + 1) % 12);
    }
    let time = format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    (format!("{year}-{:02}-{:02}", month + 1, days + 1), time)
}

fn dxf(out: &mut dyn Write, mound: &Mound, unit: Unit) -> io::Result<()> {
    let corner = |out: &mut dyn Write, index: usize, vertex: u32| {
        let [x, y, z] = mound.points[vertex as usize];
        writeln!(out, "1{index}\n{x:.6}\n2{index}\n{y:.6}\n3{index}\n{z:.6}")
    };
    writeln!(
        out,
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{}",
        names(unit).1
    )?;
    writeln!(out, "0\nENDSEC\n0\nSECTION\n2\nENTITIES")?;
    for &[a, b, c] in &mound.faces {
        writeln!(out, "0\n3DFACE\n8\nPILE")?;
        [a, b, c, c]
            .into_iter()
            .enumerate()
            .try_for_each(|(index, vertex)| corner(out, index, vertex))?;
    }
    for toe in &mound.toes {
        // Flag 9 makes a polyline closed and three-dimensional, and 32 marks the vertices of one.
        writeln!(out, "0\nPOLYLINE\n8\nTOE\n66\n1\n10\n0\n20\n0\n30\n0\n70\n9")?;
        for &vertex in toe {
            writeln!(out, "0\nVERTEX\n8\nTOE\n70\n32")?;
            corner(out, 0, vertex)?;
        }
        writeln!(out, "0\nSEQEND\n8\nTOE")?;
    }
    let mut named = Vec::from_iter(mound.names.iter().zip(&mound.toes));
    named.dedup_by_key(|(name, _)| *name);
    for (name, toe) in named {
        let points = Vec::from_iter(toe.iter().map(|&vertex| mound.points[vertex as usize]));
        let ([[west, south], [east, north]], z) = (bounds(&points), points[0][2]);
        let [x, y, size] =
            [west.midpoint(east), south.midpoint(north), (east - west).max(north - south) / 15.0];
        let unit = |unit: u16| match unit {
            32..127 => char::from(unit as u8).to_string(),
            _ => format!("\\U+{unit:04X}"),
        };
        let text = String::from_iter(name.encode_utf16().map(unit));
        writeln!(
            out,
            "0\nTEXT\n8\nNAME\n10\n{x:.6}\n20\n{y:.6}\n30\n{z:.6}\n40\n{size:.6}\n1\n{text}"
        )?;
    }
    writeln!(out, "0\nENDSEC\n0\nEOF")
}

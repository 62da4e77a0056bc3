//! GeoJSON: RFC 7946, and the `crs` of its 2008 form, which GDAL writes for projected coordinates.

use serde_json::Value;

use super::feature::{Fault, Feature, Form, Part, Sheet, printable};
use crate::error::quote;
use crate::terrain::crs::System;

pub(super) fn parse(text: &str) -> Fault<Sheet> {
    let root: Value =
        serde_json::from_str(text).map_err(|cause| format!("it is not valid JSON: {cause}"))?;
    let members = match root["type"].as_str() {
        Some("FeatureCollection") => {
            &root["features"].as_array().ok_or("it has no list of \"features\"")?[..]
        }
        Some(_) => std::slice::from_ref(&root),
        None => return Err("it is JSON but not GeoJSON, since it has no \"type\"".into()),
    };
    let feature = |(index, member): (usize, &Value)| {
        let (position, mut parts) = (format!("feature {}", index + 1), Vec::new());
        let shape = member.get("geometry").unwrap_or(member);
        geometry(shape, &mut parts).map_err(|cause| format!("{position}: {cause}"))?;
        let mut feature = Feature { parts, ..Feature::at(position) };
        feature.name = words(&member["id"]).as_deref().and_then(printable);
        for (key, value) in member["properties"].as_object().into_iter().flatten() {
            feature.set(key, &words(value).unwrap_or_default());
        }
        Ok(feature)
    };
    let features = members.iter().enumerate().map(feature).collect::<Fault<_>>()?;
    Ok(Sheet { features, system: system(&root["crs"]) })
}

fn words(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        // Tables keep whole numbers as 2.0 in a column that has blanks.
        Value::Number(number) => Some(number.to_string().trim_end_matches(".0").into()),
        _ => None,
    }
}

fn geometry(shape: &Value, parts: &mut Vec<Part>) -> Fault {
    let Some(kind) = shape["type"].as_str() else {
        return if shape.is_null() { Ok(()) } else { Err("its geometry has no \"type\"".into()) };
    };
    if kind == "GeometryCollection" {
        return list(&shape["geometries"])?.iter().try_for_each(|shape| geometry(shape, parts));
    }
    let coordinates = &shape["coordinates"];
    let (single, members) = match kind.strip_prefix("Multi") {
        Some(single) => (single, list(coordinates)?),
        None => (kind, std::slice::from_ref(coordinates)),
    };
    let line = |value: &Value| list(value)?.iter().map(position).collect::<Fault<Vec<_>>>();
    for member in members {
        match single {
            "Point" => parts.push((Form::Point, vec![position(member)?])),
            "LineString" => parts.push((Form::Line, line(member)?)),
            "Polygon" => {
                for (index, ring) in list(member)?.iter().enumerate() {
                    parts.push((if index == 0 { Form::Ring } else { Form::Hole }, line(ring)?));
                }
            }
            _ => return Err(format!("{} is no kind of geometry", quote(kind))),
        }
    }
    parts.retain(|(_, points)| !points.is_empty());
    Ok(())
}

fn list(value: &Value) -> Fault<&[Value]> {
    let wrong =
        || format!("{} stands where a list of coordinates should", quote(&value.to_string()));
    value.as_array().map(Vec::as_slice).ok_or_else(wrong)
}

fn position(value: &Value) -> Fault<[f64; 3]> {
    let number = |index: usize| value[index].as_f64().filter(|x| x.abs() < 1e30);
    let z = if value[2].is_null() { Some(f64::NAN) } else { number(2) };
    let found = number(0).zip(number(1)).zip(z).map(|((x, y), z)| [x, y, z]);
    found.ok_or_else(|| {
        format!("{} is not a position of two or three numbers", quote(&value.to_string()))
    })
}

/// From a name such as `urn:ogc:def:crs:EPSG::25832`, `EPSG:25832` or `urn:ogc:def:crs:OGC:1.3:CRS84`.
fn system(crs: &Value) -> System {
    let name = crs["properties"]["name"].as_str().unwrap_or_default().to_uppercase();
    let code = |after: &str| {
        after.split([',', '+']).next()?.rsplit([':', '/']).next()?.trim().parse::<u16>().ok()
    };
    match name.split_once("EPSG").and_then(|(_, after)| code(after)) {
        Some(code) => System::of_text(&format!("EPSG:{code}"), "its crs"),
        None if name.contains("CRS84") => System::wgs84(),
        None => System::default(),
    }
}

//! The older `.prj` files of Arc/Info: lines of a key and a value, and then a list of parameters.

use super::projection::Projection;
use super::system::{Kind, System};
use super::unit::{Unit, letters};
use super::wkt;

pub(super) fn parse(text: &str, source: &str) -> Option<System> {
    let lines = || text.lines().map(|line| line.split("/*").next().unwrap_or_default().trim());
    let is = |line: &str, key: &str| {
        line.split_whitespace().next().is_some_and(|word| letters(word) == key)
    };
    let value = |key: &str| lines().find(|line| is(line, key))?.split_whitespace().nth(1);
    let number = |key: &str| value(key)?.parse::<f64>().ok();
    // Arc/Info's foot is the US survey foot, and a number counts units to the metre.
    let unit = |key: &str| match &*letters(value(key)?) {
        "feet" => Some(Unit::SURVEY_FOOT),
        name => Unit::named(name).or_else(|| Unit::of(number(key)?.recip())),
    };
    let method = value("projection")?;
    let mut system = System { kind: Kind::Plane, ..System::default() };
    let zone = value("zone").or(value("fipszone")).map(|zone| format!(" zone {zone}"));
    system.set_name(&format!("{method}{}", zone.unwrap_or_default()));
    system.datum = value("datum").and_then(wkt::datum_named);
    system.height = unit("zunits").map(|unit| unit.declared_by(source));
    let plain = text.lines().map(|line| if is(line, "zunits") { "Zunits NO" } else { line });
    system.texts = Some([text.into(), plain.flat_map(|line| [line, "\n"]).collect()]);

    let method = letters(method);
    if method == "geographic" {
        return Some(System { kind: Kind::Degrees, ..system });
    }
    system.plan = unit("units").map(|unit| unit.declared_by(source));
    let keys: &[&str] = match &*method {
        "transverse" => &["k", "lon_0", "lat_0", "x_0", "y_0"],
        "albers" | "lambert" => &["lat_1", "lat_2", "lon_0", "lat_0", "x_0", "y_0"],
        "mercator" | "polar" => &["lon_0", "lat_1", "x_0", "y_0"],
        "lambertazimuthal" => &["R", "lon_0", "lat_0", "x_0", "y_0"],
        _ => &[],
    };
    let values = lines().skip_while(|line| !is(line, "parameters")).filter_map(sexagesimal);
    system.projection = match (&*method, number("zone")) {
        ("utm", Some(zone)) => {
            Projection::utm(zone, ["xshift", "yshift"].map(|key| number(key).unwrap_or(0.0)))
        }
        ("utm" | "stateplane" | "unknown" | "local", _) => None,
        _ if keys.is_empty() => Projection::new("unknown", [].into(), None),
        _ => Projection::new(&method, keys.iter().copied().zip(values).collect(), None),
    };
    Some(system)
}

/// A number, or degrees, minutes and seconds.
fn sexagesimal(line: &str) -> Option<f64> {
    let parts: Vec<f64> =
        line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let size: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per)| part.abs() / per).sum();
    Some(size.copysign(*parts.first()?))
}

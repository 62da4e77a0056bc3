//! The readers of outlines.

use std::path::Path;
use std::sync::LazyLock;

use sandflux_formats::terrain::{self, Companions, Dem};

use super::{fuzz, limits, named};
use crate::outlines::{self, sample};

static SITE: LazyLock<Dem> = LazyLock::new(outlines::utm);

fn sketch(bytes: &[u8], beside: &Companions, site: &Dem) -> Result<(), String> {
    let mut limits = limits();
    limits.file_bytes = 1 << 20;
    let parsed = terrain::parse_outlines(Path::new("file"), bytes, beside, None, site, &limits);
    for (_, points) in parsed.map_err(named)?.features.iter().flat_map(|feature| &feature.parts) {
        assert!(
            !points.is_empty() && points.iter().all(|[x, y, _]| x.is_finite() && y.is_finite())
        );
    }
    Ok(())
}

fn alone(bytes: &[u8]) -> Result<(), String> {
    sketch(bytes, &Companions::default(), &SITE)
}

/// An input's first byte says which of the files it is.
#[test]
fn in_shapefiles() {
    let files =
        [sample!("piles.shp"), sample!("piles.shp"), sample!("piles.dbf"), sample!("piles.shx")];
    let corpus = (0..).zip(&files).map(|(kind, file)| [&[kind], &file[..]].concat()).collect();
    fuzz("shapefile", corpus, |bytes| {
        let Some((kind, bytes)) = bytes.split_first() else { return Ok(()) };
        let mut beside = outlines::shapefile();
        match kind % 4 {
            0 => return alone(bytes),
            1 => return sketch(bytes, &beside, &SITE),
            2 => beside.table = Some(bytes.into()),
            _ => beside.index = Some(bytes.into()),
        }
        sketch(&files[0], &beside, &SITE)
    });
}

#[test]
fn in_geopackages() {
    let whole = outlines::geopackage();
    // A database whose pages have slid is refused at once, so each change is put back in line.
    fuzz("geopackage", vec![whole.clone()], |bytes| {
        let same = bytes.iter().rev().zip(whole.iter().rev()).take_while(|(a, b)| a == b).count();
        let changed = &bytes[..(bytes.len() - same).min(whole.len())];
        alone(&[changed, &whole[changed.len()..]].concat())
    });
}

#[test]
fn in_kml() {
    let small = "<kml><Folder><name>a</name><Placemark><ExtendedData><Data name=\"k\"><value>1</value></Data>\
        </ExtendedData><Polygon><altitudeMode>absolute</altitudeMode><innerBoundaryIs><LinearRing><coordinates>\
        9,48.753,1 9.001,48.753,2 9,48.754,3</coordinates></LinearRing></innerBoundaryIs></Polygon></Placemark></Folder></kml>";
    fuzz("kml", vec![sample!("piles.kml"), small.into()], alone);
}

#[test]
fn in_archives() {
    fuzz("archive", vec![sample!("piles.kmz"), sample!("piles.zip")], alone);
}

#[test]
fn in_tables() {
    let small = "a;b\n1,5;\"SRID=4326;GEOMETRYCOLLECTION(POINT Z(9 48.753 1),MULTIPOLYGON(((9 48,10 48,9 49))))\"\n";
    fuzz("wkt", vec![sample!("piles.csv"), small.into()], alone);
}

#[test]
fn in_drawings() {
    let site = outlines::site(None, [0.0; 2]);
    fuzz("hatch", vec![outlines::plan().into()], |bytes| {
        sketch(bytes, &Companions::default(), &site)
    });
}

//! Formats that are not read, so that a refusal can name them.

use std::path::Path;

use super::advice;

#[derive(Clone, Copy)]
enum Remedy {
    /// GDAL reads it as a raster.
    Translate,
    Other(&'static str),
}

use Remedy::{Other, Translate};

const AS_POINTS: Remedy = Other("export its points as LAS, LAZ or text");
const AS_TIN: Remedy = Other("export the surface as LandXML, or as a DXF in text");
const AS_STRINGS: Remedy = Other("have Surpac save it as text, or export it as a DXF in text");
const AS_RASTER: Remedy = Other("export the ground as a GeoTIFF");

/// How each format starts.
const SIGNATURES: [(&[u8], &str, Remedy); 29] = [
    (b"DSAA", "a Surfer ASCII grid", Translate),
    (b"DSBB", "a Surfer 6 binary grid", Translate),
    (b"DSRB", "a Surfer 7 binary grid", Translate),
    (b"EHFA_HEADER_TAG", "an ERDAS Imagine raster (IMG)", Translate),
    (b"SQLite format 3\0", "a GeoPackage or another SQLite database", Translate),
    (b"Lerc2 ", "a LERC raster", AS_RASTER),
    (b"CntZImage ", "a LERC raster", AS_RASTER),
    (b"CDF\x01", "a NetCDF file", Translate),
    (b"CDF\x02", "a NetCDF file", Translate),
    (b"\x89HDF", "an HDF5, NetCDF or BAG file", Translate),
    (b"\0\0\0\x0cjP  ", "a JPEG 2000 raster", Translate),
    (b"UHL1", "a DTED raster", Translate),
    (b"binterr", "a VTP binary terrain (BT)", Translate),
    (b"GRID1.2\0", "an Arc/Info binary grid", Translate),
    (b"<VRTDataset", "a GDAL virtual raster (VRT)", Translate),
    (b"\x89PNG", "a PNG picture", AS_RASTER),
    (b"\xff\xd8\xff", "a JPEG picture", AS_RASTER),
    (b"%PDF-", "a PDF document", AS_RASTER),
    (b"\0\0\x27\x0a", "a shapefile", AS_POINTS),
    (b"ASTM-E57", "an E57 point cloud", AS_POINTS),
    (b"ply\n", "a PLY file", AS_POINTS),
    (b"ply\r", "a PLY file", AS_POINTS),
    (b"# .PCD", "a PCD point cloud", AS_POINTS),
    (b"AC10", "an AutoCAD drawing (DWG)", AS_TIN),
    (b"AutoCAD Binary DXF", "a binary DXF file", AS_TIN),
    (b"solid ", "an STL mesh", AS_TIN),
    (b"# Blender", "an OBJ mesh", AS_TIN),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook or a DGN drawing", Other("save it as text")),
    (b"$MeshFormat", "a Gmsh mesh", Other("name it in a case, as `domain: Mesh(…)`")),
];

/// Formats without a signature, by the ends of their names.
const EXTENSIONS: [(&str, &str, Remedy); 11] = [
    ("hgt", "an SRTM tile (HGT)", Translate),
    ("flt", "an ESRI binary grid (FLT)", Translate),
    ("bil", "an ESRI binary grid (BIL)", Translate),
    ("sdat", "a SAGA grid", Translate),
    ("rst", "an Idrisi raster", Translate),
    ("adf", "an Arc/Info binary grid", Translate),
    ("img", "an ENVI or ERDAS raster (IMG)", Translate),
    ("stl", "an STL mesh", AS_TIN),
    ("ttm", "a Trimble terrain model", AS_TIN),
    ("str", "a binary Surpac string file", AS_STRINGS),
    ("dtm", "a binary Surpac or other terrain model (DTM)", AS_TIN),
];

fn refusal(path: &Path, name: &str, remedy: Remedy) -> String {
    let remedy = match remedy {
        Translate => format!("convert it with {}", advice::translate(path, "-of GTiff")),
        Other(remedy) => remedy.into(),
    };
    format!("it is {name}, which Sandflux does not read; {remedy}")
}

fn signed(bytes: &[u8]) -> Option<(&'static str, Remedy)> {
    // A point may be named AC1015, but no zero byte follows its name.
    let is =
        |start: &[u8]| bytes.starts_with(start) && (start != b"AC10" || bytes.get(6) == Some(&0));
    SIGNATURES.iter().find(|(start, ..)| is(start)).map(|&(_, name, remedy)| (name, remedy))
}

/// The format that a file starts as.
pub(super) fn name(bytes: &[u8]) -> Option<&'static str> {
    signed(bytes).map(|(name, _)| name)
}

/// The refusal for a file that starts as another format does.
pub(super) fn by_signature(path: &Path, bytes: &[u8]) -> Option<String> {
    signed(bytes).map(|(name, remedy)| refusal(path, name, remedy))
}

/// The refusal for a binary file that is named as another format's are.
pub(super) fn by_extension(path: &Path) -> Option<String> {
    let extension = path.extension()?;
    let (_, name, remedy) =
        EXTENSIONS.iter().find(|(end, ..)| extension.eq_ignore_ascii_case(end))?;
    Some(refusal(path, name, *remedy))
}

/// The refusal for text whose rows of numbers would pass for points.
pub(super) fn by_text(path: &Path, text: &str) -> Option<String> {
    let head: Vec<String> = text
        .lines()
        .take(40)
        .map(|line| line.trim().chars().take(200).collect::<String>().to_lowercase())
        .collect();
    let has = |start: &str| head.iter().any(|line| line.starts_with(start));
    let ending = |end: &str| head.iter().any(|line| line.starts_with('@') && line.contains(end));
    let (name, remedy) = if has("north:") && has("south:") && has("rows:") {
        ("a GRASS ASCII grid", Translate)
    } else if head.first().is_some_and(|line| line == "dsaa") {
        ("a Surfer ASCII grid", Translate)
    } else if ending("grid") {
        ("a ZMap grid", Translate)
    } else if text.trim_start().starts_with('{') {
        ("JSON or GeoJSON", AS_POINTS)
    } else if head.iter().filter(|line| line.starts_with("v ")).count() >= 3
        && text.contains("\nf ")
    {
        ("an OBJ mesh", AS_TIN)
    } else if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("dem"))
        && text.lines().next().is_some_and(|line| line.len() >= 864)
    {
        ("a USGS DEM", Translate)
    } else {
        return None;
    };
    Some(refusal(path, name, remedy))
}

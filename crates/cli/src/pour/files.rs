//! The flags that say how to read a terrain file and what to export.

use clap::Args;
use sandflux_formats::terrain::Export;

#[derive(Args)]
#[command(next_help_heading = "Files")]
pub struct FileFlags {
    /// The columns of the easting, northing and height, by number or heading (3,2,4), or what
    /// each column holds (PNEZD)
    #[arg(long, value_name = "X,Y,Z")]
    columns: Option<String>,
    /// The unit of the terrain: m, cm, mm, ft, us-ft, yd or in [default: the file's, or m]
    #[arg(long, value_name = "UNIT")]
    unit: Option<String>,
    /// Multiply the heights by this, in place of converting their unit
    #[arg(long, value_name = "FACTOR", value_parser = finite, allow_hyphen_values = true)]
    height_scale: Option<f64>,
    /// A stored value that means no data; may be repeated
    #[arg(long, value_name = "VALUE", value_parser = finite, allow_hyphen_values = true)]
    nodata: Vec<f64>,
    /// The surface of a LandXML file, or the layer of a DXF file, that is the ground
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// Also write the pile's surface and toe line: landxml (pile.xml), dxf (pile.dxf), or both
    #[arg(long, value_name = "FORMAT", value_delimiter = ',')]
    export: Vec<Export>,
}

fn finite(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| "expected a number with a decimal point, such as 0.001".into())
}

impl FileFlags {
    /// The lines of the equivalent case.
    pub fn keys(&self) -> Vec<String> {
        let mut read = Vec::new();
        for (key, text) in
            [("columns", &self.columns), ("unit", &self.unit), ("layer", &self.layer)]
        {
            read.extend(text.as_ref().map(|text| format!("{key}: {text:?}")));
        }
        read.extend(self.height_scale.map(|scale| format!("height_scale: {scale:?}")));
        read.extend((!self.nodata.is_empty()).then(|| format!("nodata: {:?}", self.nodata)));
        let read = (!read.is_empty()).then(|| format!("read: ({}),", read.join(", ")));
        let export = (!self.export.is_empty()).then(|| format!("export: {:?},", self.export));
        read.into_iter().chain(export).collect()
    }
}

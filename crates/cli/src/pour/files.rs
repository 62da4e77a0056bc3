//! The flags that say how to read a terrain file and what to export.

use clap::Args;
use sandflux::{Export, ReadOptions};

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
    /// The surface of a LandXML file, or the layers of a DXF file (A,B), that are the ground
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The classes of lidar points that are the ground [default: 2,8,11,20]
    #[arg(long, value_name = "N,N", value_delimiter = ',')]
    classes: Vec<u8>,
    /// Fill the NODATA that a raster surrounds
    #[arg(long)]
    fill_holes: bool,
    /// The attribute that names each outline [default: the one that can]
    #[arg(long, value_name = "FIELD")]
    pub name_field: Option<String>,
    /// The layer or the folder to read of a file of outlines [default: all that are shown]
    #[arg(long, value_name = "NAME")]
    pub outline_layer: Option<String>,
    /// Also write the pile's surface and toe line: landxml (pile.xml), dxf (pile.dxf), or both
    #[arg(long, value_name = "FORMAT", value_delimiter = ',')]
    pub export: Vec<Export>,
}

fn finite(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| "expected a number with a decimal point, such as 0.001".into())
}

impl FileFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.columns, options.unit) = (self.columns.clone(), self.unit.clone());
        (options.height_scale, options.nodata) = (self.height_scale, self.nodata.clone());
        options.layer.clone_from(&self.layer);
        options.classes.clone_from(&self.classes);
        options.fill_holes = self.fill_holes;
        options
    }
}

//! The flags for reading a second survey alone.

use clap::Args;
use sandflux::ReadOptions;

/// Declares each flag for reading once more, after a prefix.
macro_rules! flags {
    ($name:ident, $prefix:literal, $heading:literal) => {
        #[derive(Args)]
        #[command(next_help_heading = $heading)]
        pub struct $name {
            /// As --columns
            #[arg(id = concat!($prefix, "-columns"), long = concat!($prefix, "-columns"), value_name = "X,Y,Z")]
            columns: Option<String>,
            /// As --unit
            #[arg(id = concat!($prefix, "-unit"), long = concat!($prefix, "-unit"), value_name = "UNIT")]
            unit: Option<String>,
            /// As --height-scale
            #[arg(id = concat!($prefix, "-height-scale"), long = concat!($prefix, "-height-scale"))]
            #[arg(value_name = "FACTOR", allow_hyphen_values = true)]
            height_scale: Option<f64>,
            /// As --nodata
            #[arg(id = concat!($prefix, "-nodata"), long = concat!($prefix, "-nodata"))]
            #[arg(value_name = "VALUE", allow_hyphen_values = true)]
            nodata: Vec<f64>,
            /// As --layer, which does not apply to this file
            #[arg(id = concat!($prefix, "-layer"), long = concat!($prefix, "-layer"), value_name = "NAME")]
            layer: Option<String>,
            /// As --classes
            #[arg(id = concat!($prefix, "-classes"), long = concat!($prefix, "-classes"))]
            #[arg(value_name = "N,N", value_delimiter = ',')]
            classes: Vec<u8>,
            /// As --fill-holes
            #[arg(id = concat!($prefix, "-fill-holes"), long = concat!($prefix, "-fill-holes"))]
            fill_holes: bool,
        }

        impl $name {
            /// These flags, and for those that are absent the first survey's.
            pub fn over(&self, mut options: ReadOptions) -> ReadOptions {
                options.columns = self.columns.clone().or(options.columns);
                options.unit = self.unit.clone().or(options.unit);
                options.height_scale = self.height_scale.or(options.height_scale);
                options.layer.clone_from(&self.layer);
                options.fill_holes |= self.fill_holes;
                if !self.nodata.is_empty() {
                    options.nodata.clone_from(&self.nodata);
                }
                if !self.classes.is_empty() {
                    options.classes.clone_from(&self.classes);
                }
                options
            }
        }
    };
}

flags!(BaseFlags, "base", "For the file of --base alone");
flags!(GroundFlags, "ground", "For the file of --ground alone");

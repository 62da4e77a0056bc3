//! The tags that place a TIFF on the ground.

use super::crs::GeoKeys;
use super::grid::Grid;

/// A file's tags as they were, so that results land on the same grid in the same system.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct GeoTags {
    /// The size of a pixel in x, y and z.
    pub scale: Vec<f64>,
    /// A column, a row and a stored value, and their x, y and z.
    pub tie: Vec<f64>,
    /// In place of those two, a 4 × 4 matrix.
    pub matrix: Vec<f64>,
    pub keys: GeoKeys,
    /// Whether columns run from the east, and whether rows run from the north.
    pub reversed: [bool; 2],
}

impl GeoTags {
    /// x, its steps along a row and down a column, and the same for y, from the first corner.
    pub fn transform(&self) -> Option<[f64; 6]> {
        let transform = match (&self.scale[..], &self.tie[..], &self.matrix[..]) {
            // Like GDAL, take a negative height for a writer's slip.
            (&[width, height, ..], &[column, row, _, x, y, _, ..], _) => {
                [x - column * width, width, 0.0, y + row * height.abs(), 0.0, -height.abs()]
            }
            (_, _, &[width, skew, _, x, tilt, height, _, y, ..]) => {
                [x, width, skew, y, tilt, height]
            }
            _ => return None,
        };
        Some(self.shifted(transform, -0.5))
    }

    /// Replaces the georeferencing with a transform from another file.
    pub fn set_transform(&mut self, transform: [f64; 6]) {
        let [x, width, skew, y, tilt, height] = self.shifted(transform, 0.5);
        (self.scale, self.tie, self.matrix) = if skew == 0.0 && tilt == 0.0 && height < 0.0 {
            (vec![width, -height, 0.0], vec![0.0, 0.0, 0.0, x, y, 0.0], Vec::new())
        } else {
            let rows =
                [[width, skew, 0.0, x], [tilt, height, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
            (Vec::new(), Vec::new(), rows.concat())
        };
    }

    /// Moves the origin by part of a cell, if the tags are about the cells' centres.
    fn shifted(&self, [x, width, skew, y, tilt, height]: [f64; 6], cells: f64) -> [f64; 6] {
        let by = if self.keys.pixel_is_point() { cells } else { 0.0 };
        [x + by * (width + skew), width, skew, y + by * (tilt + height), tilt, height]
    }

    /// Removes and returns the scale and offset of heights that the third pixel size and the
    /// tiepoint hold, so that results do not inherit them.
    pub fn take_scaling(&mut self) -> Option<[f64; 2]> {
        let ([_, _, scale, ..], [_, _, stored, _, _, height, ..]) =
            (&mut self.scale[..], &mut self.tie[..])
        else {
            return None;
        };
        let scaling = [*scale, *height - *stored * *scale];
        [*scale, *stored, *height] = [f64::from(*scale != 0.0), 0.0, 0.0];
        Some(scaling).filter(|&scaling| scaling[0] != 0.0 && scaling != [1.0, 0.0])
    }

    /// Places an image of this size, and notes which way its rows and columns run. `None` if it
    /// is rotated.
    pub fn place(&mut self, transform: [f64; 6], size: [usize; 2]) -> Option<Grid> {
        let [x, width, skew, y, tilt, height] = transform;
        if skew.abs() > 1e-12 * width.abs() || tilt.abs() > 1e-12 * height.abs() {
            return None;
        }
        let (first, step) = ([x, y], [width, height]);
        self.reversed = step.map(|step| step < 0.0);
        let origin = [0, 1].map(|k| first[k] + step[k].min(0.0) * size[k] as f64);
        Some(Grid { size, origin, cell: step.map(f64::abs) })
    }
}

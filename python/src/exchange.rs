//! What passes beside the JSON of a call and of its answer: arrays, and results that stay here.

use std::any::Any;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use sandflux::{Cell, Error, Grid, Point, Raster};
use serde::Deserialize;
use serde_json::{Value, json};

/// A result that Python holds, for later calls.
pub type Held = Arc<dyn Any + Send + Sync>;

/// The index of an array among the [`Inputs`].
#[derive(Clone, Copy, Deserialize)]
pub struct Array(usize);

/// The index of a result among them.
#[derive(Clone, Copy, Deserialize)]
pub struct Handle(usize);

/// A path, in the system's own encoding.
#[derive(Deserialize)]
#[serde(from = "OsString")]
pub struct Path(pub PathBuf);

impl From<OsString> for Path {
    fn from(path: OsString) -> Self {
        Self(path.into())
    }
}

pub fn paths(paths: &[Path]) -> Vec<PathBuf> {
    paths.iter().map(|path| path.0.clone()).collect()
}

/// An array whose first row is the southernmost, and where it lies.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Placed {
    values: Array,
    size: [usize; 2],
    origin: Point,
    cell: Point,
}

#[derive(Default)]
pub struct Inputs {
    pub arrays: Vec<Vec<f64>>,
    pub results: Vec<Option<Held>>,
}

impl Inputs {
    pub fn take(&mut self, Array(index): Array) -> Vec<f64> {
        std::mem::take(&mut self.arrays[index])
    }

    pub fn points(&mut self, array: Array) -> Vec<Point> {
        self.take(array).as_chunks().0.into()
    }

    pub fn raster(&mut self, Placed { values, size, origin, cell }: Placed) -> Raster {
        Raster::new(Grid { size, origin, cell }, self.take(values))
    }

    /// The result, if it is of this type.
    pub fn find<T: Any + Send + Sync>(&self, Handle(index): Handle) -> Option<Arc<T>> {
        self.results[index].clone()?.downcast().ok()
    }

    pub fn result<T: Any + Send + Sync>(&self, handle: Handle) -> Result<Arc<T>, Error> {
        self.find(handle).ok_or_else(|| Error::Input("this result is of another kind".into()))
    }
}

#[derive(Default)]
pub struct Outputs {
    pub arrays: Vec<Vec<f64>>,
    pub result: Option<Held>,
}

impl Outputs {
    /// Adds an array, and gives what stands for it in the answer.
    pub fn array(&mut self, shape: &[usize], values: Vec<f64>) -> Value {
        self.arrays.push(values);
        json!({ "$array": self.arrays.len() - 1, "shape": shape })
    }

    pub fn scalars(&mut self, values: Vec<f64>) -> Value {
        self.array(&[values.len()], values)
    }

    pub fn points(&mut self, points: Vec<Point>) -> Value {
        self.array(&[points.len(), 2], points.into_flattened())
    }

    pub fn indices(&mut self, indices: &[u32], columns: usize) -> Value {
        self.array(&[indices.len() / columns, columns], indices.iter().map(|&k| k.into()).collect())
    }

    /// Its first row is the northernmost.
    pub fn raster(&mut self, raster: &Raster) -> Value {
        let [columns, rows] = raster.grid().size;
        let lines: Vec<&[f64]> = raster.values().chunks(columns).rev().collect();
        self.array(&[rows, columns], lines.concat())
    }

    pub fn hold(&mut self, result: impl Any + Send + Sync) {
        self.result = Some(Arc::new(result));
    }
}

/// The six numbers of the affine map from a column and a row, counted from the north-west.
pub fn transform(grid: &Grid) -> Value {
    let ([[west, _], [_, north]], [width, height]) = (grid.bounds(), grid.cell);
    json!([width, 0.0, west, 0.0, -height, north])
}

/// Each line as a list of headings and cells, which keeps their order.
pub fn table(lines: Vec<Vec<(String, Cell)>>) -> Value {
    let entry = |(heading, cell)| match cell {
        Cell::Text(words) => json!([heading, words]),
        Cell::Number(number) => json!([heading, number]),
        _ => json!([heading, null]),
    };
    lines.into_iter().map(|line| Value::from_iter(line.into_iter().map(entry))).collect()
}

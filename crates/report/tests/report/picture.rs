//! Reads values off a plot as a person would: by its ticks and its colour bar.

use base64::prelude::{BASE64_STANDARD, Engine};
use roxmltree::{Document, Node};
use sandflux_mesh::Point;

pub struct Picture {
    pub texts: Vec<Label>,
    /// Each path's stroke or fill, and its lines.
    pub paths: Vec<(String, Vec<Vec<Point>>)>,
    pub images: Vec<Bitmap>,
}

pub struct Label {
    pub text: String,
    pub at: Point,
    pub anchor: String,
}

pub struct Bitmap {
    pub corner: Point,
    pub extent: Point,
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Bitmap {
    pub fn decode(file: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
        decoder.set_transformations(png::Transformations::EXPAND | png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut data = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut data).unwrap();
        let size = [info.width as usize, info.height as usize];
        Self { corner: [0.0; 2], extent: [1.0; 2], size, pixels: data.as_chunks().0.to_vec() }
    }

    pub fn at(&self, point: Point) -> [u8; 4] {
        let share = |k: usize| (point[k] - self.corner[k]) / self.extent[k];
        let [column, row] = [0, 1].map(|k| (share(k) * self.size[k] as f64) as usize);
        self.pixels[row * self.size[0] + column]
    }
}

/// An axis, as two of its ticks give it.
#[derive(Clone, Copy)]
pub struct Ruler([f64; 2], [f64; 2]);

impl Ruler {
    pub fn place(self, value: f64) -> f64 {
        let Self([a, from], [b, to]) = self;
        from + (value - a) / (b - a) * (to - from)
    }

    pub fn value(self, place: f64) -> f64 {
        let Self([a, from], [b, to]) = self;
        Self([from, a], [to, b]).place(place)
    }
}

impl Picture {
    pub fn new(svg: &str) -> Self {
        assert!(!svg.contains("\"NaN") && !svg.contains("\"inf"));
        let document = Document::parse(svg).unwrap();
        let all = |name: &'static str| document.descendants().filter(move |n| n.has_tag_name(name));
        let number = |node: Node, key| node.attribute(key).map_or(f64::NAN, |v| v.parse().unwrap());
        let label = |node: Node| Label {
            text: node.text().unwrap_or_default().into(),
            at: [number(node, "x"), number(node, "y") - 0.36 * number(node, "font-size")],
            anchor: node.attribute("text-anchor").unwrap().into(),
        };
        let line = |text: &str| {
            let numbers: Vec<f64> = text.split([' ', 'h']).map(|v| v.parse().unwrap()).collect();
            numbers.as_chunks().0.to_vec()
        };
        let path = |node: Node| {
            let paint = node.attribute("stroke").or(node.attribute("fill")).unwrap().to_owned();
            (paint, node.attribute("d").unwrap().split('M').skip(1).map(line).collect())
        };
        let image = |node: Node| {
            let address = node.attribute(("http://www.w3.org/1999/xlink", "href")).unwrap();
            let file = address.strip_prefix("data:image/png;base64,").unwrap();
            Bitmap {
                corner: [number(node, "x"), number(node, "y")],
                extent: [number(node, "width"), number(node, "height")],
                ..Bitmap::decode(&BASE64_STANDARD.decode(file).unwrap())
            }
        };
        Self {
            texts: all("text").map(label).collect(),
            paths: all("path").map(path).collect(),
            images: all("image").map(image).collect(),
        }
    }

    pub fn says(&self, text: &str) -> bool {
        self.texts.iter().any(|label| label.text == text)
    }

    /// The x axis, the y axis or the colour bar, by how their ticks are anchored.
    pub fn ruler(&self, anchor: &str, scale: fn(f64) -> f64) -> Ruler {
        let tick = |label: &Label| {
            let value = label.text.replace('−', "-").parse().ok()?;
            Some([scale(value), label.at[usize::from(anchor != "middle")]])
        };
        let ticks: Vec<Point> =
            self.texts.iter().filter(|l| l.anchor == anchor).filter_map(tick).collect();
        assert!(ticks.len() >= 2, "an axis needs two ticks");
        Ruler(ticks[0], ticks[ticks.len() - 1])
    }

    /// The lines of this colour, in the axes' units.
    pub fn lines(&self, paint: &str, scale: fn(f64) -> f64) -> Vec<Vec<Point>> {
        let (x, y) = (self.ruler("middle", scale), self.ruler("end", scale));
        let lines = self.paths.iter().filter(|path| path.0 == paint).flat_map(|path| &path.1);
        lines.map(|line| line.iter().map(|p| [x.value(p[0]), y.value(p[1])]).collect()).collect()
    }

    pub fn pixel(&self, [x, y]: Point) -> [u8; 4] {
        let at = [self.ruler("middle", same).place(x), self.ruler("end", same).place(y)];
        self.images[0].at(at)
    }

    /// The value that a map's colour stands for; `None` where it is blank.
    pub fn read(&self, point: Point) -> Option<f64> {
        let (pixel, bar) = (self.pixel(point), &self.images[1]);
        let distance =
            |other: [u8; 4]| (0..3).map(|k| u32::from(other[k].abs_diff(pixel[k]))).sum::<u32>();
        let row = (0..bar.pixels.len()).min_by_key(|&row| distance(bar.pixels[row])).unwrap();
        let place = bar.corner[1] + bar.extent[1] * (row as f64 + 0.5) / bar.size[1] as f64;
        (pixel[3] == 255).then(|| self.ruler("start", same).value(place))
    }
}

pub fn same(value: f64) -> f64 {
    value
}

//! Curves with one marked point, as SVG.

use std::error::Error;
use std::fs;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use bloomgrep::internal::Draft;
use plotters::prelude::*;

use super::numbers::{SMALLEST, short};

const FONT: &str = "sans-serif";
/// Told apart with any kind of colour vision.
const COLORS: [RGBColor; 3] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
];

pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// The point is on the first.
    pub curves: Vec<Curve>,
    pub point: (f64, f64),
    pub point_label: String,
}

/// A scale and its label.
#[derive(Clone, Copy)]
pub enum Axis {
    Linear(&'static str),
    Logarithmic(&'static str),
}

pub struct Curve {
    label: String,
    points: Vec<(f64, f64)>,
}

/// Enough even steps for a smooth curve, both ends included.
pub fn steps(from: f64, to: f64) -> impl Iterator<Item = f64> {
    (0..=100).map(move |step| from + (to - from) * f64::from(step) / 100.0)
}

impl Curve {
    pub fn new(label: String, xs: impl Iterator<Item = f64>, y: impl Fn(f64) -> f64) -> Self {
        let mut points: Vec<_> = xs.map(|x| (x, y(x))).collect();
        points.dedup();
        Self { label, points }
    }
}

impl Axis {
    fn label(self) -> &'static str {
        let (Self::Linear(label) | Self::Logarithmic(label)) = self;
        label
    }

    /// Logarithms are taken here, so that the library sees only modest numbers.
    fn place(self, value: f64) -> f64 {
        match self {
            Self::Linear(_) => value,
            Self::Logarithmic(_) => value.max(SMALLEST).log10(),
        }
    }

    fn tick(self, place: f64) -> String {
        match self {
            Self::Linear(_) => short(place),
            Self::Logarithmic(_) => short(10f64.powf(place)),
        }
    }

    fn range(self, places: impl Iterator<Item = f64> + Clone) -> Range<f64> {
        let high = places.clone().fold(f64::MIN, f64::max);
        match self {
            Self::Linear(_) if high < 1e-100 => 0.0..1.0,
            Self::Linear(_) => 0.0..high * 1.04,
            Self::Logarithmic(_) => {
                // Over five decades or more, every tick is a power of ten.
                let low = places.fold(high - 5.0, f64::min);
                let margin = (high - low) * 0.02;
                low - margin..high + margin
            }
        }
    }
}

impl Plot {
    /// Replaces the file in one step.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if matches!(
            extension.to_str(),
            Some("png" | "jpg" | "jpeg" | "gif" | "pdf")
        ) {
            return Err(io::Error::other("plots are SVG; end the name in .svg"));
        }
        let mut svg = String::new();
        (self.draw(&mut svg)).map_err(|error| io::Error::other(error.to_string()))?;
        if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
            // A pipe or a device is written to, never replaced.
            return fs::write(path, svg);
        }
        let draft = Draft::new(path)?;
        draft.file().write_all(svg.as_bytes())?;
        draft.place_durably()
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn Error>> {
        let place = |&(x, y): &(f64, f64)| (self.x.place(x), self.y.place(y));
        let curves = self.curves.iter().flat_map(|curve| &curve.points);
        let places = curves.chain([&self.point]).map(place);
        let xs = self.x.range(places.clone().map(|(x, _)| x));
        let ys = self.y.range(places.map(|(_, y)| y));

        let page = SVGBackend::with_string(svg, (860, 540)).into_drawing_area();
        page.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&page)
            .caption(&self.title, (FONT, 24))
            .margin(20)
            .x_label_area_size(55)
            .y_label_area_size(85)
            .build_cartesian_2d(xs, ys)?;
        chart
            .configure_mesh()
            .x_desc(self.x.label())
            .y_desc(self.y.label())
            .x_labels(9)
            .y_labels(9)
            .x_label_formatter(&|&place| self.x.tick(place))
            .y_label_formatter(&|&place| self.y.tick(place))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 17))
            .axis_desc_style((FONT, 19))
            .draw()?;
        for (curve, color) in self.curves.iter().zip(COLORS) {
            let style = color.stroke_width(2);
            chart
                .draw_series(LineSeries::new(curve.points.iter().map(place), style))?
                .label(&curve.label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        chart
            .draw_series([Circle::new(place(&self.point), 6, BLACK.filled())])?
            .label(&self.point_label)
            .legend(|(x, y)| Circle::new((x + 10, y), 6, BLACK.filled()));
        chart
            .configure_series_labels()
            .position(self.free_corner())
            .label_font((FONT, 17))
            .background_style(WHITE.mix(0.85))
            .draw()?;
        Ok(page.present()?)
    }

    /// Where the curves leave room for the legend.
    fn free_corner(&self) -> SeriesLabelPosition {
        let points = &self.curves[0].points;
        let (first, last) = (points[0].1, points[points.len() - 1].1);
        match self.x {
            _ if last <= first => SeriesLabelPosition::UpperRight,
            Axis::Linear(_) => SeriesLabelPosition::UpperLeft,
            Axis::Logarithmic(_) => SeriesLabelPosition::LowerRight,
        }
    }
}

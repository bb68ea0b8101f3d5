//! The frame, axes and lettering that all panels share.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub type Drawn<T> = Result<T, Box<dyn std::error::Error>>;
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

/// Okabe and Ito's colours, which colour-blind readers tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];

const TOP: u32 = 34;
const RIGHT: u32 = 24;
const BOTTOM: u32 = 56;
const EDGE: u32 = 10;
pub const LEFT: u32 = 90;

pub fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

/// Lettering that starts at a point and is centred on its height.
pub fn lettering(colour: &RGBColor) -> TextStyle<'static> {
    let font = ("sans-serif", 18).into_font();
    font.color(colour).pos(Pos::new(HPos::Left, VPos::Center))
}

/// The pixels inside the axes of a panel of this size.
pub fn inner_size((width, height): (u32, u32)) -> (f64, f64) {
    (
        (width - LEFT - RIGHT).into(),
        (height - TOP - BOTTOM).into(),
    )
}

/// An axis: what it shows, and in which power of ten.
pub struct Axis {
    pub name: String,
    pub unit: i64,
    pub range: Range<f64>,
}

impl Axis {
    fn label(&self) -> String {
        match self.unit {
            0 => self.name.clone(),
            unit => format!("{}, in units of 1e{unit}", self.name),
        }
    }
}

pub fn chart<'a, 'b>(area: &'a Area<'b>, title: &str, x: Axis, y: Axis) -> Drawn<Chart<'a, 'b>> {
    area.draw_text(title, &lettering(&INK), (LEFT as i32, TOP as i32 / 2 + 2))?;
    let (width, height) = inner_size(area.dim_in_pixel());
    let mut chart = ChartBuilder::on(area)
        .margin_top(TOP)
        .margin_right(RIGHT)
        .x_label_area_size(BOTTOM)
        .margin_left(EDGE)
        .y_label_area_size(LEFT - EDGE)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    chart
        .configure_mesh()
        .x_labels((width / 58.0) as usize)
        .y_labels((height / 58.0) as usize)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(x.label())
        .y_desc(y.label())
        .label_style(("sans-serif", 17).into_font().color(&INK))
        .max_light_lines(0)
        .bold_line_style(RGBColor(0xe8, 0xe8, 0xe8))
        .draw()?;
    Ok(chart)
}

/// Units keep the ticks of an axis between 10^-4 and 10^6.
fn tick(value: &f64) -> String {
    ((value * 1e9).round() / 1e9 + 0.0).to_string()
}

//! Figures as SVG: a canvas, panels with axes on it, and a ready-made line chart.
//!
//! The `svg` crate writes the files, and the layout is done here. `plotters` 0.3 does not fit these figures: its
//! logarithmic scale cannot cross zero, a long title runs off the page, and a control character in a record breaks the
//! file.

mod axes;
mod canvas;
mod chart;

pub use axes::{Axis, Panel, Scale};
pub use canvas::{Anchor, Mark, Svg, colour};
pub use chart::{LineChart, Series};

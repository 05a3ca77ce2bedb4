//! From values to pixels.

use std::ops::Range;

use super::canvas::{Anchor, Point, SIDE_TEXT_END, Svg, WIDTH, colour, text_width};

/// The least room between the labels of each axis, in pixels.
const X_LABEL_ROOM: f64 = 36.0;
const Y_LABEL_ROOM: f64 = 16.0;

#[derive(Clone, Copy)]
pub enum Scale {
    Linear,
    Log,
    /// Linear near zero, and logarithmic away from it on both sides.
    SignedLog,
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    pub values: Range<f64>,
    /// One that is out of range, or too near an earlier one, is left out.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// A linear axis with a tick at each `step`, from `first` until `most` is covered.
    pub fn stepped(label: &str, first: f64, most: f64, step: f64) -> Self {
        let steps = ((most - first) / step).ceil().max(1.0);
        let values = (0..=steps as u32).map(|count| first + f64::from(count) * step);
        let ticks = values.map(|value| (value, value.to_string())).collect();
        Self { label: label.into(), scale: Scale::Linear, values: first..first + steps * step, ticks }
    }

    /// The span of a panel with this as its y axis, which leaves room for the title and the widest label.
    pub fn room_across(&self) -> Range<f64> {
        let widest = self.ticks_in_range().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
        (SIDE_TEXT_END + widest + 16.0).ceil().max(80.0)..WIDTH - 32.0
    }

    fn ticks_in_range(&self) -> impl Iterator<Item = &(f64, String)> {
        self.ticks.iter().filter(|(value, _)| (self.values.start..=self.values.end).contains(value))
    }

    fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        let Range { start, end } = self.values;
        let [start, end, value] = [start, end, value.clamp(start, end)].map(|value| match self.scale {
            Scale::Linear => value,
            Scale::Log => value.ln(),
            Scale::SignedLog => value.asinh(),
        });
        from + (to - from) * (value - start) / (end - start)
    }

    fn placed_ticks(&self, from: f64, to: f64, room: f64) -> Vec<(f64, &str)> {
        let mut placed = Vec::<(f64, &str)>::new();
        for (value, label) in self.ticks_in_range() {
            let at = self.place(*value, from, to);
            if placed.iter().all(|(other, _)| (at - other).abs() >= room) {
                placed.push((at, label));
            }
        }
        placed
    }
}

/// Two axes on a rectangle of the canvas.
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
    pub across: Range<f64>,
    pub down: Range<f64>,
}

impl Panel {
    /// Where a pair of values lies. One out of range lies on the edge.
    pub fn at(&self, x: f64, y: f64) -> Point {
        (self.x.place(x, self.across.start, self.across.end), self.y.place(y, self.down.end, self.down.start))
    }

    /// Draws the grid, the frame and the labels of the y axis.
    pub fn draw_grid(&self, svg: &mut Svg) {
        let (Range { start: left, end: right }, Range { start: top, end: bottom }) =
            (self.across.clone(), self.down.clone());
        for (x, _) in self.x.placed_ticks(left, right, X_LABEL_ROOM) {
            svg.line(&[(x, top), (x, bottom)], colour::GRID, 1.0);
        }
        for (y, label) in self.y.placed_ticks(bottom, top, Y_LABEL_ROOM) {
            svg.line(&[(left, y), (right, y)], colour::GRID, 1.0);
            svg.text((left - 8.0, y), Anchor::End, colour::MUTED, label);
        }
        svg.line(&[(left, top), (left, bottom), (right, bottom)], colour::MUTED, 1.0);
        if !self.y.label.is_empty() {
            svg.side_text((top + bottom) / 2.0, &self.y.label);
        }
    }

    /// Labels the x axis, in the 45 pixels below. Stacked panels need this only once.
    pub fn draw_x_labels(&self, svg: &mut Svg) {
        let Range { start: left, end: right } = self.across;
        for (x, label) in self.x.placed_ticks(left, right, X_LABEL_ROOM) {
            svg.text((x, self.down.end + 14.0), Anchor::Middle, colour::MUTED, label);
        }
        svg.text(((left + right) / 2.0, self.down.end + 36.0), Anchor::Middle, colour::INK, &self.x.label);
    }
}

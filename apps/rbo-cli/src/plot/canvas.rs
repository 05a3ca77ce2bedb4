//! The canvas. It brings its own background, so a figure reads the same on a white page and a dark one.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use svg::node::element::{Circle, Polygon, Polyline, Rectangle, Text, Title};
use svg::{Document, Node};

pub const WIDTH: f64 = 800.0;
const MARGIN: f64 = 24.0;
const FONT_SIZE: f64 = 13.0;
/// The title's size of 17, and a tenth more for bold.
const TITLE_SCALE: f64 = 1.1 * 17.0 / FONT_SIZE;
/// Where the title of a y axis ends.
pub const SIDE_TEXT_END: f64 = MARGIN + 12.0;

/// The hues are from Okabe and Ito's palette for colour-blind readers.
pub mod colour {
    pub const INK: &str = "#1f2328";
    pub const MUTED: &str = "#59636e";
    pub const GRID: &str = "#dde1e6";
    pub const PALE_BLUE: &str = "#b9dcf2";
    pub const BLUE: &str = "#0072b2";
    pub const RED: &str = "#d55e00";
    pub const GREEN: &str = "#009e73";
    pub const PURPLE: &str = "#cc79a7";
}

/// Pixels from the left and from the top.
pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub enum Mark {
    Dot,
    Ring,
    Square,
    Diamond,
}

pub struct Svg(Document);

/// Any text, in characters that XML allows.
fn printable(text: &str) -> String {
    rbo_table::escape(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// A generous width for ordinary text, since the viewer chooses the font.
pub fn text_width(text: &str) -> f64 {
    let ems = |character| match character {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | 'f' | 't' | 'r' => 0.34,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.02,
        'A'..='Z' | '&' => 0.78,
        ' '..='~' | '−' => 0.6,
        ..='\u{1fff}' => 1.02,
        _ => 1.3,
    };
    text.chars().map(ems).sum::<f64>() * FONT_SIZE
}

/// `text` as it is shown, cut short with an ellipsis if it is wider than `room`.
fn fitted(text: &str, room: f64) -> String {
    let mut text = printable(text);
    if text_width(&text) > room {
        while text_width(&text) + text_width("…") > room && text.pop().is_some() {}
        text.push('…');
    }
    text
}

fn pixels(value: f64) -> String {
    format!("{value:.1}")
}

fn list(points: &[Point]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

impl Svg {
    /// A canvas whose top 60 pixels hold the two headings.
    pub fn new(height: f64, title: &str, subtitle: &str) -> Self {
        let title = fitted(title, (WIDTH - 2.0 * MARGIN) / TITLE_SCALE);
        let page = Rectangle::new().set("x", 0.5).set("y", 0.5).set("width", WIDTH - 1.0).set("height", height - 1.0);
        let document = Document::new()
            .set("width", WIDTH)
            .set("height", height)
            .set("viewBox", (0, 0, WIDTH, height))
            .set("role", "img")
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("font-size", FONT_SIZE)
            .set("fill", colour::INK)
            .add(Title::new(&title))
            .add(page.set("rx", 8).set("fill", "white").set("stroke", colour::GRID))
            .add(Text::new(title).set("x", MARGIN).set("y", 32).set("font-size", 17).set("font-weight", "bold"));
        let mut svg = Self(document);
        svg.text((MARGIN, 49.0), Anchor::Start, colour::MUTED, subtitle);
        svg
    }

    /// One line of text, whose middle is at the height of `at`.
    pub fn text(&mut self, (x, y): Point, anchor: Anchor, colour: &str, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let text = Text::new(printable(text)).set("x", pixels(x)).set("y", pixels(y + 4.5));
        self.0.append(text.set("text-anchor", anchor).set("fill", colour));
    }

    /// Text that runs up the left margin, centred at the height `y`.
    pub fn side_text(&mut self, y: f64, text: &str) {
        let turned = format!("translate({} {y:.1}) rotate(-90)", MARGIN + 8.0);
        self.0.append(Text::new(printable(text)).set("transform", turned).set("text-anchor", "middle"));
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        let line = Polyline::new().set("points", list(points)).set("fill", "none");
        self.0.append(line.set("stroke", colour).set("stroke-width", width));
    }

    pub fn area(&mut self, outline: &[Point], colour: &str) {
        self.0.append(Polygon::new().set("points", list(outline)).set("fill", colour));
    }

    pub fn rectangle(&mut self, x: Range<f64>, y: Range<f64>, colour: &str) {
        self.area(&[(x.start, y.start), (x.end, y.start), (x.end, y.end), (x.start, y.end)], colour);
    }

    pub fn mark(&mut self, (x, y): Point, mark: Mark, colour: &str) {
        let circle = |radius: f64| Circle::new().set("cx", pixels(x)).set("cy", pixels(y)).set("r", radius);
        match mark {
            Mark::Dot => self.0.append(circle(3.5).set("fill", colour)),
            Mark::Ring => self.0.append(circle(7.0).set("fill", "none").set("stroke", colour).set("stroke-width", 2.5)),
            Mark::Square => self.rectangle(x - 4.0..x + 4.0, y - 4.0..y + 4.0, colour),
            Mark::Diamond => self.area(&[(x - 5.0, y), (x, y - 5.0), (x + 5.0, y), (x, y + 5.0)], colour),
        }
    }

    /// A row of marks, each with its colour and meaning. A meaning that would leave the canvas is cut short.
    pub fn legend<'a>(&mut self, y: f64, entries: impl IntoIterator<Item = (Mark, &'a str, &'a str)>) {
        let mut x = MARGIN + 5.0;
        for (mark, colour, label) in entries {
            self.mark((x, y), mark, colour);
            self.text((x + 13.0, y), Anchor::Start, colour::INK, &fitted(label, WIDTH - MARGIN - x - 13.0));
            x += 32.0 + text_width(label);
        }
    }

    pub fn save(self, path: &Path) -> Result<()> {
        std::fs::write(path, format!("{}\n", self.0)).with_context(|| format!("cannot write {}", path.display()))
    }
}

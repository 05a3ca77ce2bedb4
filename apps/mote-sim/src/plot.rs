//! Who sent to whom, as rings around the motes that messages flow to.
//!
//! It is a graph and not a chart, so a plotting crate would supply only the circles and lines.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

use svg::node::element::{Circle, Group, Line, Marker, Path, Rectangle, Text, Title};
use svg::{Document, Node};
use tinywire::BROADCAST;
use tinywire_mock::Frame;

const MOTE_RADIUS: f64 = 13.0;
const SPACING: f64 = 30.0;
const RING_GAP: f64 = 70.0;
const CAPTION_HEIGHT: f64 = 64.0;
const BLUE: &str = "#1f5fa8";

/// For each mote, how many data frames it sent to each address.
pub struct Flows(pub BTreeMap<u16, BTreeMap<u16, u64>>);

impl Flows {
    pub fn new(ids: &[u16]) -> Self {
        Self(ids.iter().map(|id| (*id, BTreeMap::new())).collect())
    }

    pub fn count(&mut self, frame: &Frame) {
        if let ([_, _, _, _, _, low, high, ..], Some(sender)) = (frame.contents(), frame.sender()) {
            *self.0.entry(sender).or_default().entry(u16::from_le_bytes([*low, *high])).or_default() += 1;
        }
    }

    /// The mote that `id` sent to most.
    pub fn favourite(&self, id: u16) -> Option<u16> {
        let to_motes = self.0[&id].iter().filter(|(to, _)| **to != id && self.0.contains_key(to));
        to_motes.max_by_key(|(_, count)| **count).map(|(to, _)| *to)
    }
}

/// Each mote's ring, and its angle as a share of a turn. A mote lies one ring outside its favourite.
fn lay_out(flows: &Flows) -> BTreeMap<u16, (u32, f64)> {
    let mut children = BTreeMap::<_, Vec<_>>::new();
    flows.0.keys().for_each(|id| children.entry(flows.favourite(*id)).or_default().push(*id));
    let (mut places, mut seen, mut leaves, mut trees) = (BTreeMap::new(), BTreeSet::new(), 0.0, 0);
    // Motes that send in a circle have no root, so any mote that is left over becomes one.
    for &root in children.get(&None).into_iter().flatten().chain(flows.0.keys()) {
        trees += u32::from(!seen.contains(&root));
        let mut stack = vec![(root, 1, None)];
        while let Some((id, ring, first_leaf)) = stack.pop() {
            if let Some(first_leaf) = first_leaf {
                leaves = f64::max(leaves, first_leaf + 1.0);
                places.insert(id, (ring, (first_leaf + leaves) / 2.0));
            } else if seen.insert(id) {
                stack.push((id, ring, Some(leaves)));
                stack.extend(children.get(&Some(id)).into_iter().flatten().rev().map(|child| (*child, ring + 1, None)));
            }
        }
    }
    places.into_iter().map(|(id, (ring, leaf))| (id, (ring - u32::from(trees == 1), leaf / leaves))).collect()
}

/// Each ring lies far enough out that its motes do not overlap.
fn positions(flows: &Flows) -> BTreeMap<u16, (f64, f64)> {
    let (places, mut rings) = (lay_out(flows), BTreeMap::<_, Vec<_>>::new());
    places.values().for_each(|(ring, turn)| rings.entry(*ring).or_default().push(*turn));
    let (mut radii, mut radius) = (BTreeMap::from([(0, 0.0)]), 0.0);
    for (ring, mut turns) in rings.into_iter().filter(|(ring, _)| *ring != 0) {
        turns.sort_by(f64::total_cmp);
        turns.push(turns[0] + 1.0);
        let closest = turns.windows(2).map(|pair| pair[1] - pair[0]).fold(1.0, f64::min);
        radius = f64::max(radius + RING_GAP, SPACING / (closest * TAU));
        radii.insert(ring, radius);
    }
    let place = |(ring, turn): (u32, f64)| (radii[&ring] * (turn * TAU).sin(), -radii[&ring] * (turn * TAU).cos());
    places.into_iter().map(|(id, at)| (id, place(at))).collect()
}

fn pixels(value: f64) -> String {
    format!("{value:.1}")
}

/// A white page with the captions, and the arrowhead `tip`.
fn page(width: f64, height: f64) -> Document {
    let tip = Marker::new().set("id", "tip").set("viewBox", (0, 0, 8, 8)).set("refX", 8).set("refY", 4);
    let tip = tip.set("markerWidth", 9).set("markerHeight", 9).set("markerUnits", "userSpaceOnUse");
    let caption = |y: u32, size: u32, text: &str| Text::new(text).set("x", 12).set("y", y).set("font-size", size);
    Document::new()
        .set("viewBox", (0, 0, width.round(), height.round()))
        .set("font-family", "sans-serif")
        .add(tip.set("orient", "auto").add(Path::new().set("d", "M0 0L8 4L0 8z").set("fill", BLUE)))
        .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
        .add(caption(22, 16, "Who sent to whom").set("font-weight", "bold"))
        .add(caption(40, 12, "A wider arrow carried more frames. A faint one is a less used route."))
        .add(caption(56, 12, "A shaded mote also broadcast. Positions show hops, and not distances."))
}

/// It ends at the rim of the mote that it points to.
fn arrow((x1, y1): (f64, f64), (x2, y2): (f64, f64)) -> Line {
    let reach = 1.0 - MOTE_RADIUS / (x2 - x1).hypot(y2 - y1);
    let (x2, y2) = (x1 + (x2 - x1) * reach, y1 + (y2 - y1) * reach);
    let line = Line::new().set("x1", pixels(x1)).set("y1", pixels(y1)).set("x2", pixels(x2)).set("y2", pixels(y2));
    line.set("stroke", BLUE).set("marker-end", "url(#tip)")
}

pub fn draw(flows: &Flows) -> String {
    let at = positions(flows);
    let edge = |pick: fn(&(f64, f64)) -> f64| at.values().map(pick).fold(0.0, f64::max) + SPACING;
    let (left, right) = (edge(|(x, _)| -x).max(240.0), edge(|(x, _)| *x).max(240.0));
    let (top, bottom) = (edge(|(_, y)| -y) + CAPTION_HEIGHT, edge(|(_, y)| *y));
    let centred = format!("translate({left:.0} {top:.0})");
    let mut graph = Group::new().set("transform", centred).set("font-size", 10).set("text-anchor", "middle");
    let most = flows.0.values().flatten().filter(|(to, _)| **to != BROADCAST).map(|(_, count)| *count).max();
    for (from, sent) in &flows.0 {
        for (to, count) in sent.iter().filter(|(to, _)| at.contains_key(to) && *to != from) {
            let thickness = 0.8 + 4.0 * (*count as f64 / most.unwrap_or(1) as f64).sqrt();
            let opacity = if flows.favourite(*from) == Some(*to) { 0.9 } else { 0.15 };
            let arrow = arrow(at[from], at[to]).set("stroke-width", pixels(thickness)).set("opacity", opacity);
            graph.append(arrow.add(Title::new(format!("{from} to {to}: {count} frames"))));
        }
    }
    for (id, &(x, y)) in &at {
        let fill = if flows.0[id].contains_key(&BROADCAST) { "#fde6b8" } else { "white" };
        let circle = Circle::new().set("cx", pixels(x)).set("cy", pixels(y)).set("r", MOTE_RADIUS);
        graph.append(circle.set("fill", fill).set("stroke", "#333"));
        graph.append(Text::new(id.to_string()).set("x", pixels(x)).set("y", pixels(y + 3.5)));
    }
    format!("{}\n", page(left + right, top + bottom).add(graph))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_motes_overlap_in_a_tree_a_circle_or_silence() {
        for favourite in [|id| id / 3, |id| (id + 1) % 60, |_| BROADCAST] {
            let flows = Flows((0..60).map(|id| (id, BTreeMap::from([(favourite(id), 1)]))).collect());
            let places = Vec::from_iter(positions(&flows).into_values());
            assert_eq!(places.len(), 60);
            for (at, (x, y)) in places.iter().enumerate() {
                assert!(places[..at].iter().all(|(u, v)| (x - u).hypot(y - v) > 2.0 * MOTE_RADIUS));
            }
        }
    }
}

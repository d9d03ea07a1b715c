//! Draws the decision diagram of one block as SVG, from its root at the left to its end at the right.

use std::collections::BTreeMap;

use maud::{Markup, html};

use crate::instance::Picture;

/// The lengths are in pixels, for the 12-pixel monospace font of `page.css`.
const WIDTH: usize = 1040;
const ROW: usize = 20;
const MARGIN: usize = 10;
const CHARACTER: usize = 7;

/// Each arc has a row of its own, in the band after its start, which carries its label.
pub fn draw(arcs: &Picture) -> Markup {
    let mut depths = BTreeMap::<usize, usize>::new();
    for (from, to, _) in arcs.iter().rev() {
        let next = *depths.entry(*from).or_default() + 1;
        depths.entry(*to).and_modify(|it| *it = next.max(*it)).or_insert(next);
    }
    let bands = depths.values().copied().max().unwrap_or(1);
    let (band, mut heights, mut rows) = (((WIDTH - 2 * MARGIN) / bands).max(190), vec![0; bands + 1], Vec::new());
    let mut ends = BTreeMap::<usize, [usize; 2]>::new();
    for (from, ..) in arcs.iter().rev() {
        let row = heights[depths[from]];
        heights[depths[from]] += 1;
        ends.entry(*from).or_insert([row; 2])[1] = row;
        rows.push(row);
    }
    let tallest = heights.iter().copied().max().unwrap_or(1);
    let level = |depth: usize, twice: usize| ROW + (twice + tallest - heights[depth].max(1)) * ROW / 2;
    let place = |node: &usize| {
        (MARGIN + depths[node] * band, level(depths[node], ends.get(node).map_or(0, |it| it[0] + it[1])))
    };
    let (width, height, turn) = (2 * MARGIN + bands * band, (tallest + 1) * ROW, band.min(400) / 6);
    html! {
        figure { svg viewBox={ "0 0 " (width) " " (height) } style={ "min-width:" (width * 4 / 5) "px" } role="img" aria-label="The decision diagram of one block" {
            @for ((from, to, values), row) in arcs.iter().rev().zip(rows) {
                @let ((x1, y1), (x2, y2), y) = (place(from), place(to), level(depths[from], 2 * row));
                @let (label, room) = (values.join(" "), (band - 2 * turn) / CHARACTER);
                g {
                    title { (label) }
                    path d=(format!("M{x1} {y1}L{} {y}H{}L{x2} {y2}", x1 + turn, x1 + band - turn)) {}
                    text x=(x1 + turn) y=(y - 4) font-family="monospace" {
                        (label.chars().take(room - 1).collect::<String>()) @if label.chars().count() >= room { "…" }
                    }
                }
            }
            @for (x, y) in depths.keys().map(place) { circle cx=(x) cy=(y) r="5" fill="currentColor" {} }
        } figcaption { "Each path from left to right is one solution of the block. An arc lists the variables that it sets to other values than 0." } }
    }
}

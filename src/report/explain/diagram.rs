//! Draws one predicate as SVG, in four columns: its views, itself, its auxiliaries, and what asked for those.

use maud::{Markup, html};

use super::{Auxiliary, Predicate};

const HEADINGS: [&str; 4] = ["Views", "Predicate", "Auxiliaries", "Asked for by"];
const CLASSES: [&str; 4] = ["view", "predicate", "auxiliary", "asker"];
/// The lengths are in pixels, for the 12-pixel monospace font of `page.css`.
const WIDTH: usize = 232;
const GUTTER: usize = 44;
const LINE: usize = 16;
const PADDING: usize = 8;
const GAP: usize = 10;
const TOP: usize = 26;
const CHARACTERS: usize = 29;
/// A longer text is cut; the tables have all of it.
const LINES: usize = 4;

struct Node {
    /// Each line, and whether it belongs to the title.
    lines: Vec<(String, bool)>,
    /// The `id` of its row in the page.
    target: String,
    top: usize,
}

impl Node {
    fn new(title: &str, detail: &str, target: String) -> Self {
        let mut lines: Vec<(String, bool)> = Vec::new();
        for (text, is_title) in [(title, true), (detail, false)].into_iter().filter(|(text, _)| !text.is_empty()) {
            let plain = text.replace('`', "").replace(char::is_control, " ");
            let mut wrapped = textwrap::wrap(&plain, CHARACTERS);
            if wrapped.len() > LINES {
                wrapped.splice(LINES - 1.., ["…".into()]);
            }
            lines.extend(wrapped.into_iter().map(|line| (line.into_owned(), is_title)));
        }
        Self { lines, target, top: 0 }
    }

    fn height(&self) -> usize {
        self.lines.len() * LINE + 2 * PADDING
    }

    fn draw(&self, column: usize) -> Markup {
        let (x, y) = (left(column), self.top);
        html! {
            a href={ "#" (self.target) } class={ "node " (CLASSES[column]) } {
                rect x=(x) y=(y) width=(WIDTH) height=(self.height()) rx="6" {}
                @for (row, (line, is_title)) in self.lines.iter().enumerate() {
                    @let class = if *is_title { "title" } else { "detail" };
                    text x=(x + PADDING) y=(y + PADDING + row * LINE + 12) class=(class) { (line) }
                }
            }
        }
    }
}

fn left(column: usize) -> usize {
    1 + column * (WIDTH + GUTTER)
}

/// A curve from a node in `column` to one in the next.
fn edge(column: usize, from: &Node, to: &Node) -> Markup {
    let (start, end) = (left(column) + WIDTH, left(column + 1));
    let [y1, y2] = [from, to].map(|node| node.top + node.height() / 2);
    let middle = start + GUTTER / 2;
    html! { path d=(format!("M{start} {y1}C{middle} {y1} {middle} {y2} {end} {y2}")) {} }
}

fn extent(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| node.height() + GAP).sum()
}

/// Stacks nodes in the middle of a band.
fn stack(nodes: &mut [Node], top: usize, height: usize) {
    let mut y = top + (height - extent(nodes)) / 2;
    for node in nodes {
        node.top = y;
        y += node.height() + GAP;
    }
}

/// The predicate and each auxiliary come with their positions in the explanation.
pub fn draw(predicate: Option<(usize, &Predicate<'_>)>, auxiliaries: &[(usize, &Auxiliary<'_>)]) -> Markup {
    let (mut views, mut centre): (Vec<Node>, Vec<Node>) = (Vec::new(), Vec::new());
    if let Some((position, predicate)) = predicate {
        centre.push(Node::new(&predicate.signature(), predicate.kind, format!("predicate-{position}")));
        for (row, view) in predicate.views.iter().enumerate() {
            views.push(Node::new(view.variable, view.read_as, format!("view-{position}-{row}")));
        }
    }
    let mut bands: Vec<([Node; 1], Vec<Node>)> = Vec::new();
    for (position, auxiliary) in auxiliaries {
        let node = |title: &str, detail: &str| Node::new(title, detail, format!("auxiliary-{position}"));
        let askers = auxiliary.askers.iter().map(|asker| node(asker.what, &format!("line {}", asker.place.line)));
        bands.push(([node(auxiliary.ty, &auxiliary.identification().unwrap_or_default())], askers.collect()));
    }
    let heights: Vec<usize> = bands.iter().map(|(own, askers)| extent(own).max(extent(askers))).collect();
    let total: usize = heights.iter().sum();
    let height = total.max(extent(&views)).max(extent(&centre));
    stack(&mut views, TOP, height);
    stack(&mut centre, TOP, height);
    let mut top = TOP + (height - total) / 2;
    for ((own, askers), height) in bands.iter_mut().zip(heights) {
        stack(own, top, height);
        stack(askers, top, height);
        top += height;
    }

    let (width, height) = (left(3) + WIDTH + 1, TOP + height);
    let name: String = predicate.map_or("untyped variables".into(), |(_, predicate)| predicate.signature());
    let has_column = |column: usize| if column < 2 { predicate.is_some() } else { !bands.is_empty() };
    html! {
        figure { svg viewBox={ "0 0 " (width) " " (height) } role="group" aria-label={ "Diagram of " (name) } {
            @for (column, heading) in HEADINGS.iter().enumerate().filter(|(column, _)| has_column(*column)) {
                text.heading x=(left(column)) y="14" { (heading) }
            }
            @for centre in &centre {
                @for view in &views { (edge(0, view, centre)) (view.draw(0)) }
                (centre.draw(1))
                @for ([own], _) in &bands { (edge(1, centre, own)) }
            }
            @for ([own], askers) in &bands {
                (own.draw(2))
                @for asker in askers { (edge(2, own, asker)) (asker.draw(3)) }
            }
        } }
    }
}

//! Draws one predicate as SVG, in four columns: its views, itself, its auxiliaries, and what asked for those.

use html_escape::encode_safe as escaped;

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
            let plain: String = text.replace('`', "").replace(char::is_control, " ");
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

    fn draw(&self, column: usize) -> String {
        let (x, y, height) = (left(column), self.top, self.height());
        let mut svg = format!(
            "<a href=\"#{}\" class=\"node {}\"><rect x=\"{x}\" y=\"{y}\" width=\"{WIDTH}\" height=\"{height}\" rx=\"6\"/>",
            self.target, CLASSES[column]
        );
        for (row, (line, is_title)) in self.lines.iter().enumerate() {
            let (x, y, class) =
                (x + PADDING, y + PADDING + row * LINE + 12, if *is_title { "title" } else { "detail" });
            svg += &format!("<text x=\"{x}\" y=\"{y}\" class=\"{class}\">{}</text>", escaped(line));
        }
        svg + "</a>\n"
    }
}

fn left(column: usize) -> usize {
    1 + column * (WIDTH + GUTTER)
}

/// A curve from a node in `column` to one in the next.
fn edge(column: usize, from: &Node, to: &Node) -> String {
    let (start, end) = (left(column) + WIDTH, left(column + 1));
    let [y1, y2]: [usize; 2] = [from, to].map(|node| node.top + node.height() / 2);
    let middle: usize = start + GUTTER / 2;
    format!("<path d=\"M{start} {y1}C{middle} {y1} {middle} {y2} {end} {y2}\"/>\n")
}

fn extent(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| node.height() + GAP).sum()
}

/// Stacks nodes in the middle of a band.
fn stack(nodes: &mut [Node], top: usize, height: usize) {
    let mut y: usize = top + (height - extent(nodes)) / 2;
    for node in nodes {
        node.top = y;
        y += node.height() + GAP;
    }
}

/// The predicate and each auxiliary come with their positions in the explanation.
pub fn draw(predicate: Option<(usize, &Predicate<'_>)>, auxiliaries: &[(usize, &Auxiliary<'_>)]) -> String {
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
    let height: usize = total.max(extent(&views)).max(extent(&centre));
    stack(&mut views, TOP, height);
    stack(&mut centre, TOP, height);
    let mut top: usize = TOP + (height - total) / 2;
    for ((own, askers), height) in bands.iter_mut().zip(heights) {
        stack(own, top, height);
        stack(askers, top, height);
        top += height;
    }

    let (width, height) = (left(3) + WIDTH + 1, TOP + height);
    let name: String = predicate.map_or("untyped variables".into(), |(_, predicate)| predicate.signature());
    let mut svg = format!(
        "<figure><svg viewBox=\"0 0 {width} {height}\" role=\"group\" aria-label=\"Diagram of {}\">\n",
        escaped(&name)
    );
    for (column, heading) in HEADINGS.iter().enumerate() {
        if if column < 2 { predicate.is_some() } else { !bands.is_empty() } {
            svg += &format!("<text x=\"{}\" y=\"14\" class=\"heading\">{heading}</text>\n", left(column));
        }
    }
    for centre in &centre {
        svg.extend(views.iter().map(|view| edge(0, view, centre) + &view.draw(0)));
        svg += &centre.draw(1);
        svg.extend(bands.iter().map(|([own], _)| edge(1, centre, own)));
    }
    for ([own], askers) in &bands {
        svg += &own.draw(2);
        svg.extend(askers.iter().map(|asker| edge(2, own, asker) + &asker.draw(3)));
    }
    svg + "</svg></figure>\n"
}

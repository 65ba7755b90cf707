//! A terminal's screen as an SVG picture.

use std::fmt::Write;

const CELL_WIDTH: u16 = 9;
const CELL_HEIGHT: u16 = 18;
const MARGIN: u16 = 10;
const PAPER: &str = "#1c1f26";
const INK: &str = "#d8dee9";
const COLOURS: [&str; 8] = [
    PAPER, "#ef7078", "#a3d07f", "#e5c07b", "#6cb6ff", "#d18fe8", "#5fcbd8", INK,
];

pub fn svg(screen: &vt100::Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) = (
        columns * CELL_WIDTH + 2 * MARGIN,
        rows * CELL_HEIGHT + 2 * MARGIN,
    );
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" font-size=\"15\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" xml:space=\"preserve\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{PAPER}\"/>\n"
    );
    for row in 0..rows {
        let cells: Vec<&vt100::Cell> = (0..columns)
            .filter_map(|column| screen.cell(row, column))
            .collect();
        let look = |cell: &vt100::Cell| {
            (
                cell.fgcolor(),
                cell.bgcolor(),
                cell.italic(),
                cell.bold(),
                cell.dim(),
                cell.inverse(),
                cell.underline(),
            )
        };
        let mut x = MARGIN;
        let y = MARGIN + row * CELL_HEIGHT;
        for run in cells.chunk_by(|a, b| look(a) == look(b)) {
            draw_run(&mut svg, run, x, y);
            x += run.len() as u16 * CELL_WIDTH;
        }
    }
    svg + "</svg>\n"
}

fn draw_run(svg: &mut String, run: &[&vt100::Cell], x: u16, y: u16) {
    let first = run[0];
    let length = run.len() as u16 * CELL_WIDTH;
    let mut ink = colour(first.fgcolor(), INK);
    let mut paper = colour(first.bgcolor(), PAPER);
    if first.inverse() {
        std::mem::swap(&mut ink, &mut paper);
    }
    if paper != PAPER {
        _ = writeln!(
            svg,
            "<rect x=\"{x}\" y=\"{y}\" width=\"{length}\" height=\"{CELL_HEIGHT}\" fill=\"{paper}\"/>"
        );
    }
    let text: String = run
        .iter()
        .map(|cell| {
            if cell.has_contents() {
                cell.contents()
            } else {
                " "
            }
        })
        .collect();
    let traits = [
        (first.bold(), " font-weight=\"bold\""),
        (first.italic(), " font-style=\"italic\""),
        (first.dim(), " opacity=\".55\""),
        (first.underline(), " text-decoration=\"underline\""),
    ];
    let traits: String = traits
        .into_iter()
        .filter_map(|(has, attribute)| has.then_some(attribute))
        .collect();
    if !text.trim().is_empty() {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        _ = writeln!(
            svg,
            "<text x=\"{x}\" y=\"{}\" textLength=\"{length}\" fill=\"{ink}\"{traits}>{text}</text>",
            y + 14
        );
    }
}

/// One of a terminal's 256 colours, or else `default`.
fn colour(colour: vt100::Color, default: &str) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        vt100::Color::Idx(index @ 232..) => [8 + 10 * (index - 232); 3],
        vt100::Color::Idx(index @ 16..) => [36, 6, 1].map(|unit| level((index - 16) / unit % 6)),
        vt100::Color::Idx(index) => return COLOURS[usize::from(index % 8)].into(),
        _ => return default.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

//! Drawing a whole frame.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::Line;
use ratatui::widgets::{Block, Widget};

use super::app::{App, Mode, Panes};
use super::config::Look;
use super::layout::{self, Pane, Wanted};
use super::panes::{View, points, stack, table};
use super::{text, timeline};

impl App {
    pub(super) fn view_and_panes(&mut self) -> (View<'_>, &mut Panes) {
        let view = View {
            debugger: &self.session.debugger,
            theme: &self.config.theme,
            changed: &self.marking.changed,
            forms: &self.marking.forms,
            search: &self.marking.search,
            focus: self.focus,
            is_focused: false,
        };
        (view, &mut self.panes)
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let whole = frame.area();
        let bottom = self.bottom_lines(whole);
        let above = Rect {
            height: whole.height.saturating_sub(bottom.len() as u16),
            ..whole
        };
        let open = self.open_panes();
        if !open.contains(&self.focus) {
            self.focus = Pane::Code;
        }
        let is_playing = self.is_playing();
        let (view, panes) = self.view_and_panes();
        let answer_rows = panes.answers.last().map_or(0, |answer| {
            answer.rows_wanted(view, layout::answer_width(above.width))
        });
        let wanted = Wanted {
            answer: answer_rows,
            points: points::count(self.debugger()),
        };
        let areas = layout::arrange(above, &open, self.focus, wanted, &self.session.layout);
        let (view, panes) = self.view_and_panes();
        for (_, area) in &areas {
            let block = Block::bordered()
                .merge_borders(MergeStrategy::Exact)
                .border_style(view.theme.style(Look::Border));
            block.render(*area, frame.buffer_mut());
        }
        for &(pane, area) in &areas {
            draw_pane(
                pane,
                View {
                    is_focused: pane == view.focus && !is_playing,
                    ..view
                },
                panes,
                area,
                frame.buffer_mut(),
            );
        }
        let bottom_border =
            text::row(above, usize::from(above.height).saturating_sub(1)).inner(Margin::new(1, 0));
        self.timeline_area = draw_position(view, bottom_border, frame.buffer_mut());
        self.areas = areas;

        let last_row = text::row(whole, usize::from(whole.height).saturating_sub(1));
        for (index, line) in (0..whole.height.into()).rev().zip(bottom.iter().rev()) {
            text::put(frame.buffer_mut(), text::row(whole, index), line);
        }
        match &mut self.mode {
            Mode::Panes => {}
            Mode::Prompt(prompt) => prompt.draw(frame, last_row, &self.session, &self.config.theme),
            Mode::Help(help) => help.draw(&self.config, whole, frame.buffer_mut()),
        }
    }

    /// The status, on one line or a few, and then the hints or room for the prompt.
    fn bottom_lines(&self, window: Rect) -> Vec<Line<'static>> {
        let ([hints, more_hints], candidates) = match &self.mode {
            Mode::Prompt(prompt) => (Default::default(), prompt.candidates(&self.config.theme)),
            _ => (self.hints(window.width.into()), None),
        };
        let mut lines =
            candidates.map_or_else(|| self.status_lines(window.width.into()), |line| vec![line]);
        lines.truncate(usize::from(window.height / 4).max(1));
        if lines.is_empty() {
            lines.push(more_hints);
        }
        lines.push(hints);
        lines
    }
}

fn draw_pane(pane: Pane, view: View, panes: &mut Panes, area: Rect, buffer: &mut Buffer) {
    let (inner, debugger) = (area.inner(Margin::new(1, 1)), view.debugger);
    let title = match pane {
        Pane::Code => {
            panes.code.draw(view, inner, buffer);
            panes.code.title(debugger)
        }
        Pane::Table(role) => {
            table::draw(view, role, panes.cursor(pane), inner, buffer);
            debugger
                .machine()
                .tables()
                .iter()
                .find(|table| table.role == role)
                .map_or("", |table| table.title)
                .to_owned()
        }
        Pane::Points => {
            points::draw(view, panes.cursor(pane), inner, buffer);
            "Breaks, watches".to_owned()
        }
        Pane::Stack => {
            stack::draw(view, panes.cursor(pane), inner, buffer);
            if debugger.machine().depth() > inner.height.into() {
                format!(
                    "Stack of {}",
                    text::grouped(debugger.machine().depth() as u64)
                )
            } else {
                "Stack".to_owned()
            }
        }
        Pane::Screen => {
            panes.screen.draw(view, inner, buffer);
            panes.screen.title(view)
        }
        Pane::Console => {
            panes.console.draw(view, inner, buffer);
            "Input and output".to_owned()
        }
        Pane::Answer => panes.answers.last_mut().map_or(String::new(), |answer| {
            answer.draw(view, inner, buffer);
            answer.title.clone()
        }),
    };
    // Brackets show the focus where colour cannot.
    let title = if view.is_focused {
        view.span(format!("[{title}]"), Look::Focus)
    } else {
        text::plain(format!(" {title} "))
    };
    let border = text::row(area, 0).inner(Margin::new(1, 0));
    buffer.set_style(
        Rect {
            width: border.width.min(title.width() as u16),
            ..border
        },
        ratatui::style::Style::reset(),
    );
    let more = match panes.cursor(pane).overflow() {
        _ if pane == Pane::Code => "",
        (true, true) => "↕",
        (true, false) => "↑",
        (false, true) => "↓",
        (false, false) => "",
    };
    text::put_apart(
        buffer,
        border,
        &title.into(),
        &view.span(more, Look::Faint).into(),
    );
}

/// Draws the timeline and the present step on a border, and returns the timeline's place.
fn draw_position(view: View, border: Rect, buffer: &mut Buffer) -> Rect {
    let when: Line = view
        .span(format!(" {} ", view.debugger.when()), Look::Strong)
        .into();
    // The timeline keeps its length as the step's text changes.
    let width = border
        .width
        .saturating_sub((when.width() as u16).max(36).next_multiple_of(6));
    let place = Rect {
        width: if view.debugger.can_run() && width > 4 {
            width
        } else {
            0
        },
        ..border
    };
    let beside = Rect {
        x: place.right(),
        width: (border.width - place.width).min(when.width() as u16),
        ..border
    };
    buffer.set_style(place.union(beside), ratatui::style::Style::reset());
    text::put(buffer, place, &timeline::line(view, place.width));
    text::put(buffer, beside, &when);
    place
}

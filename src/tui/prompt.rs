//! The line at the bottom on which commands, searches, input and file names are typed.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use tui_input::{Input, InputRequest};

use super::config::{Key, Look, Theme};
use super::text::{self, plain};
use crate::debugger::Debugger;
use crate::session::Session;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Command,
    Search,
    /// If it is awaited, the move that wanted it goes on afterwards.
    Input {
        is_awaited: bool,
    },
    Save,
    Load,
}

/// How a prompt ended.
pub enum Typed {
    Line(String),
    /// Ctrl-D on an empty line.
    End,
    Cancelled,
}

pub struct Prompt {
    pub purpose: Purpose,
    input: Input,
    /// How many commands back the line is from.
    recalled: usize,
    completion: Option<Completion>,
}

/// What Tab is going round.
struct Completion {
    before: String,
    candidates: Vec<String>,
    chosen: Option<usize>,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: &str) -> Self {
        Self {
            purpose,
            input: text.into(),
            recalled: 0,
            completion: None,
        }
    }

    pub fn press(&mut self, key: Key, history: &[String], debugger: &Debugger) -> Option<Typed> {
        let completion = self.completion.take();
        let is_empty = self.input.value().is_empty();
        match key.code {
            _ if key.is_cancel() => return Some(Typed::Cancelled),
            _ if key.control() == Some('d') && is_empty => return Some(Typed::End),
            KeyCode::Enter => return Some(Typed::Line(self.input.value().to_owned())),
            // A pasted line end may come as Ctrl-J.
            _ if key.control() == Some('j') => {
                return Some(Typed::Line(self.input.value().to_owned()));
            }
            KeyCode::Backspace
                if is_empty && matches!(self.purpose, Purpose::Command | Purpose::Search) =>
            {
                return Some(Typed::Cancelled);
            }
            KeyCode::Tab => self.complete(completion, debugger),
            KeyCode::Up | KeyCode::Down if self.purpose == Purpose::Command => {
                self.recalled = if key.code == KeyCode::Up {
                    history.len().min(self.recalled + 1)
                } else {
                    self.recalled.saturating_sub(1)
                };
                self.input = history
                    .get(history.len() - self.recalled)
                    .map_or("", String::as_str)
                    .into();
            }
            _ => _ = edit(key).map(|request| self.input.handle(request)),
        }
        None
    }

    /// The first Tab completes as far as all candidates agree, and later ones go through them.
    fn complete(&mut self, under_way: Option<Completion>, debugger: &Debugger) {
        if let Some(mut completion) = under_way {
            let chosen = completion
                .chosen
                .map_or(0, |chosen| (chosen + 1) % completion.candidates.len());
            self.input = format!("{}{}", completion.before, completion.candidates[chosen]).into();
            completion.chosen = Some(chosen);
            self.completion = Some(completion);
            return;
        }
        let command = match self.purpose {
            Purpose::Command => "",
            Purpose::Save | Purpose::Load => "load ",
            Purpose::Search | Purpose::Input { .. } => return,
        };
        let line = format!("{command}{}", self.input.value());
        let (start, candidates) = debugger.complete(&line);
        let Some((first, last)) = candidates.first().zip(candidates.last()) else {
            return;
        };
        let common: String = first
            .chars()
            .zip(last.chars())
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a)
            .collect();
        let before = line[command.len()..start].to_owned();
        let gap = if candidates.len() == 1 && start == 0 {
            " "
        } else {
            ""
        };
        self.input = format!("{before}{common}{gap}").into();
        self.completion = (candidates.len() > 1).then_some(Completion {
            before,
            candidates,
            chosen: None,
        });
    }

    /// The candidates of a completion, from a little before the chosen one.
    pub fn candidates(&self, theme: &Theme) -> Option<Line<'static>> {
        let Completion {
            candidates, chosen, ..
        } = self.completion.as_ref()?;
        let look = |index: usize| {
            if Some(index) == *chosen {
                Look::Selected
            } else {
                Look::Strong
            }
        };
        let shown = candidates
            .iter()
            .enumerate()
            .skip(chosen.unwrap_or(0).saturating_sub(2))
            .take(100);
        Some(
            shown
                .flat_map(|(index, word)| [text::span(word, theme.style(look(index))), plain("  ")])
                .collect(),
        )
    }

    pub fn draw(&self, frame: &mut Frame, row: Rect, session: &Session, theme: &Theme) {
        let label = match self.purpose {
            Purpose::Command => ":".to_owned(),
            Purpose::Search => "/".to_owned(),
            Purpose::Input { .. } => "input> ".to_owned(),
            Purpose::Save => format!("save as [{}]: ", session.file().display()),
            Purpose::Load => format!("open [{}]: ", session.file().display()),
        };
        let label = text::span(
            crate::source::printable::shorten(&label, usize::from(row.width) * 2 / 3),
            theme.style(Look::Key),
        );
        let room = usize::from(row.width)
            .saturating_sub(label.width() + 1)
            .max(1);
        let scroll = self.input.visual_scroll(room);
        let mut skipped = 0;
        let in_sight = self.input.value().trim_start_matches(|character| {
            let is_hidden = skipped < scroll;
            skipped += unicode_width::UnicodeWidthChar::width(character).unwrap_or(0);
            is_hidden
        });
        let column = label.width() + self.input.visual_cursor().saturating_sub(scroll);
        text::put(
            frame.buffer_mut(),
            row,
            &Line::from(vec![label, plain(in_sight)]),
        );
        if !row.is_empty() {
            frame.set_cursor_position((row.x + (row.width - 1).min(column as u16), row.y));
        }
    }
}

/// The keys of readline.
fn edit(key: Key) -> Option<InputRequest> {
    let by_word = key
        .modifiers
        .intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
    Some(match (key.code, key.control()) {
        (KeyCode::Left, _) if by_word => InputRequest::GoToPrevWord,
        (KeyCode::Right, _) if by_word => InputRequest::GoToNextWord,
        (KeyCode::Left, _) | (_, Some('b')) => InputRequest::GoToPrevChar,
        (KeyCode::Right, _) | (_, Some('f')) => InputRequest::GoToNextChar,
        (KeyCode::Home, _) | (_, Some('a')) => InputRequest::GoToStart,
        (KeyCode::End, _) | (_, Some('e')) => InputRequest::GoToEnd,
        (KeyCode::Backspace, _) | (_, Some('h')) => InputRequest::DeletePrevChar,
        (KeyCode::Delete, _) | (_, Some('d')) => InputRequest::DeleteNextChar,
        (_, Some('w')) => InputRequest::DeletePrevWord,
        (_, Some('u')) => InputRequest::DeleteFromStart,
        (_, Some('k')) => InputRequest::DeleteTillEnd,
        (_, Some('y')) => InputRequest::Yank,
        _ => InputRequest::InsertChar(
            key.character()
                .filter(|character| !character.is_control())?,
        ),
    })
}

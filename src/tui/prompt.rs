//! The line at the bottom on which commands, searches, input and file names are typed.

use std::ops::ControlFlow::{self, Break, Continue};

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::prelude::*;
use tui_input::{Input, InputRequest};

use super::config::{Key, Look, Theme};
use super::request::Request;
use super::text::{self, plain};
use crate::debugger::{Debugger, command};
use crate::session::{History, Session};
use crate::source::printable;

/// Stands in the field for the end of a pasted line.
const LINE_END: char = '↵';

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Command,
    Search,
    /// Input for the program. If a run is waiting for it, that goes on afterwards.
    Input {
        is_awaited: bool,
    },
    Save,
    Load,
}

pub struct Prompt {
    purpose: Purpose,
    input: Input,
    /// How far back in the history of commands the Up key has gone.
    recalled: usize,
    completion: Option<Completion>,
}

/// The words that Tab cycles through, and the text that comes before them.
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

    /// Breaks if the prompt is to close, with what the user asked for.
    pub fn press(
        &mut self,
        key: Key,
        history: &mut History,
        session: &Session,
    ) -> ControlFlow<Option<Request>> {
        let completion = self.completion.take();
        let is_empty = self.input.value().is_empty();
        let code = match key.control() {
            Some('p') => KeyCode::Up,
            Some('n') => KeyCode::Down,
            // Where a terminal pastes by sending keys, a line end may come as Ctrl-J.
            Some('j') => KeyCode::Enter,
            _ => key.code,
        };
        match code {
            _ if key.is_cancel() => {
                let is_awaited = self.purpose == Purpose::Input { is_awaited: true };
                return Break(is_awaited.then_some(Request::RefuseInput));
            }
            _ if key.control() == Some('d') && is_empty => {
                return Break(match self.purpose {
                    Purpose::Input { is_awaited } => Some(Request::Input {
                        line: None,
                        is_awaited,
                    }),
                    _ => None,
                });
            }
            KeyCode::Enter => return Break(self.submit(history, session)),
            KeyCode::Backspace
                if is_empty && matches!(self.purpose, Purpose::Command | Purpose::Search) =>
            {
                return Break(None);
            }
            KeyCode::Tab => self.complete(completion, session.on(session.side())),
            KeyCode::Up | KeyCode::Down if self.purpose == Purpose::Command => {
                let history = &history.lines;
                self.recalled = if code == KeyCode::Up {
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
        Continue(())
    }

    /// Puts text in at the cursor. No command is done before Enter is pressed, but input that ends with a whole line
    /// is given at once, as a program on a terminal would get it.
    pub fn paste(&mut self, text: &str) -> ControlFlow<Option<Request>> {
        self.completion = None;
        let lines = text.strip_suffix('\n').unwrap_or(text);
        let pasted = match self.purpose {
            Purpose::Input { .. } => lines.replace('\n', &LINE_END.to_string()),
            Purpose::Command => lines
                .trim_end_matches('\n')
                .replace('\n', &LINE_END.to_string())
                .replace('\t', " "),
            Purpose::Search | Purpose::Save | Purpose::Load => {
                lines.trim_matches('\n').replace(['\n', '\t'], " ")
            }
        };
        let cursor = self.input.cursor();
        let old = self.input.value().chars();
        let whole: String = old
            .clone()
            .take(cursor)
            .chain(pasted.chars())
            .chain(old.skip(cursor))
            .collect();
        self.input = Input::new(whole).with_cursor(cursor + pasted.chars().count());
        match self.purpose {
            Purpose::Input { is_awaited } if text.ends_with('\n') => {
                Break(Some(self.as_input(is_awaited)))
            }
            _ => Continue(()),
        }
    }

    fn as_input(&self, is_awaited: bool) -> Request {
        Request::Input {
            line: Some(self.input.value().replace(LINE_END, "\n")),
            is_awaited,
        }
    }

    fn submit(&self, history: &mut History, session: &Session) -> Option<Request> {
        let text = self.input.value().to_owned();
        let file = match text.trim() {
            "" => session.file().display().to_string(),
            name => name.into(),
        };
        Some(match self.purpose {
            Purpose::Command if text.trim().is_empty() => Request::Execute(text),
            Purpose::Command => {
                history.add(&text);
                if text.contains(LINE_END) {
                    let lines = text.split(LINE_END).map(str::trim);
                    let commands = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
                    Request::ExecuteAll(commands.map(str::to_owned).collect())
                } else {
                    Request::Execute(text)
                }
            }
            Purpose::Search => Request::Search(text),
            Purpose::Input { is_awaited } => self.as_input(is_awaited),
            Purpose::Save => Request::Execute(format!("save {file}")),
            Purpose::Load => Request::Execute(format!("load {file}")),
        })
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
        // A file's name is completed as if it were the argument of `load`.
        let command = match self.purpose {
            Purpose::Command => "",
            Purpose::Save | Purpose::Load => "load ",
            Purpose::Search | Purpose::Input { .. } => return,
        };
        let line = format!("{command}{}", self.input.value());
        let (start, candidates) = command::complete(debugger, &line);
        let Some((first, last)) = candidates.first().zip(candidates.last()) else {
            return;
        };
        // They are sorted, so what the first and last have in common, all have.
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
                .flat_map(|(index, word)| [theme.span(word, look(index)), plain("  ")])
                .collect(),
        )
    }

    pub fn draw(&self, frame: &mut Frame, session: &Session, theme: &Theme) {
        let row = text::last_row(frame.area());
        let label = match self.purpose {
            Purpose::Command if session.agenda.is_recording() => "> ".to_owned(),
            Purpose::Command => ":".to_owned(),
            Purpose::Search => "/".to_owned(),
            Purpose::Input { .. } => "input> ".to_owned(),
            Purpose::Save => format!("save as [{}]: ", session.file().display()),
            Purpose::Load => format!("open [{}]: ", session.file().display()),
        };
        let label = theme.span(
            printable::shorten(&label, usize::from(row.width) * 2 / 3),
            Look::Key,
        );
        let room = usize::from(row.width)
            .saturating_sub(label.width() + 1)
            .max(1);
        let scroll = self.input.visual_scroll(room);
        let mut skipped = 0;
        let shown = self.input.value().replace('\t', " ");
        let in_sight = shown.trim_start_matches(|character| {
            let is_hidden = skipped < scroll;
            skipped += unicode_width::UnicodeWidthChar::width(character).unwrap_or(0);
            is_hidden
        });
        let column = label.width() + self.input.visual_cursor().saturating_sub(scroll);
        text::put(frame.buffer_mut(), row, label + plain(in_sight));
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

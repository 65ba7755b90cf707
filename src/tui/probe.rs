//! Finding out whether the terminal can show true pixels.

use std::io;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::Size;

use super::config::Key;
use crate::display::Protocol;

const ATTRIBUTES_START: &str = "\x1b[?";
/// The device attribute of a terminal that has sixels.
const SIXELS: &str = "4";

/// The size of a cell in pixels, if the terminal tells it.
pub fn cell_size() -> Option<Size> {
    let window = crossterm::terminal::window_size().ok()?;
    let width = window.width.checked_div(window.columns)?;
    let height = window.height.checked_div(window.rows)?;
    (width > 0 && height > 0).then(|| Size::new(width, height))
}

/// The terminal's protocol, and the keys that were typed while it was being asked. Nothing else may be reading keys yet.
pub fn graphics() -> (Option<Protocol>, Vec<Key>) {
    let name = std::env::var("TERM").unwrap_or_default();
    // A multiplexer may claim sixels that the terminal around it lacks.
    let is_multiplexed = ["TMUX", "STY", "ZELLIJ"]
        .iter()
        .any(|variable| std::env::var_os(variable).is_some())
        || name.starts_with("tmux")
        || name.starts_with("screen");
    if is_multiplexed || cell_size().is_none() {
        return (None, Vec::new());
    } else if name.ends_with("kitty") || name.ends_with("ghostty") {
        return (Some(Protocol::Kitty), Vec::new());
    }
    understand(&ask_for_attributes().unwrap_or_default())
}

fn understand(heard: &str) -> (Option<Protocol>, Vec<Key>) {
    let (before, attributes, after) = split(heard).unwrap_or((heard, "", ""));
    let has_sixels = attributes
        .split(';')
        .skip(1)
        .any(|attribute| attribute == SIXELS);
    let mut keys = keys_in(before);
    keys.extend(keys_in(after));
    (has_sixels.then_some(Protocol::Sixel), keys)
}

/// What the terminal sends until it has told its attributes. crossterm would drop those, as it does if they come late.
#[cfg(unix)]
fn ask_for_attributes() -> io::Result<String> {
    use std::io::{Read, Write};
    use std::time::{Duration, Instant};

    use rustix::io::ioctl_fionread as bytes_waiting;

    const PATIENCE: Duration = Duration::from_millis(200);

    let mut terminal = std::fs::File::options()
        .read(true)
        .write(true)
        .open("/dev/tty")?;
    crossterm::terminal::enable_raw_mode()?;
    let mut ask = || {
        let mut heard = Vec::new();
        // Keys that were typed ahead are better left to crossterm, which knows them all.
        if bytes_waiting(&terminal)? == 0 {
            terminal.write_all(b"\x1b[c")?;
            let asked = Instant::now();
            while split(&String::from_utf8_lossy(&heard)).is_none() && asked.elapsed() < PATIENCE {
                std::thread::sleep(Duration::from_millis(1));
                let count = bytes_waiting(&terminal)?;
                (&terminal).take(count).read_to_end(&mut heard)?;
            }
        }
        Ok(String::from_utf8_lossy(&heard).into_owned())
    };
    let heard = ask();
    crossterm::terminal::disable_raw_mode()?;
    heard
}

#[cfg(not(unix))]
fn ask_for_attributes() -> io::Result<String> {
    Ok(String::new())
}

/// What came before the attributes, those, and what came after.
fn split(heard: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = heard.split_once(ATTRIBUTES_START)?;
    let (attributes, after) = rest.split_once('c')?;
    Some((before, attributes, after))
}

/// The keys that a terminal sends as `text`. crossterm reads only from the terminal itself.
fn keys_in(mut text: &str) -> Vec<Key> {
    let mut keys = Vec::new();
    while let Some(first) = text.chars().next() {
        let sequence = text.strip_prefix("\x1b[").or(text.strip_prefix("\x1bO"));
        if let Some(sequence) = sequence
            && let Some(end) = sequence.find(|character| matches!(character, '@'..='~'))
        {
            keys.extend(special_key(&sequence[..end], sequence.as_bytes()[end]));
            text = &sequence[end + 1..];
        } else {
            keys.push(plain_key(first));
            text = &text[first.len_utf8()..];
        }
    }
    keys
}

fn plain_key(character: char) -> Key {
    let code = match character {
        '\r' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '\x1b' => KeyCode::Esc,
        '\x7f' => KeyCode::Backspace,
        ..' ' => {
            let letter = char::from(character as u8 + b'@');
            return Key::new(KeyCode::Char(letter), KeyModifiers::CONTROL);
        }
        _ => KeyCode::Char(character),
    };
    Key::new(code, KeyModifiers::NONE)
}

/// The key of an escape sequence, as xterm sends them: `1;5` and `A` are Ctrl-Up.
fn special_key(parameters: &str, last: u8) -> Option<Key> {
    let (number, held) = parameters.split_once(';').unwrap_or((parameters, "1"));
    let code = match (last, number.parse().unwrap_or(1)) {
        (b'A', _) => KeyCode::Up,
        (b'B', _) => KeyCode::Down,
        (b'C', _) => KeyCode::Right,
        (b'D', _) => KeyCode::Left,
        (b'H', _) | (b'~', 1 | 7) => KeyCode::Home,
        (b'F', _) | (b'~', 4 | 8) => KeyCode::End,
        (b'Z', _) => KeyCode::BackTab,
        (b'P'..=b'S', _) => KeyCode::F(last - b'P' + 1),
        (b'~', 2) => KeyCode::Insert,
        (b'~', 3) => KeyCode::Delete,
        (b'~', 5) => KeyCode::PageUp,
        (b'~', 6) => KeyCode::PageDown,
        (b'~', number @ 11..=15) => KeyCode::F(number - 10),
        (b'~', number @ 17..=21) => KeyCode::F(number - 11),
        (b'~', number @ 23..=24) => KeyCode::F(number - 12),
        _ => return None,
    };
    let held = held.parse::<u8>().ok()?.saturating_sub(1);
    let mut modifiers = KeyModifiers::NONE;
    modifiers.set(KeyModifiers::SHIFT, held & 1 != 0);
    modifiers.set(KeyModifiers::ALT, held & 2 != 0);
    modifiers.set(KeyModifiers::CONTROL, held & 4 != 0);
    Some(Key::new(code, modifiers))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_attributes_are_told_from_the_keys_around_them() {
        let keys = ["S", "ctrl-s", "enter"].map(|name| name.parse().unwrap());
        assert_eq!(
            understand("S\x13\x1b[?62;4;22c\r"),
            (Some(Protocol::Sixel), keys.into())
        );
        assert_eq!(understand("\x1b[?4;42c"), (None, Vec::new()));
    }

    #[test]
    fn keys_that_are_escape_sequences_are_kept_with_those_after_them() {
        let names = "down s up ctrl-right shift-tab pgdn shift-f11 f2 esc é";
        let keys: Vec<Key> = names.split(' ').map(|name| name.parse().unwrap()).collect();
        let heard = "\x1b[Bs\x1bOA\x1b[1;5C\x1b[Z\x1b[6~\x1b[23;2~\x1bOQ\x1b\x1b[?62c\x1b[Ié";
        assert_eq!(understand(heard), (None, keys));
    }
}

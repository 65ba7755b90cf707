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

/// The keys up to the first escape sequence. What was typed after such a key would mean something else without it.
fn keys_in(text: &str) -> Vec<Key> {
    let key = |character: char| match character {
        '\r' => Key::new(KeyCode::Enter, KeyModifiers::NONE),
        '\t' => Key::new(KeyCode::Tab, KeyModifiers::NONE),
        '\x7f' => Key::new(KeyCode::Backspace, KeyModifiers::NONE),
        ..' ' => Key::new(
            KeyCode::Char((character as u8 + b'@').into()),
            KeyModifiers::CONTROL,
        ),
        _ => Key::new(KeyCode::Char(character), KeyModifiers::NONE),
    };
    text.chars()
        .take_while(|&character| character != '\x1b')
        .map(key)
        .collect()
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
}

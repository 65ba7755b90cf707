//! A compiler's process together with all that it starts, so that they can be ended together.
//!
//! Each compiler leads a process group of its own. The terminal's Ctrl-C does not reach such a group, so a
//! [`SignalGuard`] passes it on.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The leader of each group that is running, and the temporary folder that it may write to.
static RUNNING: Mutex<Vec<(u32, Option<PathBuf>)>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<(u32, Option<PathBuf>)>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Dropping it ends every process that is left in it.
pub struct Group {
    pub leader: Child,
}

impl Group {
    /// If a signal ends tdbg meanwhile, `scratch` is removed.
    pub fn start(command: &mut Command, scratch: Option<&Path>) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        // Locked first, so that a signal never finds a process that is not listed yet.
        let mut running = running();
        let leader = command.spawn()?;
        running.push((leader.id(), scratch.map(Path::to_owned)));
        Ok(Self { leader })
    }

    pub fn end(&mut self) {
        let mut running = running();
        for (leader, _) in running.extract_if(.., |(leader, _)| *leader == self.leader.id()) {
            kill_group(leader);
        }
        drop(running);
        // Where there are no groups, this at least ends the compiler itself.
        _ = self.leader.kill();
        _ = self.leader.wait();
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.end();
    }
}

#[cfg(unix)]
fn kill_group(leader: u32) {
    use rustix::process::{Pid, Signal, kill_process_group};
    if let Some(leader) = Pid::from_raw(leader.cast_signed()) {
        _ = kill_process_group(leader, Signal::KILL);
    }
}

#[cfg(not(unix))]
fn kill_group(_leader: u32) {}

/// While it lives, a signal that ends tdbg ends its compilers first. After that such signals are ignored, so it is
/// dropped only at the end, or for a front end that listens for them itself.
pub struct SignalGuard {
    #[cfg(unix)]
    listener: Option<signal_hook::iterator::Handle>,
}

#[cfg(unix)]
impl SignalGuard {
    pub fn install() -> Self {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
        let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT]);
        let listen = |mut signals: signal_hook::iterator::Signals| {
            let listener = signals.handle();
            std::thread::spawn(move || signals.forever().for_each(end_all_by));
            listener
        };
        Self {
            listener: signals.ok().map(listen),
        }
    }
}

#[cfg(unix)]
fn end_all_by(signal: i32) {
    // The lock is held to the end, so that no other compiler starts.
    let running = running();
    for (leader, scratch) in running.iter() {
        kill_group(*leader);
        if let Some(scratch) = scratch {
            _ = std::fs::remove_dir_all(scratch);
        }
    }
    _ = signal_hook::low_level::emulate_default_handler(signal);
}

#[cfg(unix)]
impl Drop for SignalGuard {
    fn drop(&mut self) {
        if let Some(listener) = &self.listener {
            listener.close();
        }
    }
}

#[cfg(not(unix))]
impl SignalGuard {
    pub fn install() -> Self {
        Self {}
    }
}

//! Standard error: messages and colour.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

/// Writes a line. If stderr is closed there is nobody left to tell, so that is no error.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Whether messages should be coloured.
pub fn has_colour() -> bool {
    takes_colour(&io::stderr())
}

/// Whether `stream` is a terminal whose user has not refused colour.
pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && stream.is_terminal()
}

/// Leaves it to `main` to report a panic, in one message, unless a backtrace is asked for.
pub fn quiet_panics() {
    if env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
}

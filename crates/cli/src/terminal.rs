//! Standard error: messages, colour and the log.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::failure::{Failure, Status};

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

/// Starts the log if `OPTC_LOG` asks for one.
pub fn start_log() -> Result<(), Failure> {
    let Some(filter) = env::var("OPTC_LOG").ok().filter(|filter| !filter.is_empty()) else {
        return Ok(());
    };
    let targets: Targets = filter
        .parse()
        .map_err(|error| Failure::new(Status::BadUsage, format!("OPTC_LOG={filter}: {error}")))?;
    let layer = tracing_subscriber::fmt::layer().with_writer(io::stderr).without_time();
    tracing_subscriber::registry().with(layer.log_internal_errors(false)).with(targets).init();
    Ok(())
}

/// Leaves it to `main` to report a panic, in one message, unless a backtrace is asked for.
pub fn quiet_panics() {
    if env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
}

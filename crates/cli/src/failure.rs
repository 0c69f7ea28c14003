//! The ways that a command can end early, and their exit statuses.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use crate::terminal;

/// An exit status.
#[derive(Clone, Copy, Debug)]
pub enum Status {
    /// Whoever read the output has seen enough, which is no error.
    PipeClosed = 0,
    BadInput = 1,
    BadUsage = 2,
    Trapped = 3,
    OutOfFuel = 4,
}

/// Why a command stopped.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    /// What to show on stderr, if anything.
    pub text: Option<String>,
}

impl Failure {
    /// Two programs differ, as the output has said.
    pub const DIFFERENT: Failure = Failure { status: Status::BadInput, text: None };

    /// An error that has no place in the source.
    pub fn new(status: Status, message: impl Display) -> Failure {
        Failure { status, text: Some(format!("error: {message}")) }
    }

    /// A fault of optc itself.
    pub fn internal(message: impl Display) -> Failure {
        Failure::new(Status::BadInput, format!("{message}\nnote: this is a bug in optc"))
    }

    /// A panic outside any pass.
    pub fn panic(payload: &dyn std::any::Any) -> Failure {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        Failure::internal(text.or(payload.downcast_ref().copied()).unwrap_or("a panic"))
    }

    /// A failure to write to `destination`.
    pub fn writing(destination: impl Display, error: &io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure { status: Status::PipeClosed, text: None },
            _ => Failure::new(Status::BadInput, format!("cannot write {destination}: {error}")),
        }
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> ExitCode {
        if let Some(text) = self.text {
            terminal::say(text);
        }
        ExitCode::from(self.status as u8)
    }
}

//! The log that `OPTC_LOG` turns on.

use std::{env, io};

use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::failure::{Failure, Status};

/// Starts the log if `OPTC_LOG` asks for one.
pub fn start() -> Result<(), Failure> {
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

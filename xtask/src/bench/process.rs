//! Timing a whole process, and finding its peak memory.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use wait_timeout::ChildExt;

/// A longer run is stopped, and counts as this many seconds.
pub const LIMIT: u64 = 20;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

impl Cost {
    pub fn overran(self) -> bool {
        self.seconds >= LIMIT as f64
    }
}

/// The median of up to five runs, as many as fit in a few seconds.
///
/// A process learns only the largest peak of all its children, so each run has a parent of its own.
pub fn measure(command: &[&str]) -> Result<Cost, Box<dyn Error>> {
    let mut costs = Vec::<Cost>::new();
    while costs.len() < 5 && costs.iter().map(|cost| cost.seconds).sum::<f64>() < 2.5 {
        let mut parent = Command::new(std::env::current_exe()?);
        let output = parent
            .args(["measure", &LIMIT.to_string()])
            .args(command)
            .stderr(Stdio::inherit())
            .output()?;
        let text = String::from_utf8(output.stdout)?;
        let (seconds, kilobytes) =
            text.trim().split_once(' ').ok_or(format!("`{}` failed", command.join(" ")))?;
        costs.push(Cost {
            seconds: seconds.parse()?,
            megabytes: kilobytes.parse::<f64>()? / 1024.0,
        });
    }
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(costs[costs.len() / 2])
}

/// The other half of [`measure`]. It prints nothing if the command fails.
pub fn measure_here(limit: u64, command: &[String]) -> Result<bool, Box<dyn Error>> {
    let (program, args) = command.split_first().ok_or("expected a command")?;
    let start = Instant::now();
    let mut child = Command::new(program).args(args).stdout(Stdio::null()).spawn()?;
    let status = child.wait_timeout(Duration::from_secs(limit))?;
    let seconds = start.elapsed().as_secs_f64().min(limit as f64);
    if status.is_none() {
        child.kill().and_then(|()| child.wait())?;
    }
    let is_good = status.is_none_or(|status| status.success());
    if is_good {
        println!("{seconds} {}", getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss());
    }
    Ok(is_good)
}

//! Timing a whole process, and finding its peak memory.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use wait_timeout::ChildExt;

/// A longer run is stopped, and counts as this many seconds.
pub const MAX_SECONDS: u64 = 20;

/// How many turns each command gets, and the least that one lasts.
const ROUNDS: usize = 5;
const TURN: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

impl Cost {
    pub fn overran(self) -> bool {
        self.seconds >= MAX_SECONDS as f64
    }
}

/// The median cost of each command that is not empty. They take turns, so that a slow spell of the
/// machine falls on all alike. A quick one runs several times in each turn, and one that overruns
/// only once.
pub fn measure<const N: usize>(
    commands: [&[&str]; N],
) -> Result<[Option<Cost>; N], Box<dyn Error>> {
    let mut samples = commands.map(|_| Vec::<Cost>::new());
    for _ in 0..ROUNDS {
        for (command, costs) in commands.iter().zip(&mut samples) {
            let start = Instant::now();
            while !command.is_empty()
                && start.elapsed() < TURN
                && !costs.last().is_some_and(|cost| cost.overran())
            {
                costs.push(run(command)?);
            }
        }
    }
    Ok(samples.map(|mut costs| {
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        costs.get(costs.len() / 2).copied()
    }))
}

/// One run. A process learns only the largest peak of all its children, so each run has a parent of
/// its own.
pub fn run(command: &[&str]) -> Result<Cost, Box<dyn Error>> {
    let mut parent = Command::new(std::env::current_exe()?);
    parent.args(["measure", &MAX_SECONDS.to_string()]).args(command).stderr(Stdio::inherit());
    let text = String::from_utf8(parent.output()?.stdout)?;
    let (seconds, kilobytes) =
        text.trim().split_once(' ').ok_or(format!("`{}` failed", command.join(" ")))?;
    Ok(Cost { seconds: seconds.parse()?, megabytes: kilobytes.parse::<f64>()? / 1024.0 })
}

/// The other half of [`run`]. It prints nothing if the command fails.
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

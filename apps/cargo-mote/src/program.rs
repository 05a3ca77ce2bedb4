//! Finds and runs other programs.

use std::io::{self, IsTerminal};
use std::process::{Command, Output, Stdio};

use crate::error::{Error, Result};

/// Runs a command and keeps what it prints, unless it has been told where to print.
pub fn output(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().map_err(Error::cannot("run", command.get_program()))
}

/// The trimmed standard output of a program, if it runs and succeeds.
pub fn answer(command: &mut Command) -> Option<String> {
    let output = output(command).ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// Runs a command in the user's sight, and tells whether it succeeded. It carries on if the reader of our
/// output leaves, since neither an install nor a flash should stop half way.
pub fn succeeds(command: &mut Command) -> Result<bool> {
    if !io::stdout().is_terminal() {
        command.stdout(Stdio::piped());
    }
    let status = command.spawn().and_then(|mut child| {
        if let Some(mut printed) = child.stdout.take() {
            io::copy(&mut printed, &mut io::stdout()).or_else(|_| io::copy(&mut printed, &mut io::sink()))?;
        }
        child.wait()
    });
    Ok(status.map_err(Error::cannot("run", command.get_program()))?.success())
}

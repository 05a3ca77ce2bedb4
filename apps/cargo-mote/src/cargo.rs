//! Calls to Cargo.

use std::io::IsTerminal;
use std::path::Path;
use std::process::Command;

use cargo_metadata::{Metadata, MetadataCommand};

use crate::error::{Error, Result, refuse};
use crate::program;

/// The Cargo that started this tool, or else the one on the path.
pub fn command() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Hides Cargo's progress, unless someone is watching it.
pub fn quiet_flag() -> Option<&'static str> {
    (!std::io::stderr().is_terminal()).then_some("--quiet")
}

/// The members of the workspace around `manifest`, or around the current folder. It resolves nothing.
pub fn workspace(manifest: Option<&Path>) -> Result<Metadata> {
    metadata(manifest, &["--no-deps"])
}

/// The workspace with its dependencies. This brings its lock file up to date.
pub fn resolved_workspace(manifest: &Path) -> Result<Metadata> {
    // Without the filter, Cargo downloads the crates of every operating system.
    let version = program::answer(command().arg("-vV")).unwrap_or_default();
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    let host = host.ok_or_else(|| Error::Failed("`cargo -vV` names no host".into()))?;
    resolved_for(manifest, host)
}

/// The same, with the dependencies of another target.
pub fn resolved_for(manifest: &Path, target: &str) -> Result<Metadata> {
    metadata(Some(manifest), &["--filter-platform", target])
}

fn metadata(manifest: Option<&Path>, flags: &[&str]) -> Result<Metadata> {
    let mut command = command();
    command.args(["metadata", "--quiet", "--format-version=1"]).args(flags);
    if let Some(manifest) = manifest {
        command.arg("--manifest-path").arg(manifest);
    }
    let output = program::output(&mut command)?;
    if !output.status.success() {
        refuse!("{}", String::from_utf8_lossy(&output.stderr).trim().trim_start_matches("error: "));
    }
    MetadataCommand::parse(String::from_utf8_lossy(&output.stdout))
        .map_err(|cause| Error::Failed(format!("cannot read Cargo's metadata: {cause}")))
}

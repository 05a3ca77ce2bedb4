//! Finds a compiler that has `core` for a board's target, or can build it from source.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::board::{OptLevel, Spec};
use crate::error::{Error, Result};
use crate::program;

/// Where Debian's `rustc-web` puts its compiler. It leaves rustup's first on the path.
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";

pub const PROFILE: &str = "firmware";
/// Every key is given, so that a `release` profile in the user's configuration changes no image.
const PROFILE_KEYS: [&str; 8] = [
    "inherits='release'",
    "lto=true",
    "codegen-units=1",
    "panic='abort'",
    "debug=false",
    "strip=false",
    "debug-assertions=false",
    "overflow-checks=false",
];

pub struct Toolchain {
    sysroot: PathBuf,
    builds_core: bool,
}

impl Toolchain {
    /// The user's own compiler, with nothing unstable, if it has the target installed and the board needs no more.
    pub fn for_board(board: &Spec) -> Result<Self> {
        let has_target = |sysroot: &PathBuf| sysroot.join("lib/rustlib").join(&board.target).join("lib").is_dir();
        let stable = ask(&usual_rustc(), "sysroot").filter(|sysroot| has_target(sysroot) && board.features.is_empty());
        stable.map_or_else(Self::find, |sysroot| Ok(Self { sysroot, builds_core: false }))
    }

    /// The user's own compiler if it has `rust-src`, and otherwise Debian's.
    pub fn find() -> Result<Self> {
        let sysroots = [usual_rustc(), DEBIAN_RUSTC.into()].into_iter().filter_map(|rustc| ask(&rustc, "sysroot"));
        let mut toolchains = sysroots.map(|sysroot| Self { sysroot, builds_core: true });
        let has_source = |found: &Self| found.sysroot.join("lib/rustlib/src/rust/library/core/src/lib.rs").is_file();
        toolchains.find(has_source).ok_or_else(|| missing("a Rust compiler with the source of `core`"))
    }

    /// One of the compiler's own programs.
    pub fn program(&self, name: &str) -> PathBuf {
        self.sysroot.join("bin").join(name)
    }

    /// Points a Cargo command at a board's target, and at the folder that all firmware shares.
    pub fn aim(&self, command: &mut Command, board: &Spec, target_folder: &Path) -> Result<()> {
        let mut flags = board.rustflags.clone();
        if let Some(name) = &board.linker {
            let linker = linker(name).ok_or_else(|| missing(&format!("the linker `{name}`")))?;
            flags.push(format!("-Clinker={}", linker.display()));
        }
        let level = match board.opt_level.as_ref().unwrap_or(&OptLevel::Size('s')) {
            OptLevel::Speed(level) => format!("opt-level={level}"),
            OptLevel::Size(level) => format!("opt-level='{level}'"),
        };
        for key in PROFILE_KEYS.into_iter().chain([&*level]) {
            command.args(["--config", &format!("profile.{PROFILE}.{key}")]);
        }
        command.args(["--profile", PROFILE, "--target", &board.target]);
        command.arg("--target-dir").arg(build_folder(target_folder));
        if self.builds_core {
            command.arg("-Zbuild-std=core").env("RUSTC", self.program("rustc")).env("RUSTC_BOOTSTRAP", "1");
        }
        // This variable overrides every other source of flags, which are meant for the host.
        command.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f")).env("CARGO_INCREMENTAL", "0");
        // Otherwise each link by an old avr-gcc logs that it was retried without `-no-pie`.
        command.env("RUSTC_LOG", env::var_os("RUSTC_LOG").unwrap_or_else(|| "error".into()));
        Ok(())
    }
}

/// Apart from the host's builds, so that neither waits for the other's lock. Projects that are given the same
/// folder compile `core` only once between them.
pub fn build_folder(target_folder: &Path) -> PathBuf {
    let shared = env::var_os("CARGO_MOTE_BUILD_DIR").filter(|folder| !folder.is_empty());
    shared.map_or_else(|| target_folder.join("mote/firmware"), PathBuf::from)
}

/// `ld.lld` is the one that comes with Rust, if there is one.
pub fn linker(name: &str) -> Option<PathBuf> {
    let bundled = || Some(ask(&usual_rustc(), "target-libdir")?.with_file_name("bin/gcc-ld").join(name));
    (name == "ld.lld").then(bundled).flatten().filter(|path| path.is_file()).or_else(|| which::which(name).ok())
}

pub fn missing(what: &str) -> Error {
    Error::Failed(format!("{what} is missing: run `cargo mote setup`"))
}

fn usual_rustc() -> OsString {
    env::var_os("RUSTC").unwrap_or_else(|| "rustc".into())
}

fn ask(rustc: &OsString, question: &str) -> Option<PathBuf> {
    program::answer(Command::new(rustc).args(["--print", question])).map(PathBuf::from)
}

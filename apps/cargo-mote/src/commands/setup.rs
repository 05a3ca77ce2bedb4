//! `cargo mote setup`.

use std::io::IsTerminal;
use std::path::Path;
use std::process::Command;

use which::which;

use crate::error::{Error, Result};
use crate::program;
use crate::toolchain::{Toolchain, linker};
use crate::{cargo, output, project};

/// Install the firmware toolchains with apt-get, or say what to install
///
/// In Tinywire's own checkout, this also covers the outside tools that its tests need.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cargo mote setup")]
pub struct Args {
    /// Install nothing, and fail if anything is missing
    #[arg(long)]
    check: bool,
}

struct Need {
    /// What to install, where Debian's packages are not to be had.
    what: &'static str,
    packages: &'static [&'static str],
    is_met: fn() -> bool,
}

const NEEDS: &[Need] = &[
    Need {
        what: "Rust's source and clippy, from `rustup component add rust-src clippy`",
        packages: &["rustc-web", "rust-web-src", "rust-web-clippy"],
        is_met: || Toolchain::find().is_ok_and(|found| found.program("cargo-clippy").is_file()),
    },
    Need { what: "LLVM's ld.lld", packages: &["lld"], is_met: || linker("ld.lld").is_some() },
    Need {
        what: "avr-gcc with avr-libc",
        packages: &["gcc-avr", "avr-libc"],
        is_met: || Path::new(&printed("avr-gcc", &["-mmcu=atmega128", "-print-file-name=libc.a"])).is_absolute(),
    },
    Need { what: "simavr's library and headers", packages: &["libsimavr-dev"], is_met: has_simavr_headers },
];

const TEST_NEEDS: &[Need] = &[
    Need { what: "GNU objcopy", packages: &["binutils"], is_met: || which("objcopy").is_ok() },
    Need { what: "mspdebug", packages: &["mspdebug"], is_met: || which("mspdebug").is_ok() },
    Need { what: "simavr", packages: &["simavr"], is_met: || which("simavr").is_ok() },
    Need { what: "QEMU for Arm", packages: &["qemu-system-arm"], is_met: || which("qemu-system-arm").is_ok() },
    Need { what: "tshark, built with Lua", packages: &["tshark"], is_met: tshark_has_lua },
    Need { what: "pip for Python 3", packages: &["python3-pip"], is_met: || which("pip3").is_ok() },
];

pub fn run(args: &Args) -> Result<()> {
    let is_for_tests = cargo::workspace(None).is_ok_and(|workspace| project::is_tinywire(&workspace));
    let needs = NEEDS.iter().chain(if is_for_tests { TEST_NEEDS } else { &[] });
    let mut missing: Vec<_> = needs.filter(|need| !(need.is_met)()).collect();
    if !missing.is_empty() && !args.check && which("apt-get").is_ok() {
        install(&missing);
        missing.retain(|need| !(need.is_met)());
    }
    if missing.is_empty() {
        output::print(format!(
            "The firmware toolchains{} are installed.\n",
            if is_for_tests { " and test tools" } else { "" }
        ))?;
        // The checkout's `cargo mote` is rebuilt by itself.
        if !is_for_tests && tinywire_emulator::Board::from_name("micaz").is_err() {
            output::print(
                "This tool was built without simavr: to emulate a MicaZ, `cargo install --force` it again.\n",
            )?;
        }
        return Ok(());
    }
    let lines = missing.iter().map(|need| format!("\n  {} (Debian: {})", need.what, need.packages.join(" ")));
    Err(Error::Failed(format!("install these, then run `cargo mote setup` again:{}", lines.collect::<String>())))
}

/// Whatever goes wrong here has been printed, and leaves a need unmet for the caller to report.
fn install(needs: &[&Need]) {
    apt_get(&["update"]);
    // One unknown package would stop them all, and only Debian itself has `rustc-web`.
    let is_offered = |package: &&str| printed("apt-cache", &["show", package]).contains("Package:");
    let offered: Vec<_> = needs.iter().map(|need| need.packages).filter(|all| all.iter().all(is_offered)).collect();
    let install = |packages: &[&str]| {
        apt_get(&[&["install", "--yes", "--no-install-recommends", "--no-remove"], packages].concat())
    };
    // So would one that conflicts with what is installed.
    if !offered.is_empty() && !install(&offered.concat()) && offered.len() > 1 {
        offered.iter().for_each(|packages| _ = install(packages));
    }
}

/// Returns whether it succeeded.
fn apt_get(args: &[&str]) -> bool {
    let mut words = match printed("id", &["-u"]).as_str() {
        "0" => vec![],
        _ if std::io::stdin().is_terminal() => vec!["sudo"],
        _ => vec!["sudo", "-n"],
    };
    // By `env`, since sudo drops the environment.
    words.extend(["env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    words.extend(args);
    let _ = output::print(words.join(" ") + "\n");
    program::succeeds(Command::new(words[0]).args(&words[1..])).unwrap_or_else(|cause| {
        let _ = output::print(format!("{cause}\n"));
        false
    })
}

fn has_simavr_headers() -> bool {
    let has_them = |prefix: &&str| Path::new(prefix).join("include/simavr/sim_avr.h").is_file();
    ["/usr", "/usr/local", "/opt/homebrew"].iter().any(has_them)
}

/// It says "with Lua", perhaps across two lines, and from 4.6 on "+Lua".
fn tshark_has_lua() -> bool {
    let version = printed("tshark", &["--version"]).split_whitespace().collect::<Vec<_>>().join(" ");
    version.contains("with Lua") || version.contains("+Lua")
}

/// Empty if the program does not run, or fails.
fn printed(name: &str, args: &[&str]) -> String {
    program::answer(Command::new(name).args(args)).unwrap_or_default()
}

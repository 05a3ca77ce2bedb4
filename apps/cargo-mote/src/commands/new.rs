//! `cargo mote new`.

use std::path::{Path, PathBuf};

use crate::board::Board;
use crate::error::{Result, refuse};
use crate::source::{MOCK, PORT, SYSTEM, Source, TINYWIRE};
use crate::{output, scaffold};

/// Create an app with a component, a configuration and a passing snapshot test, or a board crate
///
/// It depends on the checkout, git revision or release that this tool was built from. No file is overwritten.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cargo mote new hello\n  cd hello\n  cargo test\n  cargo mote new --platform ../my-board"
)]
pub struct Args {
    /// The crate's folder, which is created if need be
    dir: PathBuf,
    /// The package's name [default: the folder's name, in lower case]
    #[arg(long)]
    name: Option<String>,
    /// Create the skeleton of a board crate, which `cargo mote build DIR APP` builds as it stands
    #[arg(long)]
    platform: bool,
}

const APP: [(&str, &str); 5] = [
    ("Cargo.toml", include_str!("../../templates/app/manifest.toml")),
    (".gitignore", "/target\n*.snap.new\n*.secret\n"),
    ("src/lib.rs", include_str!("../../templates/app/lib.rs")),
    ("tests/app.rs", include_str!("../../templates/app/test.rs")),
    ("tests/snapshots/app__trace.snap", include_str!("../../templates/app/trace.txt")),
];

const PLATFORM: [(&str, &str); 7] = [
    ("Cargo.toml", include_str!("../../templates/platform/manifest.toml")),
    (".gitignore", "/target\n"),
    ("build.rs", include_str!("../../templates/platform/build.rs")),
    ("memory.x", include_str!("../../templates/platform/memory.x")),
    ("src/lib.rs", include_str!("../../templates/platform/lib.rs")),
    ("src/alarm.rs", include_str!("../../templates/platform/alarm.rs")),
    ("src/serial.rs", include_str!("../../templates/platform/serial.rs")),
];

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield";
/// The crates that a new crate or its tests can see, and those of Tinywire that its firmware is built with.
const TAKEN: &str = "alloc cc2420 core cortex_m cortex_m_rt insta nrf_pac proc_macro std test tinywire tinywire_atmega128 \
    tinywire_cc2420 tinywire_macros tinywire_micaz tinywire_mock tinywire_msp430 tinywire_nrf52840 tinywire_nrf52840_dk tinywire_port tinywire_system \
    tinywire_telosb";

pub fn run(args: &Args) -> Result<()> {
    let name = args.name.clone().unwrap_or_else(|| folder_name(&args.dir));
    let crate_name = name.replace('-', "_");
    if let Some(reason) = why_unfit(&crate_name) {
        refuse!("`{name}` cannot name a package: {reason}; choose another with `--name`");
    }
    if args.platform && Board::built_in_names().contains(&name) {
        refuse!("`{name}` is a built-in board, whose images and budgets it would share; choose another `--name`");
    }
    let source = Source::of_this_tool()?;
    let fill = |template: &str| {
        let named = template.replace("{{name}}", &name).replace("{{crate}}", &crate_name);
        [TINYWIRE, SYSTEM, MOCK, PORT]
            .into_iter()
            .fold(named, |text, on| text.replace(&["{{", on.name, "}}"].concat(), &source.dependency(on).to_string()))
    };
    let templates: &[_] = if args.platform { &PLATFORM } else { &APP };
    scaffold::create(&args.dir, &templates.iter().map(|&(path, template)| (path, fill(template))).collect::<Vec<_>>())?;
    let dir = args.dir.display();
    output::print(if args.platform {
        format!("Created the board crate `{name}` in `{dir}`. Change what is marked `PORT` there.\n")
    } else {
        format!("Created the app `{name}` in `{dir}`. Run `cargo test` there.\n")
    })
}

fn folder_name(folder: &Path) -> String {
    // `.` and `..` have a name only once they are resolved.
    let name = folder.file_name().map(Into::into).or_else(|| Some(folder.canonicalize().ok()?.file_name()?.to_owned()));
    name.unwrap_or_default().to_string_lossy().to_lowercase()
}

fn why_unfit(crate_name: &str) -> Option<&'static str> {
    let is_among = |words: &str| words.split(' ').any(|word| word == crate_name);
    if !crate_name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        Some("it must start with an ASCII letter")
    } else if !crate_name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        Some("it may hold only ASCII letters, digits, `-` and `_`")
    } else if is_among(KEYWORDS) {
        Some("it is a Rust keyword")
    } else if is_among(TAKEN) {
        Some("the app uses a crate of that name")
    } else {
        None
    }
}

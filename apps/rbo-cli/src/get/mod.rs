//! `rbo get`.

mod ask;
mod gather;
mod paged;
mod range;

mod several;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::{self, IsTerminal, Write};

use anyhow::Result;
use clap::ValueEnum;
use rbo_link::Request;
use rbo_table::{KeyType, escape};
use tinywire::SearchStatus;

use crate::flags::KeyRange;
use crate::paged::{FormatFlags, Paged};
use crate::port::{self, Port, frame};
use crate::progress::say;
use ask::{ask, fresh_id};

/// Fetch a key's value from the air, through a mote that runs rbo-client
///
/// Prints the value, or else the status with exit status 1. With several keys, prints each that is found, a tab and
/// its value. Without --baud, it tries each board's speed.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rbo get 4711 --port /dev/ttyUSB1\n  rbo get 4711 --port /dev/ttyUSB1 --format paged --secret shop.key"
)]
pub struct Args {
    /// The key, as the file has it; there may be several
    #[arg(allow_negative_numbers = true, required_unless_present = "range")]
    key: Vec<String>,
    /// Instead, print each key from FIRST to LAST, a tab and its value; exit status 1 if any may be missing
    #[arg(long, value_name = "FIRST..LAST", allow_hyphen_values = true, conflicts_with = "key")]
    range: Option<KeyRange>,
    #[command(flatten)]
    port: port::Options,
    /// Type of the keys on air (default: each that KEY could be, in turn)
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    key_type: Option<KeyType>,
    #[command(flatten)]
    format: FormatFlags,
}

/// The mote. Its port is opened for the first request.
struct Client {
    port: Option<Port>,
    paged: Option<Paged>,
}

impl Client {
    /// The table and its secret, once the mote may be given them, or `None` for the classic format.
    fn paged(&mut self, args: &Args) -> Result<Option<Paged>> {
        if self.paged.is_some() && self.port.is_none() {
            self.port = Some(paged::connect(&args.port)?);
        }
        Ok(self.paged.clone())
    }
}

/// The search ended without a value, and its status has been printed.
#[derive(Debug)]
pub struct NoValue;

impl fmt::Display for NoValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the search found no value")
    }
}

impl std::error::Error for NoValue {}

/// The types that could be on air if `keys` are, shortest first, each with the keys' bytes.
fn candidates(args: &Args, keys: &[&str]) -> Result<Vec<(KeyType, Vec<Vec<u8>>)>> {
    let on_air = if args.format.is_paged()? { KeyType::parse_paged } else { KeyType::parse };
    let parse = |key_type: KeyType| {
        keys.iter().map(|key| on_air(key_type, key)).collect::<Result<_, _>>().map(|keys| (key_type, keys))
    };
    let shortest = keys.iter().map(|key| KeyType::shortest_for(key)).fold(KeyType::U32, KeyType::max);
    let mut forms = vec![parse(args.key_type.unwrap_or(shortest))?];
    if args.key_type.is_none() {
        forms.extend(KeyType::value_variants().iter().copied().filter(|other| *other > shortest).flat_map(parse));
    }
    Ok(forms)
}

fn search(args: &Args, client: &mut Client, key: &str) -> Result<(SearchStatus, Vec<u8>)> {
    let (mut status, mut value) = (SearchStatus::BadMessage, Vec::new());
    for (key_type, keys) in candidates(args, &[key])? {
        if status == SearchStatus::BadMessage {
            let id = fresh_id();
            let request = match client.paged(args)? {
                Some(paged) => paged::request(&paged, id, key_type, &keys[0], false),
                None => frame(|message| Request { id, key: &keys[0] }.emit(message)),
            };
            (status, value) = ask(&args.port, &mut client.port, id, &request, |_| {})?;
        }
    }
    let number = key.trim().trim_start_matches('0');
    if status == SearchStatus::BadMessage && number != key.trim() && KeyType::shortest_for(number) != KeyType::Text {
        say(format!("note: keys that are numbers on air have no leading zeros; try {number}"));
    }
    Ok((status, value))
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let client = &mut Client { port: None, paged: args.format.paged()? };
    if let Some(range) = &args.range {
        return range::run(args, client, range, out);
    }
    let [key] = &args.key[..] else { return several::run(args, client, out) };
    let (status, mut value) = search(args, client, key)?;
    if status == SearchStatus::Success {
        if io::stdout().is_terminal() {
            value = escape(&String::from_utf8_lossy(&value)).into_owned().into();
        }
        out.write_all(&value)?;
        return Ok(writeln!(out)?);
    }
    fail_with(status, client, out)
}

fn fail_with(status: SearchStatus, client: &Client, out: &mut impl Write) -> Result<()> {
    // The exit status tells of the failure even if nobody reads this.
    let _ = writeln!(out, "{status}").and_then(|()| out.flush());
    let hint = match status {
        SearchStatus::Timeout if client.paged.is_some() => {
            Some("the mote hears no paged broadcast of this --table under this --secret")
        }
        SearchStatus::Timeout => Some("the mote hears no broadcast"),
        SearchStatus::BadMessage => Some("the keys on air are of another type, or their frames are invalid"),
        _ => None,
    };
    if let Some(hint) = hint {
        say(format!("note: {hint}"));
    }
    Err(NoValue.into())
}

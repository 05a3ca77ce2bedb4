//! A trace in the JSON Trace Event Format, which <https://ui.perfetto.dev> opens.
//!
//! Its few fixed records are written here, since `serde_json` would add to the build of every user's tests.

use std::collections::BTreeMap;
use std::format;
use std::string::{String, ToString};
use std::time::Duration;
use std::vec::Vec;

use super::{Event, Kind, Trace};

const RADIO_TRACK: &str = "radio on";

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' | '\0'..' ' => format!("\\u{:04x}", u32::from(c)),
        c => c.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn micros(time: Duration) -> String {
    format!("{}.{:03}", time.as_micros(), time.subsec_nanos() % 1000)
}

/// A mote is a process, and each of its components a thread.
#[derive(Default)]
struct Tracks<'a> {
    numbers: BTreeMap<(u16, &'a str), usize>,
    records: Vec<String>,
}

impl<'a> Tracks<'a> {
    fn add(&mut self, node: u16, track: &'a str, name: &str, start: Duration, length: Duration, args: &str) {
        // Perfetto takes process 0 for the kernel, and wants no two threads with one number.
        let (pid, next) = (u32::from(node) + 1, self.numbers.len() + 0x2_0000);
        let is_new_mote = self.numbers.range((node, "")..).next().is_none_or(|((known, _), _)| *known != node);
        let tid = *self.numbers.entry((node, track)).or_insert(next);
        let mut label = |what: &str, name: &str| {
            let name = quoted(name);
            self.records
                .push(format!(r#"{{"ph":"M","pid":{pid},"tid":{tid},"name":"{what}","args":{{"name":{name}}}}}"#));
        };
        if is_new_mote {
            label("process_name", &format!("mote {node}"));
        }
        if tid == next {
            label("thread_name", track);
        }
        let phase = if length.is_zero() { r#""i","s":"t""#.into() } else { format!(r#""X","dur":{}"#, micros(length)) };
        let (name, start) = (quoted(name), micros(start));
        self.records
            .push(format!(r#"{{"ph":{phase},"pid":{pid},"tid":{tid},"ts":{start},"name":{name},"args":{{{args}}}}}"#));
    }

    fn add_radio(&mut self, node: u16, state: &str, since: Duration, until: Duration) {
        if matches!(state, "Receive" | "Transmit") {
            self.add(node, RADIO_TRACK, state, since, until.saturating_sub(since), "");
        }
    }
}

fn contents(event: &Event) -> String {
    let ends = [("from", &event.from), ("to", &event.to)].into_iter();
    let ends = ends.filter_map(|(name, end)| Some((name, end.as_ref()?.to_string())));
    let values = event.args.iter().map(|arg| (arg.name(), arg.to_string()));
    let result = event.result.iter().map(|result| ("returns", result.to_string()));
    let members: Vec<_> =
        ends.chain(values).chain(result).map(|(name, text)| format!("{}:{}", quoted(name), quoted(&text))).collect();
    members.join(",")
}

impl Trace {
    /// JSON for Perfetto. Each mote has a track for each component, with the calls that it handles and their
    /// arguments, and one that shows when its radio was receiving or sending.
    pub fn to_perfetto(&self) -> String {
        let (mut tracks, mut radios) = (Tracks::default(), BTreeMap::new());
        for event in self.iter() {
            let track = event.to.as_ref().or(event.from.as_ref()).map_or("outside", |end| &end.component);
            if (event.kind, event.name, track) != (Kind::Note, "radio", "hardware") {
                tracks.add(event.node, track, event.name, event.time, Duration::ZERO, &contents(event));
            } else if let Some(state) = event.args.first()
                && let Some((state, since)) = radios.insert(event.node, (state.to_string(), event.time))
            {
                tracks.add_radio(event.node, &state, since, event.time);
            }
        }
        let end = self.iter().map(|event| event.time).max().unwrap_or_default();
        radios.iter().for_each(|(node, (state, since))| tracks.add_radio(*node, state, *since, end));
        format!("{{\"traceEvents\":[\n{}\n]}}\n", tracks.records.join(",\n"))
    }
}

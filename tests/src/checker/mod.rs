//! Holds a simulated trace to the protocol's transition table.
//!
//! A receiver notes only the state that it enters. The cause is worked out from what reached it before
//! the note: a command, a frame's bytes, a timer or the radio's answer.

mod evidence;
mod pages;
mod table;

use std::collections::BTreeSet;
use std::fmt;
use std::time::Duration;

use rbo_core::Header;
use tinywire::host::Endpoint;
use tinywire::{Error, SearchStatus};
use tinywire_mock::{Event, Kind, RadioState, Trace};
use tinywire_rbo::Key;
use tinywire_rbo::ReceiverState::{self, Idle, Listening, Sleeping};

use crate::key_bytes;
use evidence::{Evidence, Record};
pub use pages::Credentials;
use pages::Pages;
pub use table::{Cause, Policy, Transition, transitions};

/// How long a radio may take to go off: it may have to finish starting first.
pub(crate) const SWITCH_OFF: Duration = Duration::from_millis(5);
/// How long after a failed stop the next attempt may come.
const STOP_RETRY: Duration = Duration::from_millis(1001);
/// An index frame can state no longer a wait for its last data frame.
const LONGEST_NAP: Duration = Duration::from_millis(47);
/// 8192 binary milliseconds, and what a crystal or a late alarm can do to them.
const TIMEOUT: Duration = Duration::from_secs(8);
const TIMEOUT_TOLERANCE: Duration = Duration::from_millis(5);

/// Where and how a trace breaks the protocol.
#[derive(Debug)]
pub struct Violation(String);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Checks every receiver in a full trace that runs from boot to `end`, and returns their transitions.
/// A node has at most one receiver, with one user.
///
/// # Errors
/// The first violation, or that the trace holds no search.
pub fn check<K: Key, T: Policy>(trace: &Trace, end: Duration) -> Result<Vec<Transition>, Violation> {
    check_delayed::<K, T>(trace, end, Duration::ZERO)
}

/// As [`check`], for receivers whose tasks, alarms or radios were held up by as much as `delay`.
///
/// # Errors
/// As [`check`].
pub fn check_delayed<K: Key, T: Policy>(
    trace: &Trace,
    end: Duration,
    delay: Duration,
) -> Result<Vec<Transition>, Violation> {
    check_format::<K, T>(trace, end, delay, None)
}

/// As [`check_delayed`], for receivers of one table in the paged format.
///
/// # Errors
/// As [`check`].
pub fn check_paged<K: Key, T: Policy>(
    trace: &Trace,
    end: Duration,
    delay: Duration,
    credentials: Credentials,
) -> Result<Vec<Transition>, Violation> {
    check_format::<K, T>(trace, end, delay, Some(credentials))
}

fn check_format<K: Key, T: Policy>(
    trace: &Trace,
    end: Duration,
    delay: Duration,
    credentials: Option<Credentials>,
) -> Result<Vec<Transition>, Violation> {
    let is_of_receiver = |event: &&Event| event.interface == "RboSearch" || noted_state(event).is_some();
    let nodes: BTreeSet<u16> = trace.iter().filter(is_of_receiver).map(|event| event.node).collect();
    if nodes.is_empty() {
        return Err(Violation("the trace holds no search".into()));
    }
    let mut seen = Vec::new();
    for node in nodes {
        let (mut receiver, mut previous) = (Receiver::new(delay, credentials.map(Pages::new)), None);
        for event in trace.iter().filter(|event| event.node == node) {
            receiver.follow::<K, T>(event, previous).map_err(|why| Violation(format!("{why}, at\n{event}")))?;
            previous = Some(event);
        }
        receiver.end(end).map_err(|why| Violation(format!("{why}, at the end of node {node}'s trace")))?;
        seen.append(&mut receiver.seen);
    }
    Ok(seen)
}

fn noted_state(event: &Event) -> Option<ReceiverState> {
    event.arg("state").copied().filter(|_| event.kind == Kind::Note)
}

fn is_named(end: &Endpoint, name: &str) -> bool {
    end.component.strip_suffix(name).is_some_and(|parent| parent.is_empty() || parent.ends_with('.'))
}

/// The port of the receiver's state machine that a call reaches or leaves by.
fn listener_port(event: &Event) -> Option<&'static str> {
    let mut ends = [&event.from, &event.to].into_iter().flatten();
    ends.find(|end| is_named(end, "listener")).map(|end| end.port)
}

fn is_of(event: &Event, component: &str) -> bool {
    event.to.as_ref().is_some_and(|end| is_named(end, component))
}

fn require(holds: bool, otherwise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// What must give the next transition.
enum Stimulus {
    Known(Cause),
    /// A frame of another key. Until a next slot is named, it can only show absence.
    OtherKey {
        slot_ticks: u16,
    },
    /// A genuine page, and each way in which it lets the search end.
    Page(Vec<(SearchStatus, Vec<u8>)>),
    /// A frame after which the timing may sleep or not.
    NearOrFarFrame,
}

/// The checker's picture of one receiver.
struct Receiver {
    /// How much later than usual anything may come.
    delay: Duration,
    state: ReceiverState,
    since: Duration,
    stimulus: Option<Stimulus>,
    /// Whether this task has found that no frame began in the window. That allows a sleep, but demands none.
    is_window_empty: bool,
    key: Vec<u8>,
    /// The first node that this search heard.
    sender: Option<u16>,
    evidence: Evidence,
    pages: Option<Pages>,
    /// Until then the radio may be off between two frames of a page.
    nap_end: Duration,
    /// Each status and value that the last frame or page allows. Replays of two editions can prove two.
    ends: Vec<(SearchStatus, Vec<u8>)>,
    /// The result that the user has yet to be given.
    owed: Option<SearchStatus>,
    is_radio_off: bool,
    radio_changed: Duration,
    radio_off_by: Duration,
    seen: Vec<Transition>,
}

impl Receiver {
    fn new(delay: Duration, pages: Option<Pages>) -> Self {
        Self {
            delay,
            state: Idle,
            since: Duration::ZERO,
            stimulus: None,
            is_window_empty: false,
            key: Vec::new(),
            sender: None,
            evidence: Evidence::default(),
            pages,
            nap_end: Duration::ZERO,
            ends: Vec::new(),
            owed: None,
            is_radio_off: true,
            radio_changed: Duration::ZERO,
            radio_off_by: Duration::ZERO,
            seen: Vec::new(),
        }
    }

    fn follow<K: Key, T: Policy>(&mut self, event: &Event, previous: Option<&Event>) -> Result<(), String> {
        self.reach(event.time)?;
        if let Some(state) = noted_state(event) {
            return self.enter::<T>(state, event.time);
        }
        if let Some(radio) = event.arg::<RadioState>("radio") {
            (self.is_radio_off, self.radio_changed) = (*radio == RadioState::Off, event.time);
        }
        if let Some(&ticks) = event.arg::<u32>("nap") {
            self.nap_end = event.time + LONGEST_NAP.min(Duration::from_secs(ticks.into()) / 32768);
        }
        self.is_window_empty &= event.kind != Kind::Task;
        let has_windows = T::OWN_TRANSITIONS.iter().any(|row| row.2 == Cause::EmptyWindow);
        match (event.interface, listener_port(event), event.name) {
            ("RboSearch", _, "search_done") => self.report::<K>(event, previous),
            ("RboSearch", ..) => self.command::<K>(event),
            ("Receive", None, _) if is_of(event, "reader") => {
                let (pages, message) = self.pages.as_mut().zip(event.message()).ok_or("a page is not expected")?;
                pages.hear(message.am_type(), message.payload());
                Ok(())
            }
            ("Pages", _, "heard") => {
                let key_len = K::read(&self.key).and_then(|key| key.common_len()).unwrap_or(0) as u8;
                let ends = self.pages.as_mut().and_then(|pages| pages.conclude(&self.key, key_len));
                self.stimulate(Stimulus::Page(ends.ok_or("no genuine page has come")?))
            }
            ("Follow", _, "follow") if self.state == Listening => {
                require(matches!(self.stimulus.take(), Some(Stimulus::Page(_))), "a page is followed unchecked")?;
                let slot_ticks = event.arg::<Header>("header").ok_or("no header")?.slot_ticks;
                self.stimulate(Stimulus::OtherKey { slot_ticks })
            }
            (_, Some("receive"), _) if self.state == Listening => self.hear::<K>(event),
            (_, Some("timing"), "is_receiving") => {
                self.is_window_empty = event.result.as_ref().and_then(|result| result.get()) == Some(&false);
                Ok(())
            }
            (_, Some("listen"), "slots_to_next") if !self.is_window_empty => self.plan::<T>(event),
            (_, Some("sleep"), "fired") if self.state == Sleeping => self.expect(Cause::SleepTimer),
            (_, Some("sleep"), "fired") if self.state == Listening && !has_windows => self.expect(Cause::EmptyWindow),
            (_, Some("timeout"), "fired") => {
                require(event.time + TIMEOUT_TOLERANCE >= self.since + TIMEOUT, "the timeout is early")?;
                self.expect(Cause::Ends(SearchStatus::Timeout))
            }
            (_, Some("radio"), "stop") if self.state == Listening => {
                // A refusal ends nothing yet: the next state asks again if it needs to.
                require(T::STOPS_EARLY && self.stimulus.is_some(), "the radio is stopped in Listening")
            }
            (_, Some("radio"), _) => self.radio(event),
            _ => Ok(()),
        }
    }

    /// Checks what must hold once time has come to `now`.
    fn reach(&self, now: Duration) -> Result<(), String> {
        let now = now.saturating_sub(self.delay);
        match self.state {
            Listening
                if self.is_radio_off && now > self.since.max(self.radio_changed).max(self.nap_end) + SWITCH_OFF =>
            {
                Err("the radio is off in Listening".into())
            }
            Listening => require(now <= self.since + TIMEOUT + TIMEOUT_TOLERANCE, "the timeout is overdue"),
            state if !self.is_radio_off && now > self.radio_off_by => Err(format!("the radio is on in {state:?}")),
            _ => Ok(()),
        }
    }

    fn end(&self, now: Duration) -> Result<(), String> {
        self.reach(now)?;
        require(self.stimulus.is_none(), "a transition is missing")?;
        require(self.owed.is_none(), "search_done never came")
    }

    fn expect(&mut self, cause: Cause) -> Result<(), String> {
        self.stimulate(Stimulus::Known(cause))
    }

    fn stimulate(&mut self, stimulus: Stimulus) -> Result<(), String> {
        require(self.stimulus.replace(stimulus).is_none(), "a transition is missing")
    }

    fn command<K: Key>(&mut self, event: &Event) -> Result<(), String> {
        self.owed = None;
        let cause = match event.name {
            "search" => {
                self.sender = None;
                self.key = key_bytes(*event.arg::<K>("key").ok_or("the key is of another type")?);
                return self.expect(Cause::Search);
            }
            "reset" => {
                self.evidence = Evidence::default();
                Cause::Reset
            }
            _ => Cause::Stop,
        };
        if self.state == Idle { Ok(()) } else { self.expect(cause) }
    }

    fn hear<K: Key>(&mut self, event: &Event) -> Result<(), String> {
        let message = event.message().ok_or("no message")?;
        if *self.sender.get_or_insert(message.source()) != message.source() {
            return Ok(());
        }
        let Some(record) = Record::parse(message.payload(), K::LEN) else {
            return self.expect(Cause::Ends(SearchStatus::BadMessage));
        };
        self.evidence.add(&record);
        self.ends = vec![(SearchStatus::Success, record.value)];
        if record.key == self.key {
            self.expect(Cause::Ends(SearchStatus::Success))
        } else {
            self.stimulate(Stimulus::OtherKey { slot_ticks: record.slot_ticks })
        }
    }

    fn plan<T: Policy>(&mut self, event: &Event) -> Result<(), String> {
        let Some(Stimulus::OtherKey { slot_ticks }) = self.stimulus.take() else {
            return Err("a sleep is planned with no frame of another key".into());
        };
        let slots = event.result.as_ref().and_then(|slots| slots.get::<u32>()).ok_or("no count of slots")?;
        match T::is_far((*slots).into(), slot_ticks.into()) {
            Some(true) => self.expect(Cause::FarFrame),
            Some(false) => self.expect(Cause::NearFrame),
            None => self.stimulate(Stimulus::NearOrFarFrame),
        }
    }

    fn radio(&mut self, event: &Event) -> Result<(), String> {
        let result = event.result.as_ref().or(event.args.first()).and_then(|value| value.get::<Result<(), Error>>());
        let has_failed = match (event.kind, result.ok_or("the radio gave no result")?) {
            (_, Ok(())) | (Kind::Command, Err(Error::Busy | Error::Already)) => false,
            (_, Err(_)) => true,
        };
        let is_stop = event.name.starts_with("stop");
        if has_failed && is_stop {
            self.radio_off_by = event.time + STOP_RETRY + SWITCH_OFF;
        }
        // A failed start leaves the radio off, which only a listener minds.
        if has_failed && (self.state == Listening || self.state == Sleeping && is_stop) {
            return self.expect(Cause::Ends(SearchStatus::FailedRadio));
        }
        Ok(())
    }

    fn enter<T: Policy>(&mut self, state: ReceiverState, now: Duration) -> Result<(), String> {
        let window = std::mem::take(&mut self.is_window_empty).then_some(Stimulus::Known(Cause::EmptyWindow));
        let cause = match self.stimulus.take().or(window).ok_or("a transition has no cause")? {
            Stimulus::Known(cause) => cause,
            Stimulus::NearOrFarFrame if state == Sleeping => Cause::FarFrame,
            Stimulus::NearOrFarFrame => Cause::NearFrame,
            Stimulus::Page(ends) => {
                let status = ends.first().ok_or("the page ends no search")?.0;
                self.ends = ends;
                Cause::Ends(status)
            }
            Stimulus::OtherKey { .. } => {
                require(self.evidence.proves_absent(&self.key), "the frames heard do not prove absence")?;
                Cause::Ends(SearchStatus::KeyNotPresent)
            }
        };
        let transition = (self.state, state, cause);
        if !transitions::<T>().any(|allowed| allowed == transition) {
            return Err(format!("{transition:?} is not in the table"));
        }
        if let Cause::Ends(status) = cause {
            self.owed = Some(status);
        }
        (self.state, self.since, self.radio_off_by) = (state, now, self.radio_off_by.max(now + SWITCH_OFF));
        self.seen.push(transition);
        Ok(())
    }

    fn report<K: Key>(&mut self, event: &Event, previous: Option<&Event>) -> Result<(), String> {
        let component = |event: &Event| event.from.as_ref().map(|end| end.component.clone());
        let begins_task = previous.is_some_and(|task| task.kind == Kind::Task && component(task) == component(event));
        require(begins_task, "search_done is not from a task of its own")?;
        let status = self.owed.take().ok_or("no search_done is owed")?;
        require(event.arg::<K>("key").is_some_and(|key| key_bytes(*key) == self.key), "not the latest search's key")?;
        let is_from_frame = self.ends.first().is_some_and(|(proven, _)| *proven == status);
        let ends = if is_from_frame { self.ends.clone() } else { vec![(status, Vec::new())] };
        let values = Vec::from_iter(ends.iter().filter(|end| event.arg("status") == Some(&end.0)).map(|end| &end.1));
        require(!values.is_empty(), &format!("the status should be {status}"))?;
        require(
            event.arg::<Vec<u8>>("value").is_some_and(|given| values.contains(&given)),
            "the value is not the frame's",
        )
    }
}

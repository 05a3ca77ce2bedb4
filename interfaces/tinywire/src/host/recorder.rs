//! Turns the calls on a node's wires into trace events.

use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::format;
use std::rc::Rc;
use std::string::String;
use std::time::Duration;
use std::vec::Vec;

use super::vocabulary::Vocabulary;
use super::{Endpoint, Event, Kind, Trace, Value};
use crate::wiring::{Method, Path, Place, Signature, Tracer, Values, is_in_library};
use crate::{Component, Message};

#[derive(Default)]
struct Log {
    events: RefCell<Vec<Event>>,
    time: Cell<Duration>,
    /// The ports whose calls are under way, with their indices.
    callers: RefCell<Vec<Option<(&'static Place, u8)>>>,
    /// The events that wait for their result.
    unanswered: RefCell<Vec<usize>>,
    vocabulary: RefCell<Rc<Vocabulary>>,
}

/// Collects events for a simulator. Its clones write to the same trace.
#[derive(Clone, Default)]
pub struct Recorder {
    log: Rc<Log>,
    node: u16,
    only_notes: bool,
}

/// The instance's path without the top, which every path shares. The top itself goes by its type's name.
pub(super) fn path_text(path: &Path) -> String {
    let mut text = match path.parent {
        Some(parent) if parent.parent.is_some() => path_text(parent) + ".",
        _ => String::with_capacity(32),
    };
    text.push_str(path.name);
    text
}

fn crate_of(path: &Path) -> &'static str {
    path.module.split_once(':').map_or(path.module, |(name, _)| name)
}

/// How many levels below the top the outermost library instance around `path` is, or else `Err` with its own depth
/// and the top's crate, whose components are never a library's.
fn library_depth(path: &Path) -> Result<u8, (u8, &'static str)> {
    let Some(parent) = path.parent else { return Err((0, crate_of(path))) };
    library_depth(parent).or_else(|(depth, top)| match is_in_library(path.module) && crate_of(path) != top {
        true => Ok(depth + 1),
        false => Err((depth + 1, top)),
    })
}

fn whole(path: &Path) -> Endpoint {
    Endpoint { component: path_text(path), port: "", index: None, library_depth: library_depth(path).ok() }
}

fn endpoint(Place { path, port }: &Place, index: u8) -> Endpoint {
    Endpoint { port: port.name, index: port.is_indexed.then_some(index), ..whole(path) }
}

impl Recorder {
    /// A recorder whose events carry this node id.
    pub fn for_node(&self, node: u16) -> Self {
        Self { node, ..self.clone() }
    }

    /// A recorder that keeps only notes, and so is fast.
    pub fn only_notes(&self) -> Self {
        Self { only_notes: true, ..self.clone() }
    }

    /// Sets the time of the events that follow.
    pub fn set_time(&self, time: Duration) {
        self.log.time.set(time);
    }

    /// Adds a note from simulated hardware.
    pub fn note_from<T: Debug + Clone + 'static>(&self, component: &str, name: &'static str, value: &T) {
        if !self.log.vocabulary.borrow().has_note(component, name) {
            Rc::make_mut(&mut self.log.vocabulary.borrow_mut()).learn_note(component, name);
        }
        let source = Endpoint { component: component.into(), port: "", index: None, library_depth: Some(1) };
        self.add_note(source, Value::of(name, value));
    }

    fn add_note(&self, source: Endpoint, value: Value) {
        let event = self.event(Kind::Note, value.name(), Some(source));
        self.log.events.borrow_mut().push(Event { args: std::vec![value], ..event });
    }

    pub(super) fn learn<C: Component>(&self) {
        if !self.log.vocabulary.borrow().knows::<C>() {
            Rc::make_mut(&mut self.log.vocabulary.borrow_mut()).learn::<C>();
        }
    }

    /// Takes the events recorded so far.
    pub fn take(&self) -> Trace {
        Trace::new(self.log.events.take(), self.log.vocabulary.borrow().clone())
    }

    fn event(&self, kind: Kind, name: &'static str, from: Option<Endpoint>) -> Event {
        let (time, node) = (self.log.time.get(), self.node);
        Event { time, node, kind, interface: "", name, from, to: None, args: Vec::new(), result: None }
    }

    #[cold]
    fn begin(&self, kind: Kind, path: &'static Path, name: &'static str) {
        self.log.events.borrow_mut().push(self.event(kind, name, Some(whole(path))));
    }

    #[cold]
    fn depart(&self, from: Option<&'static Place>, index: u8) {
        self.log.callers.borrow_mut().push(from.map(|place| (place, index)));
    }

    #[cold]
    fn come_back(&self) {
        self.log.callers.borrow_mut().pop();
    }

    #[cold]
    fn arrive(&self, method: &Signature, to: Option<&'static Place>, index: u8, trace_args: &dyn Fn(&mut Vec<Value>)) {
        let from = self.log.callers.borrow().last().copied().flatten().map(|(place, index)| endpoint(place, index));
        let mut event = self.event(if method.is_event { Kind::Event } else { Kind::Command }, method.name, from);
        (event.interface, event.to) = (method.interface, to.map(|place| endpoint(place, index)));
        trace_args(&mut event.args);
        self.log.unanswered.borrow_mut().push(self.log.events.borrow().len());
        self.log.events.borrow_mut().push(event);
    }

    #[cold]
    fn answer(&self, trace_output: &dyn Fn(&mut Vec<Value>)) {
        let mut result = Vec::new();
        trace_output(&mut result);
        let at = self.log.unanswered.borrow_mut().pop();
        if let Some(event) = self.log.events.borrow_mut().get_mut(at.unwrap_or(usize::MAX)) {
            event.result = result.pop();
        }
    }
}

#[inline(always)]
fn if_keeping_calls(recorder: &Option<Recorder>) -> Option<&Recorder> {
    match recorder {
        Some(recorder) if !recorder.only_notes => Some(recorder),
        _ => None,
    }
}

// Every call on every wire passes through these. They hand all work to functions that are not generic, so that it is
// compiled once and not for each method of each app. For the same reason, only release builds inline them.
impl Tracer for Option<Recorder> {
    #[cfg_attr(not(debug_assertions), inline)]
    fn depart(&self, from: Option<&'static Place>, index: u8) {
        if let Some(recorder) = if_keeping_calls(self) {
            recorder.depart(from, index);
        }
    }

    #[cfg_attr(not(debug_assertions), inline)]
    fn come_back(&self) {
        if let Some(recorder) = if_keeping_calls(self) {
            recorder.come_back();
        }
    }

    #[cfg_attr(not(debug_assertions), inline)]
    fn arrive<M: Method>(&self, to: Option<&'static Place>, index: u8, args: &M::Args<'_>) {
        if let Some(recorder) = if_keeping_calls(self) {
            recorder.arrive(&M::SIGNATURE, to, index, &|values| M::trace_args(args, values));
        }
    }

    #[cfg_attr(not(debug_assertions), inline)]
    fn answer<M: Method>(&self, output: &M::Output) {
        if let Some(recorder) = if_keeping_calls(self) {
            recorder.answer(&|values| M::trace_output(output, values));
        }
    }

    #[cfg_attr(not(debug_assertions), inline)]
    fn task(&self, path: &'static Path, name: &'static str) {
        if let Some(recorder) = if_keeping_calls(self) {
            recorder.begin(Kind::Task, path, name);
        }
    }

    #[cfg_attr(not(debug_assertions), inline)]
    fn interrupt(&self, path: &'static Path, name: &'static str) {
        if let Some(recorder) = if_keeping_calls(self) {
            recorder.begin(Kind::Interrupt, path, name);
        }
    }

    fn note<T: Debug + Clone + 'static>(&self, path: &'static Path, name: &'static str, value: &T) {
        if let Some(recorder) = self {
            recorder.add_note(whole(path), Value::of(name, value));
        }
    }
}

impl Values for Vec<Value> {
    fn typed<T: Debug + Clone + 'static>(&mut self, name: &'static str, value: &T) {
        self.push(Value::of(name, value));
    }

    fn shown(&mut self, name: &'static str, value: &dyn Debug) {
        self.push(Value::of_text(name, format!("{value:?}")));
    }

    fn bytes(&mut self, name: &'static str, value: &[u8]) {
        self.push(Value::of_bytes(name, value));
    }

    fn message(&mut self, name: &'static str, value: &Message) {
        self.push(Value::of_message(name, value));
    }
}

//! The event loop. Its cost grows with events and receptions: a sleeping node costs nothing.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use tinywire::Component;
use tinywire::host::{Recorder, Trace};

use crate::agenda::Agenda;
use crate::air::Air;
use crate::mote::MockMote;
use crate::space::Field;
use crate::{
    Antenna, Crystal, Device, FlashCells, Frame, MoteHandle, Nanos, NodeConfig, Noise, Parts, RadioState, Topology,
    Tracing, nanos, random,
};

/// The usual tolerance of a watch crystal.
const TOLERANCE_PPM: f64 = 40.0;

/// What handles share with their network.
#[derive(Default)]
struct Common {
    now: Cell<Nanos>,
    /// Nodes that a test has disturbed since the network last ran.
    touched: RefCell<Vec<usize>>,
}

pub(crate) struct Link {
    common: Rc<Common>,
    node: usize,
}

impl Link {
    /// Has the node run again first thing, and returns the time.
    pub fn touch(&self) -> Nanos {
        let mut touched = self.common.touched.borrow_mut();
        if touched.last() != Some(&self.node) {
            touched.push(self.node);
        }
        self.common.now.get()
    }
}

struct Entry {
    device: Option<Rc<dyn Device>>,
    is_listening: bool,
}

/// A simulated network of motes. Its time and its random numbers are its own, so the same seed gives the same run.
pub struct Network {
    seed: u64,
    common: Rc<Common>,
    air: Rc<Air>,
    recorder: Recorder,
    nodes: Vec<Entry>,
    agenda: Agenda,
    listeners: BTreeSet<usize>,
}

impl Network {
    /// An empty network with no loss.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            common: Rc::default(),
            air: Rc::default(),
            recorder: Recorder::default(),
            nodes: Vec::new(),
            agenda: Agenda::default(),
            listeners: BTreeSet::new(),
        }
    }

    /// Adds a mote that runs the app `C` with this id and the usual settings.
    pub fn add<C: Component>(&mut self, id: u16) -> MoteHandle<C> {
        self.add_with(&NodeConfig::new(id))
    }

    /// Adds a mote that runs the app `C`.
    pub fn add_with<C: Component>(&mut self, config: &NodeConfig) -> MoteHandle<C> {
        let link = Link { common: self.common.clone(), node: self.nodes.len() };
        MoteHandle { mote: self.add_device(config, MockMote::new), link }
    }

    /// Adds a device of another kind.
    pub fn add_device<D: Device + 'static>(&mut self, config: &NodeConfig, build: impl FnOnce(Parts) -> D) -> Rc<D> {
        let device = Rc::new(build(self.parts_for(config)));
        self.enter(config.id, device.clone());
        device
    }

    fn parts_for(&self, config: &NodeConfig) -> Parts {
        let mut chance = random::stream(self.seed, config.stream.unwrap_or(self.nodes.len() as u64));
        let drawn_drift = f64::from(chance.rand_float() * 2.0 - 1.0) * TOLERANCE_PPM;
        let boot_at = self.common.now.get() + nanos(config.boot_after);
        let recorder = match config.tracing {
            Tracing::Off => None,
            Tracing::Notes => Some(self.recorder.for_node(config.id).only_notes()),
            Tracing::All => Some(self.recorder.for_node(config.id)),
        };
        Parts {
            id: config.id,
            group: config.group,
            channel: config.channel,
            boot_at,
            crystal: Crystal::new(boot_at, config.clock_start.into(), config.drift_ppm.unwrap_or(drawn_drift)),
            antenna: Antenna::new(config.id, self.air.clone(), recorder.clone(), chance, boot_at),
            recorder,
            flash: FlashCells::new(config.flash.clone().unwrap_or_default(), self.seed),
            secret: config.secret.clone(),
            table: config.table,
            link: Link { common: self.common.clone(), node: self.nodes.len() },
        }
    }

    fn enter(&mut self, id: u16, device: Rc<dyn Device>) {
        if let Some(field) = &mut *self.air.field.borrow_mut() {
            field.add_node(id, self.nodes.len());
        }
        self.nodes.push(Entry { device: Some(device), is_listening: false });
        self.agenda.add_node();
        self.visit(self.nodes.len() - 1, |_| {});
    }

    /// Sets the chance that a receiver misses a frame, drawn for each frame and receiver.
    pub fn set_loss(&mut self, loss: f64) {
        self.air.loss.set(loss);
    }

    /// Gives the motes places, by their ids, so that delivery follows each one's ratio of signal to noise and
    /// interference. It replaces all earlier links. A mote that it does not name has none.
    pub fn set_topology(&mut self, topology: &Topology) {
        self.field().set_topology(topology);
    }

    /// Changes the gain in dB from one mote to another, or with `None` cuts that link. The way back stays as it is.
    ///
    /// # Panics
    /// If the network has no topology.
    pub fn set_gain(&mut self, from: u16, to: u16, gain: Option<f64>) {
        assert!(self.field().has_topology(), "call `set_topology` first");
        self.field().set_gain(from, to, gain);
    }

    /// As [`set_gain`](Self::set_gain), both ways.
    pub fn set_link(&mut self, one: u16, other: u16, gain: Option<f64>) {
        self.set_gain(one, other, gain);
        self.set_gain(other, one, gain);
    }

    /// Sets the noise. With no topology, motes then hear each other at -60 dBm.
    pub fn set_noise(&mut self, noise: &Noise) {
        self.field().set_noise(noise);
    }

    fn field(&self) -> RefMut<'_, Field> {
        if self.air.field.borrow().is_none() {
            let mut field = Field::new(self.seed);
            for (node, entry) in self.nodes.iter().enumerate() {
                entry.device.iter().for_each(|device| field.add_node(device.parts().id, node));
            }
            self.air.set_field(field);
        }
        RefMut::map(self.air.field.borrow_mut(), |field| field.as_mut().expect("it has just been made"))
    }

    /// Puts a frame on air that no node sends.
    ///
    /// # Panics
    /// If it starts in the past.
    pub fn inject(&mut self, frame: Frame) {
        assert!(frame.start() >= self.common.now.get(), "an injected frame cannot start in the past");
        self.air.inject(frame);
    }

    /// Keeps the frames on air from now on, for [`take_frames`](Self::take_frames), or stops keeping them.
    pub fn capture_frames(&mut self, is_wanted: bool) {
        self.air.captured.replace(is_wanted.then(Vec::new));
    }

    /// Takes the frames captured so far.
    ///
    /// # Panics
    /// If frames are not being captured.
    pub fn take_frames(&mut self) -> Vec<Rc<Frame>> {
        std::mem::take(self.air.captured.borrow_mut().as_mut().expect("call `capture_frames(true)` first"))
    }

    /// Takes the trace so far.
    pub fn take_trace(&mut self) -> Trace {
        self.recorder.take()
    }

    /// Simulated time.
    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.common.now.get())
    }

    /// Runs for this long.
    pub fn run_for(&mut self, duration: Duration) {
        self.run_until(duration, || false);
    }

    /// Runs until `is_done`, which is asked after every event, or for `limit`. Returns whether it is done.
    pub fn run_until(&mut self, limit: Duration, mut is_done: impl FnMut() -> bool) -> bool {
        let end = self.common.now.get().saturating_add(nanos(limit));
        loop {
            self.settle_touched();
            if is_done() {
                return true;
            }
            if !self.step(end) {
                self.common.now.set(end);
                return false;
            }
        }
    }

    fn settle_touched(&mut self) {
        if self.common.touched.borrow().is_empty() {
            return;
        }
        let now = self.common.now.get();
        for node in self.common.touched.take() {
            self.visit(node, |device| device.run_until(now));
        }
    }

    /// Runs the next event, unless it is after `end`. Nodes go before a frame of the same instant.
    fn step(&mut self, end: Nanos) -> bool {
        let next_node = self.agenda.first();
        self.air.look_ahead(next_node.map_or(end, |(time, _)| time.min(end)));
        let next_frame = self.air.next_sfd();
        let Some(time) = crate::earlier(next_node.map(|(time, _)| time), next_frame).filter(|time| *time <= end) else {
            return false;
        };
        let now = self.common.now.get().max(time);
        self.common.now.set(now);
        if let Some((_, node)) = next_node.filter(|(due, _)| *due == time) {
            self.visit(node, |device| device.run_until(now));
        } else if let Some(frame) = self.air.begin_next() {
            let audience: Vec<_> = match &*self.air.field.borrow() {
                Some(field) => field.audience(&frame).filter(|node| self.nodes[*node].is_listening).collect(),
                None => self.listeners.iter().copied().collect(),
            };
            for node in audience {
                self.visit(node, |device| device.hear(&frame));
            }
        }
        true
    }

    /// Lets a node act, and then files it under its next event and, if it listens, among the listeners.
    fn visit(&mut self, node: usize, act: impl FnOnce(&dyn Device)) {
        let entry = &mut self.nodes[node];
        let running = entry.device.as_deref().and_then(|device| {
            let parts = device.parts();
            if parts.flash.has_power() {
                act(device);
            }
            parts.flash.has_power().then(|| (device.next_event(), parts.antenna.state() == RadioState::Receive))
        });
        if let Some(device) = entry.device.take_if(|_| running.is_none()) {
            device.parts().antenna.lose_power(self.common.now.get());
        }
        let (next, is_listening) = running.unwrap_or((None, false));
        self.agenda.set(node, next, self.common.now.get());
        if entry.is_listening != is_listening {
            entry.is_listening = is_listening;
            if is_listening {
                self.listeners.insert(node)
            } else {
                self.listeners.remove(&node)
            };
        }
    }
}

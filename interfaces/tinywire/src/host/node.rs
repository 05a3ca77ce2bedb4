//! One instance of a component or a whole app.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::io::Write;
use std::rc::Rc;
use std::string::String;
use std::sync::Arc;
use std::vec::Vec;

use super::losses::{Loan, Losses};
use super::outside::{Inward, MockEach, Mocks, Outside};
use super::recorder::path_text;
use super::{Recorder, Trace};
use crate::MessageBuf;
use crate::scheduler::{MAX_TASKS, TaskQueue};
use crate::static_root::Storage;
use crate::wiring::{
    Component, First, IsPort, Outgoing, Owner, Position, Root, TopSite, Tracer, Type, Wire, check_app,
};

/// A component with its own state and task queue. With its ports on mocks, it is a test rig.
///
/// Events that go out through a port with no mock get the interface's default. A command that goes out
/// through a required port with no mock panics.
pub struct Node<C: Component> {
    state: C,
    shared: C::Shared,
    queue: TaskQueue<Vec<Cell<u8>>>,
    hardware: Option<Rc<dyn Any>>,
    recorder: Option<Recorder>,
    losses: Arc<Losses>,
    lost_buffers: RefCell<Vec<String>>,
    pub(super) mocks: RefCell<Mocks>,
}

impl<C: Component> Default for Node<C> {
    fn default() -> Self {
        Self::new()
    }
}

impl<C: Component> Node<C> {
    /// A node that records its own trace and has run its `#[init]` handlers.
    pub fn new() -> Self {
        let node = Self::unstarted(None, Some(Recorder::default()));
        node.init();
        node
    }

    /// A node for a simulator, which then calls [`init`](Self::init). Its handlers reach `hardware`
    /// through `self.simulated()`.
    pub fn unstarted(hardware: Option<Rc<dyn Any>>, recorder: Option<Recorder>) -> Self {
        const { assert!(C::TASKS <= MAX_TASKS, "an app has at most 255 tasks") };
        const { check_app(C::DESCRIPTION) };
        recorder.iter().for_each(Recorder::learn::<C>);
        let queue = TaskQueue::with_tasks(C::TASKS);
        let node = Self {
            state: C::NEW,
            shared: C::NEW_SHARED,
            queue,
            hardware,
            recorder,
            losses: Arc::default(),
            lost_buffers: RefCell::default(),
            mocks: RefCell::default(),
        };
        C::fill_buffers::<TopSite<&Self>>(&node, ());
        node
    }

    /// Runs the `#[init]` handlers.
    pub fn init(&self) {
        C::init::<TopSite<&Self>>(self, ());
    }

    /// Runs one task. Returns `false` if none waited.
    pub fn run_task(&self) -> bool {
        let has_run = self.queue.pop().map(|task| C::run_task::<TopSite<&Self>>(self, (), task)).is_some();
        if let Some(owners) = self.losses.take() {
            self.report_losses(&owners);
        }
        has_run
    }

    /// The fields whose messages have been dropped, such as `reporter.outbox`, and so can never be used again.
    ///
    /// Each is also noted in the trace as `lost_buffer`, and is a warning on standard error.
    pub fn lost_buffers(&self) -> Vec<String> {
        self.report_losses(&self.losses.take().unwrap_or_default());
        self.lost_buffers.borrow().clone()
    }

    #[cold]
    fn report_losses(&self, owners: &[Owner]) {
        for Owner { path, field } in owners {
            self.recorder.note(path, "lost_buffer", field);
            let name = std::format!("{}.{field}", path_text(path));
            warn_once(std::format!(
                "warning: `{}` dropped the message of `{name}`, which is lost until reset; put it back on every path, \
                 or use a `Mailbox`",
                C::DESCRIPTION.name
            ));
            self.lost_buffers.borrow_mut().push(name);
        }
    }

    /// Runs tasks until none waits.
    pub fn run_tasks(&self) {
        while self.run_task() {}
    }

    /// Runs the handlers marked `#[interrupt(VECTOR)]`.
    pub fn interrupt<const VECTOR: u8>(&self) {
        C::interrupt::<TopSite<&Self>, VECTOR>(self);
    }

    /// The component's task state.
    pub fn state(&self) -> &C {
        &self.state
    }

    /// A port from outside, as in `node.port(|p| p.timer).fired()`: it takes the commands of a provided
    /// port and the events of a used one.
    pub fn port<P: IsPort<Of = C::Ports>>(
        &self,
        port: impl FnOnce(C::Ports) -> Type<P>,
    ) -> Wire<P::Interface, Inward<'_, C, P>> {
        self.port_at(port, 0)
    }

    /// One index of a port, from outside.
    pub fn port_at<P: IsPort<Of = C::Ports>>(
        &self,
        _port: impl FnOnce(C::Ports) -> Type<P>,
        index: u8,
    ) -> Wire<P::Interface, Inward<'_, C, P>> {
        Wire { root: self, key: (), index, interface: Type }
    }

    /// Wires a port to a mockall mock, as in `node.mock(|p| p.timer, timer)`. An earlier mock of the port
    /// is dropped, which checks its expectations.
    pub fn mock<P: IsPort<Of = C::Ports>, M>(&self, port: impl FnOnce(C::Ports) -> Type<P>, mock: M)
    where
        Outgoing<P>: MockEach<M>,
    {
        self.mock_at(port, 0, mock);
    }

    /// Wires one index of a port to a mock.
    pub fn mock_at<P: IsPort<Of = C::Ports>, M>(&self, _port: impl FnOnce(C::Ports) -> Type<P>, index: u8, mock: M)
    where
        Outgoing<P>: MockEach<M>,
    {
        Outgoing::<P>::register(&Rc::new(mock), P::At::NUMBER, index, &mut self.mocks.borrow_mut());
    }

    /// Takes the events recorded so far.
    pub fn take_trace(&self) -> Trace {
        self.recorder.as_ref().map(Recorder::take).unwrap_or_default()
    }
}

/// A crowd of motes makes the same mistake many times. `eprintln!` would be hidden by a test that passes.
fn warn_once(warning: String) {
    std::thread_local!(static GIVEN: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });
    GIVEN.with_borrow_mut(|given| {
        if !given.contains(&warning) {
            let _ = writeln!(std::io::stderr(), "{warning}");
            given.push(warning);
        }
    });
}

impl<C: Component> Root for &Node<C> {
    type Top = C;
    type TaskKey = ();
    type Outside = Outside<First>;

    #[inline(always)]
    fn state(&self, (): ()) -> &C {
        &self.state
    }

    // A node is not `Sync`, and its interrupts run between tasks, so there is nothing to mask.
    #[inline(always)]
    fn atomic<T>(self, access: impl FnOnce(&C::Shared) -> T) -> T {
        access(&self.shared)
    }

    #[inline]
    fn post(self, task: u8) -> bool {
        self.queue.post(task)
    }

    // A node can move, so its messages live on the heap.
    fn lend<const N: usize>(self, (): (), owner: Owner, storage: impl FnOnce(&C) -> &Storage<N>) -> Option<MessageBuf> {
        storage(&self.state).mark_lent();
        Some(MessageBuf::on_heap::<N>(Some(Loan { owner, losses: self.losses.clone() })))
    }

    #[inline(always)]
    fn tracer(&self) -> &impl Tracer {
        &self.recorder
    }

    #[inline]
    fn hardware<H: 'static>(&self) -> Option<&H> {
        self.hardware.as_deref()?.downcast_ref()
    }
}

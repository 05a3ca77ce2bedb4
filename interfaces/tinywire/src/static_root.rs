//! A node in static memory, as firmware holds it. This file has all the `unsafe` code of the framework.
#![allow(unsafe_code)]

use core::cell::{Cell, UnsafeCell};
use core::marker::PhantomData;

use critical_section::{CriticalSection, Mutex};

use crate::scheduler::{MAX_TASKS, TaskQueue};
use crate::wiring::{Component, Nil, NoTracer, Owner, Ports, Root, Structure, TopSite, Tracer, check_app};
use crate::{Message, MessageBuf};

/// The memory behind a [`Buffer`](crate::Buffer).
pub struct Storage<const N: usize> {
    is_lent: Cell<bool>,
    message: UnsafeCell<Message<[u8; N]>>,
}

impl<const N: usize> Storage<N> {
    pub(crate) const fn new() -> Self {
        Self { is_lent: Cell::new(false), message: UnsafeCell::new(Message::new()) }
    }

    /// For a root that keeps its messages elsewhere.
    #[cfg(feature = "std")]
    pub(crate) fn mark_lent(&self) {
        self.is_lent.set(true);
    }

    #[cfg(feature = "std")]
    pub(crate) fn is_lent(&self) -> bool {
        self.is_lent.get()
    }

    fn lend(&'static self) -> Option<MessageBuf> {
        if self.is_lent.replace(true) {
            return None;
        }
        // SAFETY: `is_lent` lets this line run once, and nothing else touches `message`.
        Some(MessageBuf::from_static(unsafe { &mut *self.message.get() }))
    }
}

/// Reads a constant as the image has it, which may not be as the compiler left it.
pub(crate) fn read_from_image(byte: &'static u8) -> u8 {
    // SAFETY: a reference is valid for reads.
    unsafe { core::ptr::read_volatile(byte) }
}

/// All the memory of an app.
#[doc(hidden)]
pub struct Memory<C: Component, const TASKS: usize> {
    state: C,
    shared: Mutex<C::Shared>,
    queue: Mutex<TaskQueue<[Cell<u8>; TASKS]>>,
    is_started: Mutex<Cell<bool>>,
}

// SAFETY: `state` is reached only with a `MainKey`, which `start` gives to one thread of execution and
// which cannot leave it. The other fields are behind critical sections.
unsafe impl<C: Component<Shared: Send> + Send, const TASKS: usize> Sync for Memory<C, TASKS> {}

impl<C: Component, const TASKS: usize> Memory<C, TASKS> {
    #[allow(clippy::declare_interior_mutable_const, reason = "it only initialises the static")]
    pub const NEW: Self = {
        assert!(C::TASKS <= MAX_TASKS, "an app has at most 255 tasks");
        check_app(C::DESCRIPTION);
        Self {
            state: C::NEW,
            shared: Mutex::new(C::NEW_SHARED),
            queue: Mutex::new(TaskQueue::new()),
            is_started: Mutex::new(Cell::new(false)),
        }
    };
}

/// Names the static that holds an app. [`static_node!`](crate::static_node) implements it, and a port
/// uses it only as the bound on the `P` of a [`StaticNode`] or [`MainLoop`].
///
/// # Safety
/// `memory` must always return the same static, and a type must implement this for one `TASKS` only: the
/// key to the static's task state names just the type.
pub unsafe trait Placed<const TASKS: usize>: 'static {
    #[doc(hidden)]
    type App: Component<Ports: Ports<Outgoing = Nil>>;

    #[doc(hidden)]
    fn memory() -> &'static Memory<Self::App, TASKS>;
}

/// An app in static memory, made by [`static_node!`](crate::static_node). It is zero-sized.
pub struct StaticNode<P, const TASKS: usize>(PhantomData<P>);

impl<P, const TASKS: usize> Clone for StaticNode<P, TASKS> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P, const TASKS: usize> Copy for StaticNode<P, TASKS> {}

/// Proof of running in the main loop of `P`. The pointer keeps it out of statics, and so out of interrupts.
pub struct MainKey<P>(PhantomData<*const P>);

impl<P> Clone for MainKey<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for MainKey<P> {}

impl<P: Placed<TASKS>, const TASKS: usize> StaticNode<P, TASKS> {
    const ROOT: Self = Self(PhantomData);

    /// One bit for each interrupt vector that the app handles.
    pub const VECTORS: u64 = P::App::VECTORS;

    /// Runs every `#[init]` handler and returns the main loop. A second call returns `None`.
    #[inline(always)]
    pub fn start() -> Option<MainLoop<P, TASKS>> {
        if critical_section::with(|cs| P::memory().is_started.borrow(cs).replace(true)) {
            return None;
        }
        let key = MainKey(PhantomData);
        P::App::fill_buffers::<TopSite<Self>>(Self::ROOT, key);
        P::App::init::<TopSite<Self>>(Self::ROOT, key);
        Some(MainLoop(key))
    }

    /// Runs the handlers marked `#[interrupt(VECTOR)]`.
    #[inline(always)]
    pub fn interrupt<const VECTOR: u8>() {
        P::App::interrupt::<TopSite<Self>, VECTOR>(Self::ROOT);
    }
}

/// The right to run an app's tasks.
pub struct MainLoop<P, const TASKS: usize>(MainKey<P>);

impl<P: Placed<TASKS>, const TASKS: usize> MainLoop<P, TASKS> {
    /// Runs tasks until none waits.
    #[inline(always)]
    pub fn run_tasks(&mut self) {
        while let Some(task) = critical_section::with(|cs| P::memory().queue.borrow(cs).pop()) {
            P::App::run_task::<TopSite<StaticNode<P, TASKS>>>(StaticNode::ROOT, self.0, task);
        }
    }

    /// Whether no task waits. Sleep without leaving the critical section, or a wake-up can be lost.
    #[inline(always)]
    pub fn is_idle(&self, cs: CriticalSection<'_>) -> bool {
        P::memory().queue.borrow(cs).is_empty()
    }
}

impl<P: Placed<TASKS>, const TASKS: usize> Root for StaticNode<P, TASKS> {
    type Top = P::App;
    type TaskKey = MainKey<P>;
    type Outside = Nil;

    #[inline(always)]
    fn state(&self, _: MainKey<P>) -> &P::App {
        &P::memory().state
    }

    #[inline(always)]
    fn atomic<T>(self, access: impl FnOnce(&<P::App as Structure>::Shared) -> T) -> T {
        critical_section::with(|cs| access(P::memory().shared.borrow(cs)))
    }

    #[inline(never)]
    fn post(self, task: u8) -> bool {
        critical_section::with(|cs| P::memory().queue.borrow(cs).post(task))
    }

    #[inline(always)]
    fn lend<const N: usize>(
        self,
        _: MainKey<P>,
        _: Owner,
        storage: impl FnOnce(&P::App) -> &Storage<N>,
    ) -> Option<MessageBuf> {
        storage(&P::memory().state).lend()
    }

    #[inline(always)]
    fn tracer(&self) -> &impl Tracer {
        &NoTracer
    }

    #[inline(always)]
    fn hardware<H: 'static>(&self) -> Option<&H> {
        None
    }
}

/// Puts an app in static memory, and declares a [`StaticNode`] type for it.
///
/// A platform's entry macro calls this; apps do not.
///
/// ```
/// # use tinywire::prelude::*;
/// # #[component] struct App {}
/// # #[handlers] impl App {}
/// tinywire::static_node!(Node: App);
///
/// let mut main_loop = Node::start().unwrap();
/// main_loop.run_tasks();
/// assert!(Node::start().is_none());
/// ```
#[macro_export]
macro_rules! static_node {
    ($node:ident: $app:ty) => {
        struct __Placed;
        type $node = $crate::StaticNode<__Placed, { <$app as $crate::Component>::TASKS }>;

        // SAFETY: there is one static, and `memory` returns it.
        unsafe impl $crate::Placed<{ <$app as $crate::Component>::TASKS }> for __Placed {
            type App = $app;

            #[inline(always)]
            fn memory() -> &'static $crate::__::Memory<$app, { <$app as $crate::Component>::TASKS }> {
                static MEMORY: $crate::__::Memory<$app, { <$app as $crate::Component>::TASKS }> =
                    $crate::__::Memory::NEW;
                &MEMORY
            }
        }
    };
}

//! Components, the places where their instances stand, and the node that holds them.

use super::{
    Context, Description, Ends, Names, Owner, Path, Ports, ServiceCommands, ServiceEvents, TaskContext, Tracer, Type,
    Visitor,
};
use crate::MessageBuf;
use crate::static_root::Storage;

/// What `#[component]` or `configuration!` declares.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a component",
    note = "declare it with `#[component]` or `configuration!`"
)]
pub trait Structure: Sized + 'static {
    /// The component's ports.
    type Ports: Ports;
    #[doc(hidden)]
    type Shared;
    #[doc(hidden)]
    const NEW: Self;
    #[doc(hidden)]
    const NEW_SHARED: Self::Shared;
    #[doc(hidden)]
    const DESCRIPTION: &'static Description;
    /// One bit for each service that some port in it may lead to, and for each that it offers.
    #[doc(hidden)]
    const SERVICES_USED: u8;
    #[doc(hidden)]
    const SERVICES_OFFERED: u8 = 0;

    #[doc(hidden)]
    fn ends<W: Site<Of = Self>>() -> Type<impl Ends<<Self::Ports as Ports>::Incoming, W::Root>>;
    #[doc(hidden)]
    fn fill_buffers<W: Site<Of = Self>>(root: W::Root, key: TaskKey<W>);
    #[doc(hidden)]
    fn show_users<W: Site<Of = Self>, V: Visitor<ServiceEvents, W::Root>>(visitor: &mut V);
    #[doc(hidden)]
    #[inline(always)]
    fn show_providers<W: Site<Of = Self>, V: Visitor<ServiceCommands, W::Root>>(_: &mut V) {}
}

/// A component or a configuration. The macros implement it.
///
/// `Component<Ports = P>` accepts any configuration that has the ports `P`, declared with
/// [`ports`](crate::ports).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a complete component",
    note = "a `#[component]` struct needs a `#[handlers]` impl, even an empty one"
)]
pub trait Component: Structure {
    #[doc(hidden)]
    const TASKS: usize;
    /// One bit for each interrupt vector that has a handler.
    #[doc(hidden)]
    const VECTORS: u64;
    #[doc(hidden)]
    const NAMES: &'static Names;

    #[doc(hidden)]
    fn init<W: Site<Of = Self>>(root: W::Root, key: TaskKey<W>);
    #[doc(hidden)]
    fn run_task<W: Site<Of = Self>>(root: W::Root, key: TaskKey<W>, task: u8);
    #[doc(hidden)]
    fn interrupt<W: Site<Of = Self>, const VECTOR: u8>(root: W::Root);
}

/// A handle on a whole node: zero-sized on a mote, a reference on the host.
pub trait Root: Copy {
    type Top: Structure;
    type TaskKey: Copy;
    /// What the top component's own ports are wired to.
    type Outside: Ends<<<Self::Top as Structure>::Ports as Ports>::Outgoing, Self>;

    fn state(&self, key: Self::TaskKey) -> &Self::Top;
    fn atomic<T>(self, access: impl FnOnce(&<Self::Top as Structure>::Shared) -> T) -> T;
    fn post(self, task: u8) -> bool;
    /// Gives out a component's message storage, once.
    fn lend<const N: usize>(
        self,
        key: Self::TaskKey,
        owner: Owner,
        storage: impl FnOnce(&Self::Top) -> &Storage<N>,
    ) -> Option<MessageBuf>;
    fn tracer(&self) -> &impl Tracer;
    fn hardware<H: 'static>(&self) -> Option<&H>;
}

/// Where an instance stands in its node, and what its ports are wired to.
pub trait Site {
    type Root: Root;
    type Of: Structure;
    const PATH: &'static Path;
    const FIRST_TASK: usize;

    fn state(top: &Top<Self>) -> &Self::Of;
    fn shared(top: &<Top<Self> as Structure>::Shared) -> &<Self::Of as Structure>::Shared;
    fn wires() -> Type<impl Ends<<<Self::Of as Structure>::Ports as Ports>::Outgoing, Self::Root>>;
}

pub type Top<W> = <<W as Site>::Root as Root>::Top;
pub type TaskKey<W> = <<W as Site>::Root as Root>::TaskKey;

pub const fn has_vector(vectors: u64, vector: u8) -> bool {
    vector < 64 && vectors >> vector & 1 == 1
}

pub struct TopSite<R>(Type<R>);

impl<R: Root> Site for TopSite<R> {
    type Root = R;
    type Of = R::Top;
    const PATH: &'static Path =
        &Path { parent: None, name: R::Top::DESCRIPTION.name, module: R::Top::DESCRIPTION.module };
    const FIRST_TASK: usize = 0;

    #[inline(always)]
    fn state(top: &R::Top) -> &R::Top {
        top
    }

    #[inline(always)]
    fn shared(top: &<R::Top as Structure>::Shared) -> &<R::Top as Structure>::Shared {
        top
    }

    fn wires() -> Type<impl Ends<<<R::Top as Structure>::Ports as Ports>::Outgoing, R>> {
        Type::<R::Outside>
    }
}

/// An instance, as its own handlers see it.
pub struct Here<W: Site, C: Context> {
    pub root: W::Root,
    pub key: C::Key<W::Root>,
}

impl<W: Site, C: Context> Clone for Here<W, C> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<W: Site, C: Context> Copy for Here<W, C> {}

impl<W: Site, C: Context> Here<W, C> {
    #[inline(always)]
    pub fn state(&self) -> &W::Of
    where
        C: TaskContext,
    {
        W::state(self.root.state(C::task_key::<W::Root>(self.key)))
    }

    #[inline(always)]
    pub fn atomic<T>(self, access: impl FnOnce(&<W::Of as Structure>::Shared) -> T) -> T {
        self.root.atomic(|top| access(W::shared(top)))
    }

    #[inline(always)]
    pub fn post(self, task: usize) -> bool {
        self.root.post((W::FIRST_TASK + task) as u8)
    }

    #[inline(always)]
    pub fn note<T: core::fmt::Debug + Clone + 'static>(self, name: &'static str, value: T) {
        self.root.tracer().note(W::PATH, name, &value);
    }
}

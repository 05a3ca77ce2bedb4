//! The value on which a component calls an interface's methods.

use super::{
    Context, End, Ends, Handle, Interface, IsPort, Method, Methods, Outgoing, Place, PlaceOf, PortList, Ports,
    Position, Provider, Root, Site, Structure, Task, Type, User,
};

/// What lies beyond each of a list of ports.
pub trait Beyond {
    type Root: Root;
    type Ports: PortList;

    fn ends() -> Type<impl Ends<Self::Ports, Self::Root>>;
}

/// What the ports of the instance at `W` are wired to.
pub struct Around<W>(Type<W>);

impl<W: Site> Beyond for Around<W> {
    type Root = W::Root;
    type Ports = <<W::Of as Structure>::Ports as Ports>::Outgoing;

    fn ends() -> Type<impl Ends<Self::Ports, W::Root>> {
        W::wires()
    }
}

/// The near end of a wire.
pub trait Endpoint {
    const PLACE: Option<&'static Place>;
    type Root: Root;
    type Methods: Methods;
    type Beyond: Beyond<Root = Self::Root>;
    type At: Position<Port<<Self::Beyond as Beyond>::Ports> = Self::Methods>;
    type Role;
    type Context: Context;
    /// What [`Admits`] task-only calls.
    type Guard;
}

/// The far end of a wire.
///
/// This is no method of [`Endpoint`], because rustc keeps no partial results while it works out a trait's type. As it
/// stands, an instance's wiring is worked out once, and not again for each of its ports.
pub fn far_end<X: Endpoint>() -> Type<impl End<X::Methods, X::Root>> {
    fn pick<At: Position, L: PortList, R: Root, E: Ends<L, R>>(_: Type<E>) -> Type<At::End<L, R, E>> {
        Type
    }
    pick::<X::At, <X::Beyond as Beyond>::Ports, X::Root, _>(X::Beyond::ends())
}

/// A port of interface `I`. Every interface trait is implemented for it.
pub struct Wire<I, X: Endpoint> {
    pub root: X::Root,
    pub key: <X::Context as Context>::Key<X::Root>,
    pub index: u8,
    pub interface: Type<I>,
}

impl<I, X: Endpoint> Wire<I, X> {
    /// Whether any handler takes the calls made on this port. It is a constant, so that code for an
    /// unwired port costs no flash.
    #[inline(always)]
    pub fn is_wired(&self) -> bool {
        #[inline(always)]
        fn of<L: Methods, R: Root, E: End<L, R>>(_: impl FnOnce() -> Type<E>) -> bool {
            <E::Head as Handle<<L::Head as Method>::Name, L::Head, R>>::IS_WIRED
        }
        of::<X::Methods, X::Root, _>(far_end::<X>)
    }
}

/// Any port.
pub trait Caller {
    #[doc(hidden)]
    type Root: Root;

    #[doc(hidden)]
    fn root_and_index(&self) -> (Self::Root, u8);
}

impl<I, X: Endpoint> Caller for Wire<I, X> {
    type Root = X::Root;

    #[inline(always)]
    fn root_and_index(&self) -> (X::Root, u8) {
        (self.root, self.index)
    }
}

/// The end of a wire that may call commands: a `Uses` port.
#[diagnostic::on_unimplemented(
    message = "a command is called on a `Provides` port",
    label = "the provider handles commands and signals events"
)]
pub trait UsedPort<I: Interface>: Caller {
    #[doc(hidden)]
    type Near: Endpoint<Methods = I::Commands, Root = Self::Root>;
}

#[diagnostic::do_not_recommend]
impl<I: Interface, X: Endpoint<Role = User, Methods = I::Commands>> UsedPort<I> for Wire<I, X> {
    type Near = X;
}

/// The end of a wire that may signal events: a `Provides` port.
#[diagnostic::on_unimplemented(
    message = "an event is signalled on a `Uses` port",
    label = "the user handles events and calls commands"
)]
pub trait ProvidedPort<I: Interface>: Caller {
    #[doc(hidden)]
    type Near: Endpoint<Methods = I::Events, Root = Self::Root>;
}

#[diagnostic::do_not_recommend]
impl<I: Interface, X: Endpoint<Role = Provider, Methods = I::Events>> ProvidedPort<I> for Wire<I, X> {
    type Near = X;
}

/// A port held by task code.
#[diagnostic::on_unimplemented(
    message = "a task-only method is called from an `#[interrupt]` handler",
    label = "its interface does not mark this method `#[interrupt]`",
    note = "post a task and make the call there"
)]
pub trait InTask: Caller {
    #[doc(hidden)]
    fn task_key(&self) -> <Self::Root as Root>::TaskKey;
}

impl<I, X: Endpoint<Guard: Admits<X::Context>>> InTask for Wire<I, X> {
    #[inline(always)]
    fn task_key(&self) -> <X::Root as Root>::TaskKey {
        X::Guard::task_key::<X::Root>(self.key)
    }
}

/// Holds if `C` is task code. Each port has its own impl, so that the error can name the port.
pub trait Admits<C: Context> {
    fn task_key<R: Root>(key: C::Key<R>) -> R::TaskKey;
}

/// Port `P` of the instance at `W`, seen from inside.
pub struct OwnPort<W, C, P, Guard>(Type<(W, C, P, Guard)>);

pub type OwnWire<W, C, P, Guard> = Wire<<P as IsPort>::Interface, OwnPort<W, C, P, Guard>>;

impl<W: Site, C: Context, P: IsPort<Of = <W::Of as Structure>::Ports>, Guard> Endpoint for OwnPort<W, C, P, Guard> {
    const PLACE: Option<&'static Place> = Some(PlaceOf::<W, P>::PLACE);
    type Root = W::Root;
    type Methods = Outgoing<P>;
    type Beyond = Around<W>;
    type At = P::At;
    type Role = P::Role;
    type Context = C;
    type Guard = Guard;
}

pub fn own_port<W, P>(_: Type<P>) -> Type<OwnPort<W, Task, P, ()>> {
    Type
}

/// The ports of a component, by name.
pub const fn ports<C: Structure>() -> C::Ports {
    C::Ports::FIELDS
}

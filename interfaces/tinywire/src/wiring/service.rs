//! Ports that wire themselves. A used port of a service's interface that is left unwired leads to the one port in the
//! app that is marked `#[service]`, and that port's events reach every such user.
//!
//! No macro sees both ends, so each call walks the app's tree with a [`Visitor`]. The walk is made of constants and
//! inlined functions, and ends as the same direct calls that wires would give.

use super::{
    Combinable, Cons, End, Endpoint, Ends, First, Handle, Interface, IsPort, Key, Method, Methods, MustBeWired, Next,
    Nil, PortList, Position, Replace, Root, Structure, TopSite, Type, Unwired, far_end,
};
use crate::interfaces::{ClockInterface, IdentityInterface};
use crate::lulls::LullsInterface;
use crate::radio_service::RadioServiceInterface;

macro_rules! for_each_service {
    ($list:ident) => {
        Cons<
            <ClockInterface as Interface>::$list,
            Cons<
                <IdentityInterface as Interface>::$list,
                Cons<<RadioServiceInterface as Interface>::$list, Cons<<LullsInterface as Interface>::$list, Nil>>,
            >,
        >
    };
}

/// The services' commands and events, in the order of the numbers in their `#[interface(service(N))]`.
pub type ServiceCommands = for_each_service!(Commands);
pub type ServiceEvents = for_each_service!(Events);

const MISSING: [&str; 4] = [
    "a `Clock` port is not wired, and the app has no `Mote` to serve it; add `mote: Mote<P>`",
    "an `Identity` port is not wired, and the app has no `Mote` to serve it; add `mote: Mote<P>`",
    "the app has a `Mailbox`, `Messages` or another user of a shared radio, but no such radio; add \
     `radio: SharedRadio<P>`, in place of any `ActiveMessage`",
    "the app uses flash, but has no `Mote` to give that its clock; add `mote: Mote<P>`",
];

/// Is shown the ends of one service. `ends` has a place for each service, and the others' are [`Absent`].
pub trait Visitor<L: PortList, R: Root> {
    const BIT: u8;

    fn visit<E: Ends<L, R>>(&mut self, ends: Type<E>);
}

/// What a required port of the interface `I` leads to while it is unwired.
pub trait WhenUnwired<I: Interface> {
    /// Stands for the service in a set of them, or is zero.
    const BIT: u8 = 0;

    #[inline(always)]
    fn show_user<X: Endpoint<Methods = I::Commands>, Near: End<I::Events, X::Root>>(
        _: impl FnOnce() -> (Type<X>, Type<Near>),
        _: &mut impl Visitor<ServiceEvents, X::Root>,
    ) {
    }

    #[inline(always)]
    fn show_provider<R: Root, Near: End<I::Commands, R>>(
        _: impl FnOnce() -> Type<Near>,
        _: &mut impl Visitor<ServiceCommands, R>,
    ) {
    }
}

impl<I: Interface> WhenUnwired<I> for MustBeWired {}

/// The `N`th command of the service at `At`, and those after it.
pub struct Service<At, N = First>(Type<(At, N)>);

#[inline(always)]
fn show_if_unwired<L: Methods, R: Root, Far: End<L, R>, Shown: Ends<ServiceEvents, R>>(
    _: impl FnOnce() -> Type<Far>,
    visitor: &mut impl Visitor<ServiceEvents, R>,
) {
    if <Far::Head as Handle<_, _, R>>::IS_SERVICE {
        visitor.visit(Type::<Shown>);
    }
}

macro_rules! service {
    ($interface:ty, $at:ty, $only:ty) => {
        impl WhenUnwired<$interface> for Service<$at> {
            const BIT: u8 = 1 << <$at>::NUMBER;

            #[inline(always)]
            fn show_user<
                X: Endpoint<Methods = <$interface as Interface>::Commands>,
                Near: End<<$interface as Interface>::Events, X::Root>,
            >(
                _: impl FnOnce() -> (Type<X>, Type<Near>),
                visitor: &mut impl Visitor<ServiceEvents, X::Root>,
            ) {
                show_if_unwired::<X::Methods, X::Root, _, $only>(far_end::<X>, visitor);
            }

            #[inline(always)]
            fn show_provider<R: Root, Near: End<<$interface as Interface>::Commands, R>>(
                _: impl FnOnce() -> Type<Near>,
                visitor: &mut impl Visitor<ServiceCommands, R>,
            ) {
                visitor.visit(Type::<$only>);
            }
        }
    };
}

service!(ClockInterface, First, Cons<Near, Absent>);
service!(IdentityInterface, Next<First>, Cons<Absent, Cons<Near, Absent>>);
service!(RadioServiceInterface, Next<Next<First>>, Cons<Absent, Cons<Absent, Cons<Near, Absent>>>);
service!(LullsInterface, Next<Next<Next<First>>>, Cons<Absent, Cons<Absent, Cons<Absent, Cons<Near, Absent>>>>);

/// Fills the places of the other services in what a [`Visitor`] is shown.
pub struct Absent;

impl<L: PortList, R: Root> Ends<L, R> for Absent {
    type Head = Absent;
    type Tail = Absent;
}

impl<L: Methods, R: Root> End<L, R> for Absent {
    type Head = Absent;
    type Tail = Absent;
}

impl<M: Method, R: Root> Handle<M::Name, M, R> for Absent {
    const IS_WIRED: bool = false;

    fn call(_: R, _: Key<M, R>, _: u8, _: M::Args<'_>) -> M::Output {
        unreachable!("a visitor is shown only its own service")
    }
}

/// The handler among `E` of the `N`th method of the service at `At`.
type Handler<L, At, N, R, E> = <N as Position>::Handler<<At as Position>::Port<L>, R, <At as Position>::End<L, R, E>>;

impl<At, N, R: Root> End<Nil, R> for Service<At, N> {
    type Head = Unwired;
    type Tail = Unwired;
}

impl<At: Position, N, M: Method, Rest: Methods, R: Root> End<Cons<M, Rest>, R> for Service<At, N>
where
    // Ends the compiler's search at the last method, while `Rest` is still unknown to it.
    At::Port<ServiceCommands>: Replace<N, M>,
    N: Position<Method<At::Port<ServiceCommands>> = M>,
    Service<At, Next<N>>: End<Rest, R>,
{
    type Head = Self;
    type Tail = Service<At, Next<N>>;
}

struct Command<'a, At, N, M: Method, R: Root> {
    root: R,
    key: Key<M, R>,
    args: Option<M::Args<'a>>,
    output: Option<M::Output>,
    method: Type<(At, N)>,
}

impl<At: Position, N, M: Method, R: Root> Visitor<ServiceCommands, R> for Command<'_, At, N, M, R>
where
    N: Position<Method<At::Port<ServiceCommands>> = M>,
{
    const BIT: u8 = 1 << At::NUMBER;

    #[inline(always)]
    fn visit<E: Ends<ServiceCommands, R>>(&mut self, _: Type<E>) {
        if let Some(args) = self.args.take() {
            self.output = Some(Handler::<ServiceCommands, At, N, R, E>::call(self.root, self.key, 0, args));
        }
    }
}

impl<At: Position, N, M: Method, R: Root> Handle<M::Name, M, R> for Service<At, N>
where
    N: Position<Method<At::Port<ServiceCommands>> = M>,
{
    const IS_SERVICE: bool = true;

    #[inline(always)]
    fn call(root: R, key: Key<M, R>, _: u8, args: M::Args<'_>) -> M::Output {
        const { assert!(R::Top::SERVICES_OFFERED >> At::NUMBER & 1 == 1, "{}", MISSING[At::NUMBER]) };
        let mut command = Command::<At, N, M, R> { root, key, args: Some(args), output: None, method: Type };
        R::Top::show_providers::<TopSite<R>, _>(&mut command);
        match command.output {
            Some(output) => output,
            None => unreachable!("the app offers the service"),
        }
    }
}

/// The users of a `#[service]` port: those behind its wires `E`, and then those that are not wired.
pub struct Users<At, N, E>(Type<(At, N, E)>);

pub fn with_unwired_users<At, P: IsPort<Interface: Interface<WhenUnwired = Service<At>>>, E>(
    _: Type<P>,
    _: Type<E>,
) -> Type<Users<At, First, E>> {
    Type
}

impl<At, N, E, R: Root> End<Nil, R> for Users<At, N, E> {
    type Head = Unwired;
    type Tail = Unwired;
}

impl<At: Position, N, M: Combinable, Rest: Methods, R: Root, E> End<Cons<M, Rest>, R> for Users<At, N, E>
where
    At::Port<ServiceEvents>: Replace<N, M>,
    N: Position<Method<At::Port<ServiceEvents>> = M>,
    E: End<Cons<M, Rest>, R>,
    Users<At, Next<N>, E::Tail>: End<Rest, R>,
{
    type Head = Users<At, N, E::Head>;
    type Tail = Users<At, Next<N>, E::Tail>;
}

struct Signal<'a, At, N, M: Method, R: Root> {
    root: R,
    key: Key<M, R>,
    args: M::Args<'a>,
    output: Option<M::Output>,
    method: Type<(At, N)>,
}

impl<At, N, M: Combinable, R: Root> Signal<'_, At, N, M, R> {
    #[inline(always)]
    fn reach<H: Handle<M::Name, M, R>>(&mut self) {
        if H::IS_WIRED {
            let next = H::call(self.root, self.key, 0, M::duplicate(&self.args));
            self.output = Some(match self.output.take() {
                Some(earlier) => M::combine(earlier, next),
                None => next,
            });
        }
    }
}

impl<At: Position, N, M: Combinable, R: Root> Visitor<ServiceEvents, R> for Signal<'_, At, N, M, R>
where
    N: Position<Method<At::Port<ServiceEvents>> = M>,
{
    const BIT: u8 = 1 << At::NUMBER;

    #[inline(always)]
    fn visit<E: Ends<ServiceEvents, R>>(&mut self, _: Type<E>) {
        self.reach::<Handler<ServiceEvents, At, N, R, E>>();
    }
}

impl<At: Position, N, M: Combinable, R: Root, E: Handle<M::Name, M, R>> Handle<M::Name, M, R> for Users<At, N, E>
where
    N: Position<Method<At::Port<ServiceEvents>> = M>,
{
    const IS_WIRED: bool = E::IS_WIRED || R::Top::SERVICES_USED >> At::NUMBER & 1 == 1;

    #[inline(always)]
    fn call(root: R, key: Key<M, R>, index: u8, args: M::Args<'_>) -> M::Output {
        let mut signal = Signal::<At, N, M, R> { root, key, args, output: None, method: Type };
        signal.reach::<E>();
        R::Top::show_users::<TopSite<R>, _>(&mut signal);
        match signal.output {
            Some(output) => output,
            None => E::call(root, key, index, signal.args),
        }
    }
}

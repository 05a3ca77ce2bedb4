//! What a port can be wired to: a handler, nothing, or a combination of other ends.

use super::{Combinable, Cons, Defaulted, Key, Method, Methods, Nil, PortList, Root, Tracer, Type};

/// Takes calls of one method. `N` is the method's name, which keeps a component's impls apart.
pub trait Handle<N, M: Method, R: Root> {
    /// Whether a call can reach any handler.
    const IS_WIRED: bool = true;
    /// Whether the port was left unwired, and so leads to a service.
    const IS_SERVICE: bool = false;

    fn call(root: R, key: Key<M, R>, index: u8, args: M::Args<'_>) -> M::Output;
}

/// Takes calls of every method in `L`.
pub trait End<L: Methods, R: Root> {
    type Head: Handle<<L::Head as Method>::Name, L::Head, R>;
    type Tail: End<L::Tail, R>;
}

/// One [`End`] for each port in `L`.
pub trait Ends<L: PortList, R: Root> {
    type Head: End<L::Head, R>;
    type Tail: Ends<L::Tail, R>;
}

impl<R: Root> Ends<Nil, R> for Nil {
    type Head = Unwired;
    type Tail = Nil;
}

impl<L: Methods, Rest: PortList, R: Root, E: End<L, R>, Others: Ends<Rest, R>> Ends<Cons<L, Rest>, R>
    for Cons<E, Others>
{
    type Head = E;
    type Tail = Others;
}

/// Answers with the interface's defaults.
pub struct Unwired;

impl<M: Defaulted, R: Root> Handle<M::Name, M, R> for Unwired {
    const IS_WIRED: bool = false;

    #[inline(always)]
    fn call(root: R, _: Key<M, R>, _: u8, args: M::Args<'_>) -> M::Output {
        let tracer = root.tracer();
        tracer.arrive::<M>(None, 0, &args);
        let output = M::default(args);
        tracer.answer::<M>(&output);
        output
    }
}

impl<R: Root> End<Nil, R> for Unwired {
    type Head = Unwired;
    type Tail = Unwired;
}

impl<M: Defaulted, Rest: Methods, R: Root> End<Cons<M, Rest>, R> for Unwired
where
    Unwired: End<Rest, R>,
{
    type Head = Unwired;
    type Tail = Unwired;
}

/// Calls `A`, then `B`, and combines their results.
pub struct Fan<A, B>(Type<(A, B)>);

impl<M: Combinable, R: Root, A: Handle<M::Name, M, R>, B: Handle<M::Name, M, R>> Handle<M::Name, M, R> for Fan<A, B> {
    const IS_WIRED: bool = A::IS_WIRED || B::IS_WIRED;

    #[inline(always)]
    fn call(root: R, key: Key<M, R>, index: u8, args: M::Args<'_>) -> M::Output {
        let first = A::call(root, key, index, M::duplicate(&args));
        M::combine(first, B::call(root, key, index, args))
    }
}

impl<R: Root, A, B> End<Nil, R> for Fan<A, B> {
    type Head = Unwired;
    type Tail = Unwired;
}

impl<M: Combinable, Rest: Methods, R: Root, A, B> End<Cons<M, Rest>, R> for Fan<A, B>
where
    A: End<Cons<M, Rest>, R>,
    B: End<Cons<M, Rest>, R>,
    Fan<A::Tail, B::Tail>: End<Rest, R>,
{
    type Head = Fan<A::Head, B::Head>;
    type Tail = Fan<A::Tail, B::Tail>;
}

/// Calls `E` at a fixed index.
pub struct AtIndex<const INDEX: u8, E>(Type<E>);

impl<const INDEX: u8, M: Method, R: Root, E: Handle<M::Name, M, R>> Handle<M::Name, M, R> for AtIndex<INDEX, E> {
    const IS_WIRED: bool = E::IS_WIRED;

    #[inline(always)]
    fn call(root: R, key: Key<M, R>, _: u8, args: M::Args<'_>) -> M::Output {
        E::call(root, key, INDEX, args)
    }
}

impl<const INDEX: u8, L: Methods, R: Root, E: End<L, R>> End<L, R> for AtIndex<INDEX, E> {
    type Head = AtIndex<INDEX, E::Head>;
    type Tail = AtIndex<INDEX, E::Tail>;
}

/// Calls `Then` for one index and `Else` for the others.
pub struct IfIndex<const INDEX: u8, Then, Else>(Type<(Then, Else)>);

impl<const INDEX: u8, M: Method, R: Root, Then, Else> Handle<M::Name, M, R> for IfIndex<INDEX, Then, Else>
where
    Then: Handle<M::Name, M, R>,
    Else: Handle<M::Name, M, R>,
{
    const IS_WIRED: bool = Then::IS_WIRED || Else::IS_WIRED;

    #[inline(always)]
    fn call(root: R, key: Key<M, R>, index: u8, args: M::Args<'_>) -> M::Output {
        if index == INDEX { Then::call(root, key, index, args) } else { Else::call(root, key, index, args) }
    }
}

impl<const INDEX: u8, L: Methods, R: Root, Then: End<L, R>, Else: End<L, R>> End<L, R> for IfIndex<INDEX, Then, Else> {
    type Head = IfIndex<INDEX, Then::Head, Else::Head>;
    type Tail = IfIndex<INDEX, Then::Tail, Else::Tail>;
}

/// Declares an end that behaves as `$inner`, and gives the user's own words when `$inner` does not fit.
#[doc(hidden)]
#[macro_export]
macro_rules! __worded_end {
    ($end:ident, $check:ident, #[$wording:meta]) => {
        pub struct $end<E>(::core::marker::PhantomData<E>);

        #[$wording]
        pub trait $check<L: $crate::__::Methods, R: $crate::__::Root>: $crate::__::End<L, R> {}

        #[diagnostic::do_not_recommend]
        impl<L: $crate::__::Methods, R: $crate::__::Root, E: $crate::__::End<L, R>> $check<L, R> for E {}

        impl<L: $crate::__::Methods, R: $crate::__::Root, E: $check<L, R>> $crate::__::End<L, R> for $end<E> {
            type Head = <E as $crate::__::End<L, R>>::Head;
            type Tail = <E as $crate::__::End<L, R>>::Tail;
        }
    };
}

/// Declares the type that holds a port's handlers. It words the errors for a missing handler, and for a
/// task-only call from an interrupt.
#[doc(hidden)]
#[macro_export]
macro_rules! __handlers_of_port {
    ($port:ident, #[$no_handler:meta] $handles:ident, #[$only_in_tasks:meta] $in_task:ident) => {
        pub struct $port<W = ()>(::core::marker::PhantomData<W>);

        #[$only_in_tasks]
        pub trait $in_task: $crate::__::TaskContext {}

        #[diagnostic::do_not_recommend]
        impl<C: $crate::__::TaskContext> $in_task for C {}

        impl<C: $in_task> $crate::__::Admits<C> for $port {
            #[inline(always)]
            fn task_key<R: $crate::__::Root>(key: C::Key<R>) -> R::TaskKey {
                C::task_key::<R>(key)
            }
        }

        #[$no_handler]
        pub trait $handles<H, R: $crate::__::Root>: $crate::__::Method + Sized {
            type Handler: $crate::__::Handle<Self::Name, Self, R>;
        }

        #[diagnostic::do_not_recommend]
        impl<M: $crate::__::Method, R: $crate::__::Root, H: $crate::__::Handle<M::Name, M, R>> $handles<H, R> for M {
            type Handler = H;
        }

        impl<W, R: $crate::__::Root> $crate::__::End<$crate::__::Nil, R> for $port<W> {
            type Head = $crate::__::Unwired;
            type Tail = $crate::__::Unwired;
        }

        impl<W, M: $crate::__::Method, Rest: $crate::__::Methods, R: $crate::__::Root>
            $crate::__::End<$crate::__::Cons<M, Rest>, R> for $port<W>
        where
            M: $handles<Self, R>,
            Self: $crate::__::End<Rest, R>,
        {
            type Head = M::Handler;
            type Tail = Self;
        }
    };
}

/// Fits no port, so a port left with it does not compile.
pub struct MustBeWired;

/// Stands in for the wiring of a configuration that has an error, so that no more follow.
pub struct Broken;

impl<L: PortList, R: Root> Ends<L, R> for Broken {
    type Head = Broken;
    type Tail = Broken;
}

impl<L: Methods, R: Root> End<L, R> for Broken {
    type Head = Broken;
    type Tail = Broken;
}

impl<M: Method, R: Root> Handle<M::Name, M, R> for Broken {
    fn call(_: R, _: Key<M, R>, _: u8, _: M::Args<'_>) -> M::Output {
        const { panic!("this configuration has an error") }
    }
}

//! Interfaces and their methods, as types.

use super::{InterfaceLabel, Methods, Root, Type, Values, WhenUnwired};
use crate::Combine;

pub trait Interface: Sized + 'static {
    const LABEL: &'static InterfaceLabel;
    type WhenUnwired: WhenUnwired<Self>;
    type Commands: Methods;
    type Events: Methods;
}

/// Implements every interface trait, so that a macro can get from the trait to its [`Interface`].
pub struct InterfaceFinder;

/// Leads to a port's interface. `CHECKED` is a constant that does not compile if the interface's arguments are unfit.
pub trait Alias<Params, const CHECKED: usize> {
    type Interface;
}

/// Stands for a type parameter in that constant.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThisTypeParameter;

impl Alias<(), 0> for () {
    type Interface = ();
}

/// A method's name, hashed: a macro sees the name but not the method's place in its interface.
pub struct Name<const HASH: u64>;

pub trait HasCommand<N> {
    type Method: Method<Name = N>;
}

pub trait HasEvent<N> {
    type Method: Method<Name = N>;
}

pub struct Signature {
    pub interface: &'static str,
    pub name: &'static str,
    pub is_event: bool,
}

pub trait Method: 'static {
    const SIGNATURE: Signature;
    type Name;
    type Context: Context;
    type Args<'a>;
    type Output;

    fn trace_args(args: &Self::Args<'_>, values: &mut impl Values);
    fn trace_output(output: &Self::Output, values: &mut impl Values);
    fn default_if_any(args: Self::Args<'_>) -> Option<Self::Output>;
}

/// A method that can go unanswered.
pub trait Defaulted: Method {
    fn default(args: Self::Args<'_>) -> Self::Output;
}

/// A method that one call can deliver twice.
pub trait Combinable: Method {
    fn duplicate<'a>(args: &Self::Args<'a>) -> Self::Args<'a>;
    fn combine(first: Self::Output, second: Self::Output) -> Self::Output;
}

impl<M: Method<Output: Combine>> Combinable for M
where
    for<'a> M::Args<'a>: Clone,
{
    #[inline(always)]
    fn duplicate<'a>(args: &Self::Args<'a>) -> Self::Args<'a> {
        args.clone()
    }

    #[inline(always)]
    fn combine(first: Self::Output, second: Self::Output) -> Self::Output {
        first.combine(second)
    }
}

/// What lies past the end of a list of methods.
pub struct NoMethod<N = ()>(Type<N>);

impl<N: 'static> Method for NoMethod<N> {
    const SIGNATURE: Signature = Signature { interface: "", name: "", is_event: false };
    type Name = N;
    type Context = Interrupt;
    type Args<'a> = ();
    type Output = ();

    fn trace_args((): &(), _: &mut impl Values) {}
    fn trace_output((): &(), _: &mut impl Values) {}
    fn default_if_any((): ()) -> Option<()> {
        Some(())
    }
}

impl Defaulted for NoMethod {
    fn default((): ()) {}
}

/// Where code runs. Task code carries the root's key, without which task state is out of reach.
pub trait Context: 'static {
    type Key<R: Root>: Copy;
}

pub struct Task;
pub struct Interrupt;

impl Context for Task {
    type Key<R: Root> = R::TaskKey;
}

impl Context for Interrupt {
    type Key<R: Root> = ();
}

#[diagnostic::on_unimplemented(
    message = "task code reached from an `#[interrupt]` handler",
    label = "this runs only in a task",
    note = "post a task and do the work there"
)]
pub trait TaskContext: Context {
    fn task_key<R: Root>(key: Self::Key<R>) -> R::TaskKey;
}

impl TaskContext for Task {
    #[inline(always)]
    fn task_key<R: Root>(key: R::TaskKey) -> R::TaskKey {
        key
    }
}

pub type Key<M, R> = <<M as Method>::Context as Context>::Key<R>;

/// A mockall mock's answer to one method.
pub trait Mock<M: Method> {
    fn answer(&self, args: M::Args<'_>) -> M::Output;
}

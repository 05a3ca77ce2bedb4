//! The world beyond a node's own ports: a test calling in, and mocks being called.

use std::any::{Any, TypeId};
use std::boxed::Box;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::Node;
use crate::wiring::{
    Admits, Beyond, Component, Cons, End, Endpoint, Ends, Handle, Incoming, IsPort, Key, Method, Methods, Mock, Next,
    Nil, Place, PortList, Ports, Position, Role, Root, Task, TopSite, Tracer, Type,
};

/// For a port, an index and a method `M`, an `Rc<dyn Mock<M>>`. Only a test's mocks are called dynamically.
pub type Mocks = BTreeMap<(usize, u8, TypeId), Box<dyn Any>>;

#[diagnostic::on_unimplemented(message = "`{T}` is not a mock of this port's interface")]
pub trait MockEach<T> {
    fn register(mock: &Rc<T>, port: usize, index: u8, mocks: &mut Mocks);
}

impl<T> MockEach<T> for Nil {
    fn register(_: &Rc<T>, _: usize, _: u8, _: &mut Mocks) {}
}

#[diagnostic::do_not_recommend]
impl<T: Mock<M> + 'static, M: Method, Rest: MockEach<T>> MockEach<T> for Cons<M, Rest> {
    fn register(mock: &Rc<T>, port: usize, index: u8, mocks: &mut Mocks) {
        let answerer: Rc<dyn Mock<M>> = mock.clone();
        mocks.insert((port, index, TypeId::of::<M>()), Box::new(answerer));
        Rest::register(mock, port, index, mocks);
    }
}

/// The far end of the port at `At`, and of those after it.
pub struct Outside<At>(Type<At>);

impl<At: Position, L: PortList, C: Component> Ends<L, &Node<C>> for Outside<At> {
    type Head = Self;
    type Tail = Outside<Next<At>>;
}

impl<At: Position, L: Methods, C: Component> End<L, &Node<C>> for Outside<At> {
    type Head = Self;
    type Tail = Self;
}

impl<'node, At: Position, M: Method, C: Component> Handle<M::Name, M, &'node Node<C>> for Outside<At> {
    fn call(node: &'node Node<C>, _: Key<M, &'node Node<C>>, index: u8, args: M::Args<'_>) -> M::Output {
        let label = &C::Ports::LABELS[At::NUMBER];
        let key = (At::NUMBER, if label.is_indexed { index } else { 0 }, TypeId::of::<M>());
        let mock = node.mocks.borrow().get(&key).and_then(|mock| mock.downcast_ref::<Rc<dyn Mock<M>>>()).cloned();
        node.tracer().arrive::<M>(None, 0, &args);
        let output = match mock {
            Some(mock) => Some(mock.answer(args)),
            None if label.is_required => None,
            None => M::default_if_any(args),
        };
        let Some(output) = output else {
            let (component, port, method) = (C::DESCRIPTION.name, label.name, M::SIGNATURE.name);
            panic!("`{component}` called `{method}` on its port `{port}`, which has no mock");
        };
        node.tracer().answer::<M>(&output);
        output
    }
}

/// The ends inside a node's own ports.
pub struct Within<'node, C: Component>(Type<&'node Node<C>>);

impl<'node, C: Component> Beyond for Within<'node, C> {
    type Root = &'node Node<C>;
    type Ports = <C::Ports as Ports>::Incoming;

    fn ends() -> Type<impl Ends<Self::Ports, Self::Root>> {
        C::ends::<TopSite<Self::Root>>()
    }
}

/// Port `P` of a node, held by a test.
pub struct Inward<'node, C: Component, P>(Type<(&'node Node<C>, P)>);

impl<C: Component, P> Admits<Task> for Inward<'_, C, P> {
    fn task_key<R: Root>(key: R::TaskKey) -> R::TaskKey {
        key
    }
}

impl<'node, C: Component, P: IsPort<Of = C::Ports>> Endpoint for Inward<'node, C, P> {
    const PLACE: Option<&'static Place> = None;
    type Root = &'node Node<C>;
    type Methods = Incoming<P>;
    type Beyond = Within<'node, C>;
    type At = P::At;
    type Role = <P::Role as Role>::Opposite;
    type Context = Task;
    type Guard = Self;
}

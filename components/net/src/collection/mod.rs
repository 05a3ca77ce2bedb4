//! The Collection Tree Protocol: each mote sends to the neighbour with the cheapest route to any root.

mod estimator;
mod forwarder;
mod frames;
mod neighbours;
mod queue;
mod router;
mod users;

use tinywire::DEFAULT_PAYLOAD;
use tinywire::prelude::*;
use tinywire_system::{Messages, Timers, Xorshift};

use crate::Trickle;
use forwarder::{Forwarder, Forwarding};
use frames::AM_BEACON;
use router::Router;
pub use users::{Collect, CollectionMessages, Collector, Intercept};

/// A mote's way to a root. The trace notes each new parent as `route`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The next mote on the way. A root is its own.
    pub parent: u16,
    /// The expected number of transmissions from here to a root, in tenths.
    pub cost: u16,
}

/// A mote's place in the tree.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// use tinywire_net::RootControl;
///
/// #[component]
/// struct Sink { boot: Uses<Boot>, root: Uses<RootControl> }
///
/// #[handlers]
/// impl Sink {
///     #[event(boot)]
///     fn booted(&self) {
///         self.root().set_root(true);
///     }
/// }
///
/// // A stand-in for a `Collection`, whose own example builds a tree.
/// #[component]
/// struct Tree { root: Provides<RootControl>, is_root: Cell<bool> }
///
/// #[handlers]
/// impl Tree {
///     #[command(root)]
///     fn set_root(&self, is_root: bool) {
///         self.is_root.set(is_root);
///     }
///     #[command(root)]
///     fn is_root(&self) -> bool {
///         self.is_root.get()
///     }
///     #[command(root)]
///     fn route(&self) -> Option<tinywire_net::Route> {
///         None
///     }
/// }
///
/// configuration! {
///     struct App { boot: Uses<Boot>, sink: Sink, tree: Tree }
///     boot = sink.boot;
///     sink.root -> tree.root;
/// }
///
/// let node = Node::<App>::new();
/// node.port(|app| app.boot).booted();
/// assert!(node.state().tree.is_root.get());
/// ```
#[interface]
pub trait RootControl {
    /// Makes this mote a root, or an ordinary mote again. There may be several roots, and a message goes to any one.
    #[command]
    fn set_root(&self, is_root: bool);
    /// Whether it is one.
    #[command]
    fn is_root(&self) -> bool;
    /// Its route, if it has one.
    #[command]
    fn route(&self) -> Option<Route>;
}

configuration! {
    /// Builds a tree, and forwards all collections' messages along it. An app has one, with a [`Collector`] or a
    /// [`CollectionMessages`] for each collection id that it sends or receives.
    ///
    /// Up to `QUEUE` messages can wait. Each has up to `PAYLOAD` bytes, of which 8 are the header; a longer one is
    /// dropped, so give all motes the same. It knows a repeat of any of the last `RECENT` messages, for five bytes of RAM
    /// each.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network, Topology};
    /// # use tinywire_system::prelude::*;
    /// use tinywire_net::{Collection, RootControl};
    ///
    /// configuration! {
    ///     struct App<P: Platform> {
    ///         root: Provides<RootControl>,
    ///         mote: Mote<P>,
    ///         radio: SharedRadio<P>,
    ///         collection: Collection,
    ///     }
    ///     root = collection.root;
    /// }
    ///
    /// let mut network = Network::new(1);
    /// network.set_topology(&Topology::line(0..3, -80.0));
    /// let [first, _, last] = [0, 1, 2].map(|id| network.add::<App<Mock>>(id));
    /// first.port(|app| app.root).set_root(true);
    /// network.run_for(Duration::from_secs(10));
    /// assert_eq!(last.port(|app| app.root).route().map(|route| route.parent), Some(1));
    /// ```
    pub struct Collection<const QUEUE: usize = 16, const PAYLOAD: usize = DEFAULT_PAYLOAD, const RECENT: usize = 32> {
        /// If it is not wired, the radio is on from boot. While it is stopped, messages wait.
        control: Provides<SplitControl>,
        root: Provides<RootControl>,
        /// For any number of [`Collector`]s and [`CollectionMessages`]. Its interface is internal.
        users: Provides<Forwarding>,

        router: Router,
        forwarder: Forwarder<QUEUE, PAYLOAD, RECENT>,
        messages: Messages<AM_BEACON, false, 2>,
        trickle: Trickle<128, 12, 0>,
        timers: Timers<Milli, _>,
        random: Xorshift,
    }
    control = messages.control;
    root = router.root;
    users = forwarder.users;
    router.trickle -> trickle.trickle;
    forwarder.routing -> router.routing;
    forwarder.send -> messages.send;
    forwarder.receive -> messages.receive;
    forwarder.snoop -> messages.snoop;
    forwarder.pause -> timers.timer[unique()];
    forwarder.hold -> timers.timer[unique()];
    forwarder.tick -> timers.timer[unique()];
    forwarder.random -> random.random;
    trickle.timer -> timers.timer[unique()];
    trickle.random -> random.random;
}

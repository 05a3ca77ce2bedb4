//! Joins the CC2420 driver to an MCU's pin interrupt and timer capture.

use tinywire::prelude::*;
use tinywire_cc2420::{Cc2420Devices, Cc2420Edges, Devices, HardwarePorts};

/// An interrupt from a rising pin: TinyOS's `GpioInterrupt`.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// use tinywire_port::Edge;
///
/// #[component]
/// struct Watcher { edge: Provides<Edge>, #[shared] is_watching: Cell<bool> }
///
/// #[handlers]
/// impl Watcher {
///     #[command(edge)]
///     fn watch(&self, is_watching: bool) {
///         self.atomic(|shared| shared.is_watching.set(is_watching));
///     }
///     #[interrupt(4)]
///     fn on_pin(&self) {
///         if self.atomic(|shared| shared.is_watching.get()) {
///             self.edge().rose();
///         }
///     }
/// }
///
/// let node = Node::<Watcher>::new();
/// node.port(|p| p.edge).watch(true);
/// node.interrupt::<4>();
/// assert_eq!(node.take_trace().named("rose").len(), 1);
/// ```
#[interface]
pub trait Edge {
    /// Switches the event on or off, and forgets earlier edges.
    #[command]
    fn watch(&self, is_watching: bool);
    /// The pin has risen.
    #[event]
    #[interrupt]
    fn rose(&self);
}

/// The time at which a pin rises: TinyOS's `GpioCapture`.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// # fn capture_register() -> u16 { 500 }
/// use tinywire_port::Capture;
///
/// #[component]
/// struct Stamper { capture: Provides<Capture>, #[shared] is_watching: Cell<bool> }
///
/// #[handlers]
/// impl Stamper {
///     #[command(capture)]
///     fn watch(&self, is_watching: bool) {
///         self.atomic(|shared| shared.is_watching.set(is_watching));
///     }
///     #[interrupt(5)]
///     fn on_pin(&self) {
///         if self.atomic(|shared| shared.is_watching.get()) {
///             self.capture().rose(capture_register());
///         }
///     }
/// }
///
/// let node = Node::<Stamper>::new();
/// node.port(|p| p.capture).watch(true);
/// node.interrupt::<5>();
/// assert_eq!(node.take_trace().values::<u16>("ticks"), [capture_register()]);
/// ```
#[interface]
pub trait Capture {
    /// Switches the event on or off, and forgets earlier edges.
    #[command]
    fn watch(&self, is_watching: bool);
    /// The pin has risen, when the low 16 bits of the board's clock were `ticks`.
    #[event]
    #[interrupt]
    fn rose(&self, ticks: u16);
}

#[component]
struct Adapter<D: Devices<Spi: Default, Pins: Default>> {
    devices: Provides<Cc2420Devices<D>>,
    edges: Provides<Cc2420Edges>,
    fifop: Uses<Edge>,
    sfd: Uses<Capture>,
}

#[handlers]
impl<D: Devices<Spi: Default, Pins: Default>> Adapter<D> {
    #[command(devices)]
    #[inline(always)]
    fn take(&self) -> Option<(D::Spi, D::Pins)> {
        Some(Default::default())
    }

    #[command(devices)]
    #[inline(always)]
    fn put_back(&self, _spi: D::Spi, _pins: D::Pins) {}

    #[command(edges)]
    fn watch(&self, is_watching: bool) {
        self.fifop().watch(is_watching);
        self.sfd().watch(is_watching);
    }

    #[command(devices)]
    fn spin(&self) {}

    #[event(fifop)]
    #[interrupt]
    fn rose(&self) {
        self.edges().fifop_rose();
    }

    #[event(sfd)]
    #[interrupt]
    fn rose(&self, ticks: u16) {
        self.edges().sfd_rose(ticks);
    }
}

/// The ports of a component that watches one pin.
#[ports]
pub struct EdgePorts {
    edge: Provides<Edge>,
}

/// The ports of a component that captures one pin.
#[ports]
pub struct CapturePorts {
    capture: Provides<Capture>,
}

configuration! {
    /// A board's [`Devices::Hardware`], from the components that watch its FIFOP pin and capture its SFD pin.
    ///
    /// ```
    /// # use tinywire::host::Node;
    /// # use tinywire::prelude::*;
    /// # use embedded_hal::{digital::{self, InputPin, OutputPin}, spi::{self, Operation, SpiDevice}};
    /// # #[derive(Default)]
    /// # struct Pin<const NUMBER: u8>;
    /// # impl<const N: u8> digital::ErrorType for Pin<N> { type Error = core::convert::Infallible; }
    /// # impl<const N: u8> OutputPin for Pin<N> {
    /// #     fn set_low(&mut self) -> Result<(), Self::Error> { Ok(()) }
    /// #     fn set_high(&mut self) -> Result<(), Self::Error> { Ok(()) }
    /// # }
    /// # impl<const N: u8> InputPin for Pin<N> {
    /// #     fn is_low(&mut self) -> Result<bool, Self::Error> { Ok(true) }
    /// #     fn is_high(&mut self) -> Result<bool, Self::Error> { Ok(false) }
    /// # }
    /// # #[derive(Default)]
    /// # struct Spi;
    /// # impl spi::ErrorType for Spi { type Error = spi::ErrorKind; }
    /// # impl SpiDevice for Spi {
    /// #     fn transaction(&mut self, _: &mut [Operation<u8>]) -> Result<(), Self::Error> { Ok(()) }
    /// # }
    /// # use tinywire_port::{Capture, CapturePorts, Edge, EdgePorts};
    /// # #[component]
    /// # struct Watcher { edge: Provides<Edge> }
    /// # #[handlers]
    /// # impl Watcher {
    /// #     #[command(edge)] fn watch(&self, _: bool) {}
    /// #     #[interrupt(4)] fn on_pin(&self) { self.edge().rose() }
    /// # }
    /// # #[component]
    /// # struct Stamper { capture: Provides<Capture> }
    /// # #[handlers]
    /// # impl Stamper { #[command(capture)] fn watch(&self, _: bool) {} }
    /// # configuration! { struct PinInterrupt: EdgePorts { pin: Watcher } edge = pin.edge; }
    /// # configuration! { struct TimerCapture: CapturePorts { pin: Stamper } capture = pin.capture; }
    /// # const FIFOP_VECTOR: u8 = 4;
    /// use tinywire_cc2420::{Devices, Pins};
    /// use tinywire_port::Cc2420Connection;
    ///
    /// enum Board {}
    ///
    /// // The SPI device, the pins and the two components come from the MCU's crate.
    /// impl Devices for Board {
    ///     type Spi = Spi;
    ///     type Pins = Pins<Pin<5>, Pin<6>, Pin<3>, Pin<0>, Pin<1>>;
    ///     type Hardware = Cc2420Connection<Self, PinInterrupt, TimerCapture>;
    ///     const TIMER_LATENCY: u32 = 2;
    ///     const SPI_TIME: u32 = 3;
    /// }
    ///
    /// let node = Node::<<Board as Devices>::Hardware>::new();
    /// node.interrupt::<FIFOP_VECTOR>();
    /// assert_eq!(node.take_trace().named("fifop_rose").len(), 1);
    /// ```
    pub struct Cc2420Connection<D, Fifop, Sfd>: HardwarePorts<D>
    where
        D: Devices<Spi: Default, Pins: Default>,
        Fifop: Component<Ports = EdgePorts>,
        Sfd: Component<Ports = CapturePorts>,
    {
        adapter: Adapter<D>,
        fifop: Fifop,
        sfd: Sfd,
    }
    devices = adapter.devices;
    edges = adapter.edges;
    adapter.fifop -> fifop.edge;
    adapter.sfd -> sfd.capture;
}

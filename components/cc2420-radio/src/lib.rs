//! The CC2420 as a Tinywire radio.
//!
//! A board names its SPI device and pins in [`Devices`], has a configuration with the [`HardwarePorts`], and
//! sets its platform's radio to [`Cc2420Radio`].
#![no_std]
#![forbid(unsafe_code)]

mod chip;
mod driver;
mod frames;
mod reader;
mod stamps;
mod timing;

#[doc(hidden)]
pub use timing::send_lead_for;

use cc2420::PinSet;
pub use cc2420::Pins;
use embedded_hal::spi::SpiDevice;
use tinywire::RadioPorts;
use tinywire::prelude::*;
use tinywire_system::{RadioSettings, Timers};

use driver::Driver;
use reader::Reader;

/// How a board is connected to its CC2420.
///
/// This board has no chip on its bus, so its radio fails to start.
///
/// ```
/// # use std::time::Duration;
/// # use tinywire_mock::{Mock, Network};
/// # use tinywire_system::prelude::*;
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
/// # struct Spi;
/// # impl spi::ErrorType for Spi { type Error = spi::ErrorKind; }
/// # impl SpiDevice for Spi {
/// #     fn transaction(&mut self, _: &mut [Operation<u8>]) -> Result<(), Self::Error> { Err(spi::ErrorKind::Other) }
/// # }
/// use tinywire_cc2420::{Cc2420Devices, Cc2420Edges, Cc2420Radio, Devices, HardwarePorts, Pins};
///
/// enum Board {}
/// type BoardPins = Pins<Pin<5>, Pin<6>, Pin<3>, Pin<0>, Pin<1>>;
///
/// impl Devices for Board {
///     type Spi = Spi;
///     type Pins = BoardPins;
///     type Hardware = Hardware;
///     const TIMER_LATENCY: u32 = 2;
///     const SPI_TIME: u32 = 3;
/// }
///
/// #[component]
/// struct Wires { devices: Provides<Cc2420Devices<Board>>, edges: Provides<Cc2420Edges> }
///
/// #[handlers]
/// impl Wires {
///     #[command(devices)]
///     fn take(&self) -> Option<(Spi, BoardPins)> {
///         Some((Spi, BoardPins::default()))
///     }
///     #[command(devices)]
///     fn put_back(&self, _spi: Spi, _pins: BoardPins) {}
///     #[command(devices)]
///     fn spin(&self) {}
///     #[command(edges)]
///     fn watch(&self, _is_watching: bool) {
///         // A real board switches the interrupts of FIFOP and SFD here.
///     }
/// }
///
/// configuration! {
///     struct Hardware: HardwarePorts<Board> { wires: Wires }
///     devices = wires.devices;
///     edges = wires.edges;
/// }
///
/// configuration! {
///     struct App { control: Provides<SplitControl>, mote: Mote<Mock>, radio: Cc2420Radio<Board, 28> }
///     control = radio.control;
/// }
///
/// let mut network = Network::new(1);
/// network.add::<App>(1).port(|app| app.control).start()?;
/// network.run_for(Duration::from_secs(1));
/// let results = network.take_trace().named("start_done").values::<Result<(), Error>>("result");
/// assert_eq!(results, [Err(Error::Fail)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Devices: Sized + 'static {
    /// The SPI device, with its chip select.
    type Spi: SpiDevice;
    /// The other [`Pins`].
    type Pins: PinSet;
    /// What lends them out and takes their interrupts.
    type Hardware: Component<Ports = HardwarePorts<Self>>;

    /// The most ticks of 1/32768 s from a timer falling due until its handler runs, if no other task does.
    const TIMER_LATENCY: u32;
    /// The most ticks that 32 bytes take over SPI.
    const SPI_TIME: u32;
    /// For how many ticks before a timed send interrupts are masked. Together with the strobe, that must be less than
    /// a byte on the serial line, or the line loses one.
    const MASKED_TICKS: u8 = 2;
}

/// The driver's way to a board's SPI device and pins.
///
/// This provider keeps devices that cannot be made afresh. The example of [`Devices`] is a whole board.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// use tinywire_cc2420::{Cc2420Devices, Devices};
///
/// #[component]
/// struct Lender<D: Devices> {
///     devices: Provides<Cc2420Devices<D>>,
///     #[initial(Cell::new(None))]
///     kept: Cell<Option<(D::Spi, D::Pins)>>,
/// }
///
/// #[handlers]
/// impl<D: Devices> Lender<D> {
///     #[command(devices)]
///     fn take(&self) -> Option<(D::Spi, D::Pins)> {
///         self.kept.take()
///     }
///     #[command(devices)]
///     fn put_back(&self, spi: D::Spi, pins: D::Pins) {
///         self.kept.set(Some((spi, pins)));
///     }
///     #[command(devices)]
///     fn spin(&self) {}
/// }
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
/// # #[component]
/// # struct Deaf { edges: Provides<tinywire_cc2420::Cc2420Edges> }
/// # #[handlers]
/// # impl Deaf { #[command(edges)] fn watch(&self, _: bool) {} }
/// # configuration! {
/// #     struct Hardware: tinywire_cc2420::HardwarePorts<Board> { lender: Lender<Board>, deaf: Deaf }
/// #     devices = lender.devices;
/// #     edges = deaf.edges;
/// # }
/// # enum Board {}
/// # impl Devices for Board {
/// #     type Spi = Spi;
/// #     type Pins = tinywire_cc2420::Pins<Pin<5>, Pin<6>, Pin<3>, Pin<0>, Pin<1>>;
/// #     type Hardware = Hardware;
/// #     const TIMER_LATENCY: u32 = 2;
/// #     const SPI_TIME: u32 = 3;
/// # }
///
/// let node = Node::<Lender<Board>>::new();
/// let devices = node.port(|p| p.devices);
/// devices.put_back(Spi, Default::default());
/// assert!(devices.take().is_some() && devices.take().is_none());
/// ```
#[interface]
pub trait Cc2420Devices<D: Devices> {
    /// Lends the devices for a few accesses. Zero-sized ones can be made afresh each time.
    #[command]
    fn take(&self) -> Option<(D::Spi, D::Pins)>;
    /// Returns them.
    #[command]
    fn put_back(&self, spi: D::Spi, pins: D::Pins);
    /// Called in a loop that waits for the next tick. A simulated board lets time pass here.
    #[command]
    fn spin(&self);
}

/// The interrupts from the chip's pins.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// use tinywire_cc2420::Cc2420Edges;
///
/// const FIFOP_VECTOR: u8 = 4;
///
/// #[component]
/// struct Interrupts { edges: Provides<Cc2420Edges>, #[shared] is_watching: Cell<bool> }
///
/// #[handlers]
/// impl Interrupts {
///     #[command(edges)]
///     fn watch(&self, is_watching: bool) {
///         self.atomic(|shared| shared.is_watching.set(is_watching));
///     }
///     #[interrupt(FIFOP_VECTOR)]
///     fn fifop(&self) {
///         if self.atomic(|shared| shared.is_watching.get()) {
///             self.edges().fifop_rose();
///         }
///     }
/// }
///
/// let node = Node::<Interrupts>::new();
/// node.interrupt::<FIFOP_VECTOR>();
/// node.port(|p| p.edges).watch(true);
/// node.interrupt::<FIFOP_VECTOR>();
/// assert_eq!(node.take_trace().named("fifop_rose").len(), 1);
/// ```
#[interface]
pub trait Cc2420Edges {
    /// Switches both events on or off, and forgets earlier edges. They are on only while the chip is.
    #[command]
    fn watch(&self, is_watching: bool);
    /// FIFOP has risen.
    #[event]
    #[interrupt]
    fn fifop_rose(&self);
    /// SFD has risen, when the low 16 bits of the board's clock were `ticks`.
    #[event]
    #[interrupt]
    fn sfd_rose(&self, ticks: u16);
}

/// The ports of [`Devices::Hardware`].
#[ports]
pub struct HardwarePorts<D: Devices> {
    devices: Provides<Cc2420Devices<D>>,
    edges: Provides<Cc2420Edges>,
}

configuration! {
    /// A CC2420 on the devices `D`, for payloads of up to `PAYLOAD` bytes.
    ///
    /// The radio of the mock platform `MockCc2420` is one, on a model of the chip.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{MockCc2420, Network};
    /// # use tinywire_system::prelude::*;
    /// configuration! {
    ///     struct App<P: Platform> {
    ///         control: Provides<SplitControl>,
    ///         transmit: Provides<Transmit>,
    ///         mote: Mote<P>,
    ///         radio: P::Radio<28>,
    ///     }
    ///     control = radio.control;
    ///     transmit = radio.transmit;
    /// }
    ///
    /// let mut network = Network::new(1);
    /// let mote = network.add::<App<MockCc2420>>(1);
    /// network.run_for(Duration::from_millis(1));
    /// mote.port(|app| app.control).start()?;
    /// network.run_for(Duration::from_millis(10));
    /// mote.port(|app| app.transmit).transmit(MessageBuf::with_payload(b"hello")).unwrap();
    /// network.run_for(Duration::from_millis(10));
    /// assert_eq!(mote.hardware().radio_usage().frames_sent, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct Cc2420Radio<D: Devices, const PAYLOAD: usize>: RadioPorts {
        driver: Driver<D, PAYLOAD>,
        reader: Reader<D, PAYLOAD>,
        board: D::Hardware,
        settings: RadioSettings,
        timers: Timers<Khz32, 1>,
    }
    control = driver.control;
    transmit = driver.transmit;
    acknowledge = driver.acknowledge;
    send_at = driver.send_at;
    receive = reader.receive;
    timing = driver.timing;
    health = driver.health;
    config = settings.config;
    identity = settings.identity;
    clock = timers.clock;
    driver.devices -> board.devices;
    driver.reader -> reader.reading;
    driver.config -> settings.config;
    driver.timer -> timers.timer[0];
    reader.devices -> board.devices;
    reader.edges -> board.edges;
    reader.config -> settings.config;
}

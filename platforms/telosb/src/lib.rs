//! The TelosB (Tmote Sky): an MSP430F1611 and a CC2420. For any other target this crate is empty.
#![no_std]
#![cfg(target_arch = "msp430")]

use core::marker::PhantomData;

use embedded_hal::spi::SpiDevice;
use tinywire::prelude::*;
use tinywire::{BoardPorts, FlashGeometry};
use tinywire_cc2420::{Cc2420Radio, Devices, Pins};
use tinywire_flash::{FlashDriver, M25p80};
use tinywire_msp430::{
    BusyWait, OpenDrain, Photodiodes, Pin, PinInterrupt, PullDown, SupplyVoltage, Switch, TimeBase, TimerCapture,
    Usart0, Usart1, set_up_port, tune_dco,
};
use tinywire_port::{ActiveLowLeds, Cc2420Connection, FixedIdentity, PolledSpi, Settings, figures};
use tinywire_sensors::{DebouncedButton, Sht11, Sht11Pins};

/// The platform.
pub struct TelosB<S>(PhantomData<S>);

impl<S: Settings> Platform for TelosB<S> {
    type Board = Board<S>;
    type Radio<const PAYLOAD: usize> = Cc2420Radio<RadioDevices, PAYLOAD>;
    type Sensor = SupplyVoltage;
    type Serial = Usart1;
}

impl<S: Settings> HasButton for TelosB<S> {
    type Button = DebouncedButton<Switch<2, 7>>;
}

impl<S: Settings> HasClimate for TelosB<S> {
    /// Its supply, SCK and DATA.
    type Climate = Sht11<Sht11Pins<Pin<1, 7>, Pin<1, 6>, OpenDrain<1, 5>, BusyWait>>;
}

impl<S: Settings> HasLight for TelosB<S> {
    type Light = Photodiodes<4, 5>;
}

/// How the radio is connected.
pub enum RadioDevices {}

impl Devices for RadioDevices {
    type Spi = PolledSpi<Usart0, Pin<4, 2>>;
    /// VREG_EN, RESETn, FIFO, FIFOP and SFD.
    type Pins = Pins<Pin<4, 5>, Pin<4, 6>, Pin<1, 3>, Pin<1, 0>, Pin<4, 1>>;
    type Hardware = Cc2420Connection<Self, PinInterrupt<1, 0>, TimerCapture<1>>;

    const TIMER_LATENCY: u32 = figures::TELOSB_TIMER_LATENCY;
    const SPI_TIME: u32 = figures::TELOSB_SPI_TIME;
    /// Two and the strobe take up to 92 µs, and a byte takes 87.
    const MASKED_TICKS: u8 = 1;
}

/// The M25P80 flash, which shares the radio's bus.
type Flash = PolledSpi<Usart0, Pin<4, 4>>;
const DEEP_POWER_DOWN: u8 = 0xB9;

impl<S: Settings> HasFlash for TelosB<S> {
    type Flash = FlashDriver<M25p80<Flash, Flash>>;
    const FLASH: FlashGeometry = <Self::Flash>::GEOMETRY;
}

#[component]
struct SetUp {}

#[handlers]
impl SetUp {
    #[init]
    fn reset(&self) {
        // Inputs: the radio's FIFOP, FIFO and CCA, the boot loader's line and the USB supply.
        set_up_port::<1>(0b1110_0000, 0b0000_0000);
        // Inputs: the boot loader's line and the button. The 1-Wire line idles high.
        set_up_port::<2>(0b0111_1011, 0b0011_0000);
        // Inputs: SPI's and the UART's.
        set_up_port::<3>(0b0111_1011, 0b0000_0000);
        // Input: SFD. High: both chip selects, the radio's RESETn, and the flash's supply and HOLD.
        set_up_port::<4>(0b1111_1101, 0b1101_1101);
        // High: the LEDs, which are then dark.
        set_up_port::<5>(0b1111_1111, 0b1111_1111);
        set_up_port::<6>(0b1111_1111, 0b0000_0000);
        // This also gives the flash the 10 ms that it needs after power-up.
        tune_dco(true);
        Usart0::set_up();
        let Ok(()) = Flash::default().write(&[DEEP_POWER_DOWN]);
    }
}

configuration! {
    /// What every app needs.
    pub struct Board<S: Settings>: BoardPorts {
        set_up: SetUp,
        // On batteries the USB chip leaves the UART's input floating, which wastes current. P1.2 shows its supply.
        serial_input: PullDown<3, 7, 2>,
        time: TimeBase,
        leds: ActiveLowLeds<Pin<5, 4>, Pin<5, 5>, Pin<5, 6>>,
        identity: FixedIdentity<S>,
    }
    alarm = time.alarm;
    leds = leds.leds;
    identity = identity.identity;
}

#[doc(hidden)]
pub use {
    tinywire_msp430::{Pin as __Pin, entry as __entry},
    tinywire_port::{settings as __settings, show_panics as __show_panics},
};

/// Makes an app the program of a TelosB. `cargo mote build` writes the call.
///
/// With `#![no_std]` and `#![no_main]`, it is the whole of a `main.rs`. It builds only for the mote.
///
/// ```ignore
/// tinywire_telosb::firmware!(blink::App, node_id = 1, group = 0x22, channel = 26);
/// ```
#[macro_export]
macro_rules! firmware {
    ($($app:ident)::+, $($settings:tt)*) => {
        $crate::__settings!(Built, $($settings)*);
        $crate::__show_panics!(
            leds = [$crate::__Pin<5, 4>, $crate::__Pin<5, 5>, $crate::__Pin<5, 6>],
            radio_supply = $crate::__Pin<4, 5>,
        );
        $crate::__entry!($($app)::+<$crate::TelosB<Built>>);
    };
}

//! The MicaZ: an ATmega128L and a CC2420. For any other target this crate is empty.
#![no_std]
#![cfg(target_arch = "avr")]

mod flash;

use core::marker::PhantomData;

use tinywire::BoardPorts;
use tinywire::prelude::*;
use tinywire_atmega128::{Pin, PinInterrupt, Spi, SupplyVoltage, TimeBase, TimerCapture, Usart0, set_up_port};
use tinywire_cc2420::{Cc2420Radio, Devices, Pins};
use tinywire_port::{ActiveLowLeds, Cc2420Connection, FixedIdentity, PolledSpi, Settings, figures};

/// The platform.
pub struct MicaZ<S>(PhantomData<S>);

impl<S: Settings> Platform for MicaZ<S> {
    type Board = Board<S>;
    type Radio<const PAYLOAD: usize> = Cc2420Radio<RadioDevices, PAYLOAD>;
    type Sensor = SupplyVoltage;
    type Serial = Usart0;
}

/// How the radio is connected.
pub enum RadioDevices {}

impl Devices for RadioDevices {
    type Spi = PolledSpi<Spi, Pin<'B', 0>>;
    /// VREG_EN, RESETn, FIFO, FIFOP and SFD.
    type Pins = Pins<Pin<'A', 5>, Pin<'A', 6>, Pin<'B', 7>, Pin<'E', 6>, Pin<'D', 4>>;
    type Hardware = Cc2420Connection<Self, PinInterrupt<6>, TimerCapture>;

    const TIMER_LATENCY: u32 = figures::MICAZ_TIMER_LATENCY;
    const SPI_TIME: u32 = figures::MICAZ_SPI_TIME;
}

#[component]
struct SetUp {}

#[handlers]
impl SetUp {
    #[init]
    fn reset(&self) {
        // High: the LEDs, which are then dark, the external flash's select and the radio's RESETn. Low: VREG_EN.
        set_up_port::<'A'>(0b0110_1111, 0b0100_1111);
        // The radio's select, which is high, and SPI's clock and data.
        set_up_port::<'B'>(0b0000_0111, 0b0000_0001);
        // Low: the lines that switch a sensor board's parts on.
        set_up_port::<'C'>(0b1111_1111, 0b0000_0000);
        Spi::set_up();
    }
}

configuration! {
    /// What every app needs.
    pub struct Board<S: Settings>: BoardPorts {
        set_up: SetUp,
        time: TimeBase,
        leds: ActiveLowLeds<Pin<'A', 2>, Pin<'A', 1>, Pin<'A', 0>>,
        identity: FixedIdentity<S>,
    }
    alarm = time.alarm;
    leds = leds.leds;
    identity = identity.identity;
}

#[doc(hidden)]
pub use {
    tinywire_atmega128::{Pin as __Pin, entry as __entry},
    tinywire_port::{settings as __settings, show_panics as __show_panics},
};

/// Makes an app the program of a MicaZ. `cargo mote build` writes the call.
///
/// With `#![no_std]` and `#![no_main]`, it is the whole of a `main.rs`. It builds only for the mote.
///
/// ```ignore
/// tinywire_micaz::firmware!(blink::App, node_id = 1, group = 0x22, channel = 26);
/// ```
#[macro_export]
macro_rules! firmware {
    ($($app:ident)::+, $($settings:tt)*) => {
        $crate::__settings!(Built, $($settings)*);
        $crate::__show_panics!(
            leds = [$crate::__Pin<'A', 2>, $crate::__Pin<'A', 1>, $crate::__Pin<'A', 0>],
            radio_supply = $crate::__Pin<'A', 5>,
        );
        $crate::__entry!($($app)::+<$crate::MicaZ<Built>>);
    };
}

//! Nordic's nRF52840 DK. For any other target this crate is empty.
#![no_std]
#![cfg(all(target_arch = "arm", target_os = "none"))]

use core::marker::PhantomData;

use tinywire::prelude::*;
use tinywire::{BoardPorts, FlashGeometry};
use tinywire_flash::FlashDriver;
use tinywire_nrf52840::{Nvmc, Pin, Radio, Switch, Thermometer, TimeBase, Uarte, use_dc_dc};
use tinywire_port::{ActiveLowLeds, FixedIdentity, Settings};
use tinywire_sensors::DebouncedButton;

/// The platform.
pub struct Nrf52840Dk<S>(PhantomData<S>);

impl<S: Settings> Platform for Nrf52840Dk<S> {
    type Board = Board<S>;
    type Radio<const PAYLOAD: usize> = Radio<PAYLOAD>;
    type Sensor = Thermometer;
    /// TX and RX, which the debugger's USB port carries.
    type Serial = Uarte<S, 6, 8>;
}

impl<S: Settings> HasFlash for Nrf52840Dk<S> {
    type Flash = FlashDriver<Nvmc>;
    const FLASH: FlashGeometry = <Self::Flash>::GEOMETRY;
}

impl<S: Settings> HasButton for Nrf52840Dk<S> {
    /// Button 1.
    type Button = DebouncedButton<Switch<11>>;
}

#[component]
struct SetUp {}

#[handlers]
impl SetUp {
    #[init]
    fn reset(&self) {
        use_dc_dc();
    }
}

configuration! {
    /// What every app needs.
    pub struct Board<S: Settings>: BoardPorts {
        set_up: SetUp,
        time: TimeBase,
        leds: ActiveLowLeds<Pin<13>, Pin<14>, Pin<15>>,
        identity: FixedIdentity<S>,
    }
    alarm = time.alarm;
    leds = leds.leds;
    identity = identity.identity;
}

#[doc(hidden)]
pub use {tinywire_nrf52840 as __mcu, tinywire_port::settings as __settings};

/// Makes an app the program of an nRF52840 DK. `cargo mote build` writes the call.
///
/// With `#![no_std]` and `#![no_main]`, it is the whole of a `main.rs`. It builds only for the mote.
///
/// ```ignore
/// tinywire_nrf52840_dk::firmware!(blink::App, node_id = 1, group = 0x22, channel = 26);
/// ```
#[macro_export]
macro_rules! firmware {
    ($($app:ident)::+, $($settings:tt)*) => {
        $crate::__settings!(Built, $($settings)*);
        $crate::__mcu::entry!($($app)::+<$crate::Nrf52840Dk<Built>>, leds = [13, 14, 15]);
    };
}

//! A Tinywire board crate. As it stands it is for the micro:bit that QEMU emulates: change what is marked `PORT`.
//! Tinywire's docs/porting.md is the guide. On the host this crate is empty.
#![no_std]
#![cfg(target_os = "none")]

mod alarm;
mod serial;

use core::marker::PhantomData;

// It has the reset code and the vector table.
use cortex_m_rt as _;
use tinywire::BoardPorts;
use tinywire::prelude::*;
use tinywire_port::{ActiveLowLeds, FixedIdentity, NoPin, NoRadio, NoSensor, Settings};

/// The platform.
pub struct ThisMote<S>(PhantomData<S>);

impl<S: Settings> Platform for ThisMote<S> {
    type Board = Board<S>;
    // PORT: the devices that the board has. Until then, an app that uses one does not build.
    type Radio<const PAYLOAD: usize> = NoRadio;
    type Sensor = NoSensor;
    type Serial = serial::Serial;
}

#[component]
struct SetUp {}

#[handlers]
impl SetUp {
    #[init]
    fn reset(&self) {
        // PORT: start the clocks, and hand over your HAL's devices, as in `Owned::<Red>::give(pin)`.
        nrf_pac::CLOCK.tasks_hfclkstart().write_value(1);
    }
}

configuration! {
    /// What every app needs.
    pub struct Board<S: Settings>: BoardPorts {
        set_up: SetUp,
        time: alarm::TimeBase,
        // PORT: `Owned<Red>` and so on, each declared by `tinywire_port::owned!(pub Red: YourHalPin);`.
        leds: ActiveLowLeds<NoPin, NoPin, NoPin>,
        identity: FixedIdentity<S>,
    }
    alarm = time.alarm;
    leds = leds.leds;
    identity = identity.identity;
}

/// Numbers for `#[interrupt(...)]`, from 0 to 63. `firmware!` joins each to the MCU's vector.
pub mod vector {
    /// The alarm's timer.
    pub const ALARM: u8 = 0;
    /// The serial line.
    pub const SERIAL: u8 = 1;
}

/// Called with interrupts masked when no task waits. A pending interrupt ends it even so.
pub fn sleep() {
    // PORT: first choose the deepest mode that keeps the alarm, and every started device, running.
    cortex_m::asm::wfi();
}

// PORT: this only halts. The guide says how to show a panic on the LEDs.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    cortex_m::interrupt::disable();
    loop {
        cortex_m::asm::wfi();
    }
}

#[doc(hidden)]
pub use {nrf_pac::Interrupt as __Interrupt, tinywire_port as __port};

/// Makes an app the program. `cargo mote build` writes the call.
#[macro_export]
macro_rules! firmware {
    ($($app:ident)::+, $($settings:tt)*) => {
        $crate::__port::settings!(Built, $($settings)*);
        ::tinywire::static_node!(Node: $($app)::+<$crate::ThisMote<Built>>);

        // PORT: each vector, by its name in the vector table.
        $crate::__port::vectors!(Node, $crate::__Interrupt, {
            TIMER0 => $crate::vector::ALARM,
            UART0 => $crate::vector::SERIAL,
        });

        // SAFETY: only the reset code uses this name.
        #[unsafe(no_mangle)]
        extern "C" fn main() -> ! {
            $crate::__port::run(Node::start, $crate::sleep)
        }
    };
}

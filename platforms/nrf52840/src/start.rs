//! From reset to the main loop.
#![allow(unsafe_code)]

use core::convert::Infallible;

use cortex_m::peripheral::NVIC;
use cortex_m_rt as _;
use embedded_hal::digital::{ErrorType, OutputPin};
use nrf_pac::{APPROTECT, CLOCK, Interrupt, NVMC, POWER, RADIO, UICR};

/// What the chip needs before anything else.
pub fn prepare() {
    // Erratum 36: a soft reset leaves these as they were.
    CLOCK.events_done().write_value(0);
    CLOCK.events_ctto().write_value(0);
    CLOCK.ctiv().write(|_| {});
    // From build code F, a debugger is locked out unless firmware repeats what UICR says.
    APPROTECT.disable().write(|register| register.0 = UICR.approtect().read().0);
    NVMC.icachecnf().write(|register| register.set_cacheen(true));
}

/// Nearly halves the current. Call it only on a board that has the converter's inductor.
pub fn use_dc_dc() {
    POWER.dcdcen().write(|register| register.set_dcdcen(true));
}

pub fn enable(interrupt: Interrupt) {
    // SAFETY: critical sections here go by PRIMASK, and not by the NVIC's masks.
    unsafe { NVIC::unmask(interrupt) }
}

/// The radio's power switch as a pin, for a panic to switch off.
#[derive(Default)]
pub struct RadioSupply;

impl ErrorType for RadioSupply {
    type Error = Infallible;
}

impl OutputPin for RadioSupply {
    fn set_low(&mut self) -> Result<(), Infallible> {
        RADIO.power().write(|register| register.set_power(false));
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        RADIO.power().write(|register| register.set_power(true));
        Ok(())
    }
}

/// `nrf-pac`'s own table has 48 vectors, and `cortex-m-rt` allows ARMv6-M only 32.
#[doc(hidden)]
#[macro_export]
macro_rules! __vector_table {
    ($($number:literal)*) => {
        const _: () = assert!(Node::VECTORS >> 32 == 0, "on this target, an nRF52840's interrupts are 0 to 31");

        extern "C" fn handle<const VECTOR: u8>() {
            Node::interrupt::<VECTOR>();
        }

        // SAFETY: `cortex-m-rt` looks for the table under this name and in this section.
        #[unsafe(no_mangle)]
        #[unsafe(link_section = ".vector_table.interrupts")]
        static __INTERRUPTS: [extern "C" fn(); 32] = [$(handle::<$number>),*];
    };
}

/// Makes an app on a platform the program. A panic flashes the LEDs on these three pins.
///
/// It builds only for the mote.
///
/// ```ignore
/// tinywire_port::settings!(Built, node_id = 1, group = 0x22, channel = 26);
/// tinywire_nrf52840::entry!(blink::App<MyBoard<Built>>, leds = [13, 14, 15]);
/// ```
#[macro_export]
macro_rules! entry {
    ($app:ty, leds = [$($led:literal),*]) => {
        ::tinywire::static_node!(Node: $app);
        $crate::__vector_table!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
        $crate::__::port::show_panics!(leds = [$($crate::Pin<$led>),*], radio_supply = $crate::__::RadioSupply);

        #[panic_handler]
        fn panic(info: &::core::panic::PanicInfo) -> ! {
            $crate::__::mask_interrupts();
            // SAFETY: interrupts are masked.
            unsafe { tinywire_panicked(info.location()) }
        }

        // SAFETY: only the reset code uses this name.
        #[unsafe(no_mangle)]
        extern "C" fn main() -> ! {
            $crate::__::prepare();
            // There is one sleep mode, in which the chip itself stops whatever no peripheral needs.
            $crate::__::port::run(Node::start, $crate::__::wfi)
        }
    };
}

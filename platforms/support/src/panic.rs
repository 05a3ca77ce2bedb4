//! What a mote does after a panic. The emulator knows two items here by their names.
#![allow(unsafe_code)]

use core::hint::black_box;
use core::panic::Location;

use embedded_hal::digital::OutputPin;

/// The address and length of the file's name, the line and the column.
static mut PANIC_LOCATION: [u32; 4] = [0; 4];

/// # Safety
/// Interrupts must be masked.
#[inline(always)]
pub unsafe fn record_panic(location: Option<&Location>) {
    let Some(location) = location else { return };
    let file = location.file();
    let words = [file.as_ptr() as u32, file.len() as u32, location.line(), location.column()];
    // SAFETY: no other code uses the static, and the caller keeps this from being interrupted.
    unsafe { (&raw mut PANIC_LOCATION).write_volatile(words) };
}

/// Cuts the radio's supply, and flashes the LEDs together until reset.
#[inline(always)]
pub fn show_panic<Red, Green, Third, RadioSupply>() -> !
where
    Red: OutputPin + Default,
    Green: OutputPin + Default,
    Third: OutputPin + Default,
    RadioSupply: OutputPin + Default,
{
    // Nobody is left to hear of a pin's failure.
    let _ = RadioSupply::default().set_low();
    loop {
        let _ = (Red::default().set_low(), Green::default().set_low(), Third::default().set_low());
        pause_after_panic();
        let _ = (Red::default().set_high(), Green::default().set_high(), Third::default().set_high());
        pause_after_panic();
    }
}

#[cfg(target_pointer_width = "16")]
const PAUSE_TURNS: usize = usize::MAX;
#[cfg(not(target_pointer_width = "16"))]
const PAUSE_TURNS: usize = 2_000_000;

/// It counts, because the timers may be what failed.
#[inline(never)]
fn pause_after_panic() {
    for _ in 0..PAUSE_TURNS {
        black_box(());
    }
}

/// Has a panic cut the radio's supply and flash three LEDs, each lit by a low pin. A board that is built on
/// `tinywire-msp430` or `tinywire-atmega128` calls it in its `firmware!` macro; without that, a panic only halts.
///
/// ```
/// # use tinywire_port::{NoPin as Red, NoPin as Green, NoPin as RadioSupply};
/// use tinywire_port::{Inverted, NoPin};
///
/// // A high pin lights this board's green LED, and it has no third.
/// tinywire_port::show_panics!(leds = [Red, Inverted<Green>, NoPin], radio_supply = RadioSupply);
/// ```
#[macro_export]
macro_rules! show_panics {
    (leds = [$red:ty, $green:ty, $third:ty], radio_supply = $supply:ty $(,)?) => {
        // SAFETY: it replaces the MCU crate's weak function of this name and signature.
        #[unsafe(no_mangle)]
        #[allow(unexpected_cfgs, reason = "`cargo mote` declares the feature, but other callers need not")]
        unsafe fn tinywire_panicked(location: Option<&::core::panic::Location>) -> ! {
            // Unless it is read here, the optimiser drops every location from the image.
            if cfg!(feature = "panic-locations") {
                // SAFETY: the panic handler has masked interrupts.
                unsafe { $crate::record_panic(location) };
            }
            $crate::show_panic::<$red, $green, $third, $supply>()
        }
    };
}

//! The parts that every board crate needs, whatever its MCU. With them, a board is mostly a pin table.
//!
//! Pins and buses here are zero-sized `embedded-hal` types, made by `Default` wherever they are needed.
//! [`Owned`] makes such a type of any other.
#![no_std]

mod absent;
mod board;
#[doc(hidden)]
pub mod figures;
mod main_loop;
#[cfg(any(target_arch = "avr", target_arch = "msp430"))]
mod mulo;
mod owned;
mod panic;
mod pins;
mod radio;
mod register;
mod spi;
mod vectors;

pub use absent::{NoRadio, NoSensor, NoSerial};
pub use board::{ActiveLowLeds, FixedIdentity, Settings};
pub use main_loop::run;
pub use owned::Owned;
#[doc(hidden)]
pub use owned::{Home, Keep};
#[doc(hidden)]
pub use panic::{record_panic, show_panic};
pub use pins::{Inverted, NoPin};
pub use radio::{Capture, CapturePorts, Cc2420Connection, Edge, EdgePorts};
pub use register::Register;
pub use spi::{ByteBus, PolledSpi};

use tinywire::__::has_vector;
use tinywire::Component;

/// Stops the build unless `C` has a method marked `#[interrupt(vector)]`. Call it in a `const` block wherever
/// that interrupt is enabled, so that a forgotten handler cannot leave a mote silent.
pub const fn assert_handled<C: Component>(vector: u8) {
    assert!(
        has_vector(C::VECTORS, vector),
        "this component enables an interrupt, but has no `#[interrupt(VECTOR)]` handler for it"
    );
}

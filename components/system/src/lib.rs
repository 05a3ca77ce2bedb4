//! Tinywire's standard components, after TinyOS's `tos/system`.
//!
//! Most apps need three: [`Mote`] for booting, LEDs and the clock, [`Timers`], and [`SharedRadio`] with a
//! [`Mailbox`] for each kind of message. [`ActiveMessage`] is a smaller radio for an app that has only one sender.
#![no_std]
#![forbid(unsafe_code)]

mod am;
mod arbiter;
mod clock;
mod containers;
mod leds;
mod mote;
mod radio_settings;
mod random;
mod shared_power;
mod shared_radio;
mod timers;
mod uart;

pub use am::{ActiveMessage, AmReceiver, AmSender, LowPowerActiveMessage, LowPowerListening, SendQueue};
pub use arbiter::{Arbiter, FirstCome, Order, RoundRobin};
pub use containers::{BoundedQueue, MessagePool};
pub use mote::Mote;
pub use radio_settings::RadioSettings;
pub use random::Xorshift;
pub use shared_power::SharedPower;
pub use shared_radio::{LowPowerSharedRadio, Mailbox, Messages, SharedRadio};
pub use timers::Timers;
pub use uart::BufferedUart;

/// Tinywire's prelude, and the components that most apps need.
pub mod prelude {
    #[doc(no_inline)]
    pub use tinywire::prelude::*;

    pub use crate::{
        ActiveMessage, LowPowerActiveMessage, LowPowerSharedRadio, Mailbox, Messages, Mote, SharedRadio, Timers,
    };
}

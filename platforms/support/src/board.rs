//! LEDs and identity.

use embedded_hal::digital::OutputPin;
use tinywire::prelude::*;

/// Three LEDs, each lit by a low pin.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// # use core::convert::Infallible;
/// # use embedded_hal::digital::{ErrorType, OutputPin};
/// # thread_local!(static IS_LOW: Cell<bool> = Cell::new(false));
/// # #[derive(Default)]
/// # struct Red;
/// # impl ErrorType for Red { type Error = Infallible; }
/// # impl OutputPin for Red {
/// #     fn set_low(&mut self) -> Result<(), Infallible> { Ok(IS_LOW.set(true)) }
/// #     fn set_high(&mut self) -> Result<(), Infallible> { Ok(IS_LOW.set(false)) }
/// # }
/// # let is_red_low = || IS_LOW.get();
/// use tinywire_port::{ActiveLowLeds, NoPin};
///
/// // This board has one LED, on the pin `Red`.
/// let node = Node::<ActiveLowLeds<Red, NoPin, NoPin>>::new();
/// node.port(|p| p.leds).show(0b001);
/// assert!(is_red_low());
/// ```
#[component]
pub struct ActiveLowLeds<Red: OutputPin + Default, Green: OutputPin + Default, Third: OutputPin + Default> {
    leds: Provides<LedPins>,
}

#[handlers]
impl<Red: OutputPin + Default, Green: OutputPin + Default, Third: OutputPin + Default>
    ActiveLowLeds<Red, Green, Third>
{
    #[command(leds)]
    #[interrupt]
    fn show(&self, bits: u8) {
        // An LED has nobody to report a failure to.
        let _ = Red::default().set_state((bits & 1 == 0).into());
        let _ = Green::default().set_state((bits & 2 == 0).into());
        let _ = Third::default().set_state((bits & 4 == 0).into());
    }
}

/// What `cargo mote build` was told. A board's `firmware!` macro makes this type with [`settings!`](crate::settings).
pub trait Settings: 'static {
    /// `--node-id`
    const NODE_ID: u16;
    /// `--group`
    const GROUP: u8;
    /// `--channel`
    const CHANNEL: u8;
    /// `--baud`, which is offered only for a board whose manifest has `bauds`.
    const BAUD: Option<u32> = None;
}

/// Declares a type of [`Settings`].
///
/// ```
/// use tinywire_port::Settings;
///
/// tinywire_port::settings!(Built, node_id = 7, group = 0x22, channel = 26);
/// assert_eq!((Built::NODE_ID, Built::BAUD), (7, None));
/// ```
#[macro_export]
macro_rules! settings {
    ($name:ident, node_id = $node_id:expr, group = $group:expr, channel = $channel:expr $(, baud = $baud:expr)? $(,)?) => {
        struct $name;

        impl $crate::Settings for $name {
            const NODE_ID: u16 = $node_id;
            const GROUP: u8 = $group;
            const CHANNEL: u8 = $channel;
            $(const BAUD: Option<u32> = Some($baud);)?
        }
    };
}

/// An [`Identity`] that is fixed when the firmware is built.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// tinywire_port::settings!(Built, node_id = 7, group = 0x22, channel = 26);
///
/// let node = Node::<tinywire_port::FixedIdentity<Built>>::new();
/// assert_eq!(node.port(|p| p.identity).node_id(), 7);
/// ```
#[component]
pub struct FixedIdentity<S: Settings> {
    identity: Provides<Identity>,
}

#[handlers]
impl<S: Settings> FixedIdentity<S> {
    #[command(identity)]
    fn node_id(&self) -> u16 {
        S::NODE_ID
    }

    #[command(identity)]
    fn group(&self) -> u8 {
        S::GROUP
    }

    #[command(identity)]
    fn channel(&self) -> u8 {
        S::CHANNEL
    }
}

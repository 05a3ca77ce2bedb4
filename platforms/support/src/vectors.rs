//! Joins a vector table that goes by names, as `cortex-m-rt`'s does, to an app.

/// Defines a handler for each named vector, which runs the app's handlers for that number.
///
/// ```
/// # use tinywire::prelude::*;
/// # use std::sync::atomic::{AtomicBool, Ordering};
/// # static HAS_RUNG: AtomicBool = AtomicBool::new(false);
/// # #[allow(clippy::upper_case_acronyms)]
/// # mod pac { pub enum Interrupt { TIMER0 } }
/// const ALARM: u8 = 8;
///
/// #[component]
/// struct App {}
///
/// #[handlers]
/// impl App {
///     #[interrupt(ALARM)]
///     fn ring(&self) {
///         HAS_RUNG.store(true, Ordering::Relaxed);
///     }
/// }
///
/// tinywire::static_node!(Node: App);
/// tinywire_port::vectors!(Node, pac::Interrupt, { TIMER0 => ALARM });
///
/// // On a mote, the hardware makes this call.
/// TIMER0();
/// assert!(HAS_RUNG.load(Ordering::Relaxed));
/// ```
///
/// The linker would take a misspelt name for an unused function. So each must be a variant of the given enum, and
/// each number that the app handles must be listed.
#[macro_export]
macro_rules! vectors {
    ($node:ty, $names:ty, { $($name:ident => $number:expr),* $(,)? }) => {
        const _: () = {
            $(let _ = <$names>::$name;)*
            assert!(
                <$node>::VECTORS & !(0_u64 $(| 1 << $number)*) == 0,
                "the app has an `#[interrupt(N)]` handler whose N is not in the board's `vectors!`"
            );
        };
        $(
            // SAFETY: only the vector table uses this name.
            #[unsafe(no_mangle)]
            extern "C" fn $name() {
                <$node>::interrupt::<{ $number }>();
            }
        )*
    };
}

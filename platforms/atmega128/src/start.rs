//! Reset, and the table of interrupt vectors.

use tinywire::{Placed, StaticNode};

// The linker runs the `.init` sections in order, and libgcc fills RAM in `.init4`. `jmp` is spelt out as
// 0x940c and an address, because global assembly is parsed for the smallest AVR, which lacks it.
core::arch::global_asm!(
    ".section .init0,\"ax\",@progbits",
    ".global __init",
    "__init: clr r1",
    "   ldi r28, 0xff",
    "   ldi r29, 0x10",
    "   out 0x3e, r29",
    "   out 0x3d, r28",
    ".section .init9,\"ax\",@progbits",
    "   .short 0x940c",
    "   .short pm(main)",
);

/// What an entry of the table jumps to.
pub extern "avr-interrupt" fn handle<P: Placed<TASKS>, const TASKS: usize, const VECTOR: u8>() {
    StaticNode::<P, TASKS>::interrupt::<VECTOR>();
}

/// Makes an app the program. A board's `firmware!` macro calls it.
///
/// The table is made from the app's own handlers, so none can be left out of it. It ends at the last of them.
/// Timer1's overflow needs no handler, since it only ends the sleeps at start-up.
///
/// It builds only for the mote.
///
/// ```ignore
/// tinywire_port::settings!(Built, node_id = 1, group = 0x22, channel = 26);
/// tinywire_atmega128::entry!(blink::App<MyBoard<Built>>);
/// ```
#[macro_export]
macro_rules! entry {
    ($app:ty) => {
        $crate::entry!($app; 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34);
    };
    ($app:ty; $($vector:literal)*) => {
        $crate::__::static_node!(Node: $app);

        const _: () = assert!(
            Node::VECTORS >> 35 == 0 && Node::VECTORS & 1 == 0,
            "a handler is for an interrupt vector that the ATmega128 does not have"
        );

        ::core::arch::global_asm!(
            ".section .vectors,\"ax\",@progbits",
            ".short 0x940c", ".short pm(__init)",
            $(concat!(".if {} & 1 ; vector ", $vector), ".short 0x940c", ".short pm({})", ".elseif {}", "reti", "nop",
                ".elseif {}", "1: rjmp 1b", "nop", ".endif",)*
            $(
                const Node::VECTORS >> $vector,
                sym $crate::__::handle::<__Placed, { <$app as $crate::__::Component>::TASKS }, $vector>,
                const ($vector == $crate::vector::TIMER1_OVF) as u8,
                const (Node::VECTORS | 1 << $crate::vector::TIMER1_OVF) >> $vector,
            )*
        );

        // SAFETY: only the reset code uses this name.
        #[unsafe(no_mangle)]
        extern "C" fn main() -> ! {
            $crate::__::run(Node::start)
        }
    };
}

//! Reset, and the table of interrupt vectors.

use core::arch::{global_asm, naked_asm};

use critical_section::CriticalSection;
use tinywire::{Placed, StaticNode};

use crate::{timer, vector};

// Holds the watchdog, which runs from reset, and fills RAM. The symbols are the linker script's.
global_asm!(
    ".section .text._reset,\"ax\",@progbits",
    ".balign 2",
    ".global _reset",
    "_reset: mov #_stack_top, r1",
    "   mov #0x5a80, &0x0120",
    "   mov #_data_load, r12",
    "   mov #_data_start, r13",
    "1: cmp #_data_end, r13",
    "   jhs 2f",
    "   mov @r12+, r14",
    "   mov r14, 0(r13)",
    "   incd r13",
    "   jmp 1b",
    "2: cmp #_bss_end, r13",
    "   jhs 3f",
    "   clr 0(r13)",
    "   incd r13",
    "   jmp 2b",
    "3: br #main",
);

/// An entry of the table.
pub type Handler = unsafe extern "msp430-interrupt" fn();

extern "msp430-interrupt" fn handle<P: Placed<TASKS>, const TASKS: usize, const VECTOR: u8>() {
    if VECTOR == vector::TIMER_B1 {
        // SAFETY: the processor has masked interrupts on its way here.
        timer::acknowledge(unsafe { CriticalSection::new() });
    }
    StaticNode::<P, TASKS>::interrupt::<VECTOR>();
}

/// A plain handler returns to sleep, and its tasks would wait. This clears the low-power bits of the
/// stacked status register while that is still on top of the stack.
// SAFETY: it changes no register, and then enters a handler that has the same ABI.
#[unsafe(naked)]
unsafe extern "msp430-interrupt" fn wake<P: Placed<TASKS>, const TASKS: usize, const VECTOR: u8>() {
    naked_asm!("bic #0xf0, 0(r1)", "br #{}", sym handle::<P, TASKS, VECTOR>)
}

// SAFETY: it never returns.
#[unsafe(naked)]
unsafe extern "msp430-interrupt" fn unhandled() {
    naked_asm!("1: jmp 1b")
}

/// The table, made from the app's own handlers, so that none can be left out of it.
pub const fn vectors<P: Placed<TASKS>, const TASKS: usize>(
    _: core::marker::PhantomData<StaticNode<P, TASKS>>,
) -> [Handler; 15] {
    let handled = StaticNode::<P, TASKS>::VECTORS;
    assert!(handled >> 15 == 0, "a handler is for an interrupt vector that the MSP430F1611 does not have");
    assert!(
        handled >> vector::NMI & 1 == 0,
        "a handler is for the NMI (vector 14), which `atomic` cannot mask, so it would race: use a maskable interrupt"
    );
    macro_rules! table {
        ($($vector:literal)*) => {
            [$(if handled >> $vector & 1 == 1 { wake::<P, TASKS, $vector> as Handler } else { unhandled }),*]
        };
    }
    table!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14)
}

/// Makes an app the program. A board's `firmware!` macro calls it.
///
/// It builds only for the mote.
///
/// ```ignore
/// tinywire_port::settings!(Built, node_id = 1, group = 0x22, channel = 26);
/// tinywire_msp430::entry!(blink::App<MyBoard<Built>>);
/// ```
#[macro_export]
macro_rules! entry {
    ($app:ty) => {
        $crate::__::static_node!(Node: $app);

        // SAFETY: the linker script puts this section, and nothing else, at the vectors' address.
        #[unsafe(link_section = ".vectors")]
        #[used]
        static VECTORS: [$crate::__::Handler; 15] = $crate::__::vectors(::core::marker::PhantomData::<Node>);

        // SAFETY: only the reset code uses this name.
        #[unsafe(no_mangle)]
        extern "C" fn main() -> ! {
            $crate::__::run(Node::start())
        }
    };
}

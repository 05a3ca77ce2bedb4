//! What every emulated mote offers to tests and tools.

use std::cell::RefMut;
use std::ops::Range;
use std::time::Duration;

use tinywire_mock::{Cc2420Model, Device};

use crate::{Error, Fault};

pub trait Sealed {}

/// A node that runs a firmware image. Where a method takes `now`, pass `network.now()`.
pub trait EmulatedMote: Device + Sealed {
    /// The lit LEDs, red as bit 0. The trace notes each change as `leds`, from `hardware`.
    fn leds(&self) -> u8;

    /// Has the host send `bytes` back to back, starting within a millisecond of `now`, after any sent before.
    fn send_serial(&self, now: Duration, bytes: &[u8]);

    /// Takes the bytes that the host has received so far.
    fn take_serial(&self) -> Vec<u8>;

    /// The processor's present mode: `active`, or a sleep mode by its datasheet name, such as `LPM3` or `power-save`.
    fn mode(&self) -> &'static str;

    /// The processor's present clock frequency.
    fn cpu_hz(&self) -> f64;

    /// What the mote has done from boot up to `now`.
    fn usage(&self, now: Duration) -> Usage;

    /// The CC2420, which on an nRF52840 is connected to nothing. Let go of it before the network runs again. Its state and usage are on
    /// `parts().antenna`.
    fn radio(&self) -> RefMut<'_, Cc2420Model>;

    /// The present bytes of a static, named as for [`Image::address_of`](crate::Image::address_of).
    fn read_symbol(&self, name: &str) -> Result<Vec<u8>, Error>;

    /// Sets the supply voltage, which is 3000 mV at first.
    fn set_supply(&self, millivolts: u16);

    /// Sets the temperature, which is 25 °C at first.
    fn set_temperature(&self, celsius: f64);

    /// Cuts the mote's power for good, and with it any frame that it is sending and any write to its flash. To reboot it,
    /// add another with the same id and [flash](tinywire_mock::NodeConfig::flash).
    fn power_off(&self, now: Duration);

    /// Has each later write or erase of the flash take the longest time that its datasheet allows.
    fn slow_flash(&self);

    /// Sets the relative humidity, which is 50% at first.
    fn set_humidity(&self, percent: f64);

    /// Sets the lux that each light sensor sees. It is dark at first.
    fn set_light(&self, visible: f64, broadband: f64);

    /// Presses or releases the button. Its contact opens and closes for the time `bounce` before it comes to rest.
    ///
    /// # Panics
    /// If the board has no button.
    fn set_button(&self, is_pressed: bool, bounce: Duration);

    /// Makes a fault only stop this mote. Otherwise it panics, so that no test can overlook it.
    fn keep_faults(&self);

    /// Why the mote stopped, if it has.
    fn fault(&self) -> Option<Fault>;

    /// Leaves a [`Mark`] whenever the instruction at `address` runs, or the register or RAM there is written.
    /// Addresses are those of the ELF file, so a MicaZ's data starts at 0x800000. In its RAM only changes are seen.
    ///
    /// # Panics
    /// If the processor has no such address.
    fn watch(&self, address: u32);

    /// Takes the marks so far.
    fn take_marks(&self) -> Vec<Mark>;

    /// Sets a pin's interrupt flag when `delay` has passed since the processor's count reached `cycle`. Flags are
    /// seen between instructions. Cycles stand still in sleep, so a `delay` reaches into it.
    ///
    /// A TelosB's lines 0 to 15 are P1.0 to P2.7, and a MicaZ's 0 to 7 are INT0 to INT7.
    ///
    /// # Panics
    /// If there is no such line, which is always so on an nRF52840, or the count has reached `cycle` already.
    fn raise_pin_interrupt(&self, line: u8, cycle: u64, delay: Duration);

    /// Lets this many 32768 Hz ticks pass before each access to a peripheral, except one that reads again what
    /// the last one read. Zero ends it. It is for timer tests: the mote may hear frames late.
    fn stall_peripherals(&self, ticks: u32);

    /// Has the watch crystal take this long to start, where a real one takes up to a second. A TelosB's stands
    /// still from boot. A MicaZ's starts when `AS0` is set, and a write to Timer0 before it is stable is a fault.
    ///
    /// # Panics
    /// If the mote has run already.
    fn delay_crystal(&self, delay: Duration);

    /// Lets pass what a chip may or may not survive, such as the cases of its errata, and takes it that the chip
    /// does. Other systems' images need this. What is not modelled, or always fails, is still a fault.
    fn waive_errata(&self);

    /// Takes the host away for this span of the network's time. Serial bytes are lost, and a TelosB's P1.2 shows
    /// no USB supply.
    ///
    /// # Panics
    /// If the mote has run already.
    fn unplug_host(&self, during: Range<Duration>);

    /// Has a TelosB's timers differ from the chip's as those of MSPSim, the emulator in Cooja, do. Only an access to
    /// `TAIV` or `TBIV` then withdraws a shared interrupt, and a change of the DCO moves a running timer's overflow.
    ///
    /// # Panics
    /// If the mote is not a TelosB, or has run already.
    fn imitate_mspsim(&self);
}

/// A moment at which firmware touched an address given to [`EmulatedMote::watch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// The address.
    pub address: u32,
    /// What was written there, or `None` if the instruction there was about to run.
    pub value: Option<u16>,
    /// The processor's cycles since boot, including those of an instruction that wrote.
    pub cycle: u64,
    /// Simulated time.
    pub time: Duration,
}

/// A mote's time, charge and memory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// Processor cycles, which do not advance in sleep.
    pub cycles: u64,
    /// The time spent running or waking up.
    pub awake: Duration,
    /// The time spent in each of the processor's sleep modes, lightest first.
    pub asleep: Vec<(&'static str, Duration)>,
    /// How often an interrupt has ended a sleep.
    pub wake_ups: u64,
    /// The charge drawn by the board without its radio and LEDs.
    pub board_microcoulombs: f64,
    /// The charge drawn by the radio.
    pub radio_microcoulombs: f64,
    /// The most bytes that the stack has held.
    pub peak_stack: usize,
}

impl Usage {
    /// The time spent in the sleep mode with this name.
    ///
    /// # Panics
    /// If the processor has no such mode.
    pub fn time_in(&self, mode: &str) -> Duration {
        let found = self.asleep.iter().find(|(name, _)| *name == mode);
        found.unwrap_or_else(|| panic!("`{mode}` is not among the sleep modes {:?}", self.asleep)).1
    }

    /// The charge drawn by the board and its radio.
    pub fn microcoulombs(&self) -> f64 {
        self.board_microcoulombs + self.radio_microcoulombs
    }
}

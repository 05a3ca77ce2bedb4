//! A deterministic, seeded, discrete-event network of motes that run the real components.
//!
//! ```
//! # use tinywire::prelude::*;
//! # configuration! { struct App<P: Platform> { mote: tinywire_system::Mote<P> } }
//! use std::time::Duration;
//! use tinywire_mock::{Mock, Network};
//!
//! let mut network = Network::new(1);
//! let mote = network.add::<App<Mock>>(7);
//! network.run_for(Duration::from_secs(1));
//! assert_eq!(network.take_trace().named("booted").len(), 1);
//! assert_eq!(mote.hardware().leds(), 0);
//! ```
//!
//! Tasks take no simulated time, but for SPI on [`MockCc2420`], and every node is in range of every other
//! unless the network has a [`Topology`].
#![forbid(unsafe_code)]

mod agenda;
mod air;
mod antenna;
mod board;
mod cc2420;
mod config;
mod credentials;
mod crystal;
mod device;
mod energy;
mod flash;
mod flash_memory;
mod hardware;
mod inputs;
mod mote;
mod network;
mod packet_radio;
mod pcap;
mod random;
mod sensor;
mod serial;
mod space;

pub use air::Frame;
pub use antenna::Antenna;
pub use cc2420::{Cc2420Model, MockCc2420};
pub use config::{NodeConfig, Tracing};
pub use crystal::Crystal;
pub use device::{Device, Parts};
pub use energy::{RadioState, RadioUsage};
pub use flash::MockWithFlash;
#[doc(hidden)]
pub use flash_memory::FlashCells;
pub use flash_memory::FlashMemory;
pub use hardware::{Fault, Hardware};
#[doc(hidden)]
pub use inputs::{Inputs, Sht11Model, Sht11Pins, SwitchModel};
pub use mote::MoteHandle;
pub use network::Network;
pub use pcap::PcapWriter;
pub use space::{FileError, Noise, Topology};
pub use tinywire::host::{Event, Kind, Node, Trace};

/// Nanoseconds of simulated time.
pub type Nanos = u64;

const MICROSECOND: Nanos = 1000;

fn nanos(duration: std::time::Duration) -> Nanos {
    duration.as_nanos().try_into().unwrap_or(Nanos::MAX)
}

fn earlier(first: Option<Nanos>, second: Option<Nanos>) -> Option<Nanos> {
    match (first, second) {
        (Some(first), Some(second)) => Some(first.min(second)),
        (time, None) | (None, time) => time,
    }
}

/// The mock platform, whose radio is modelled a packet at a time with the CC2420's delays.
pub enum Mock {}

impl tinywire::Platform for Mock {
    type Board = board::MockBoard;
    type Radio<const PAYLOAD: usize> = packet_radio::PacketRadio<PAYLOAD>;
    type Sensor = sensor::MockSensor;
    type Serial = serial::MockSerial;
}

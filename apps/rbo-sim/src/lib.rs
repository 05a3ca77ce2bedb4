//! Simulates RBO broadcasts on the mock platform, with the real components on every node.
//!
//! This is the inside of the `rbo` command, which pins its version. Any release may change it. For simulations of
//! your own, use `tinywire-mock`.

mod air_order;
mod classic;
mod energy;
mod floor;
mod format;
mod lookup;
mod nodes;
mod paged;
mod ranges;
mod report;
mod run;
mod scenario;
mod story;

pub use paged::Pages;
pub use ranges::RangeSearch;
pub use report::{Report, Search, Summary};
pub use scenario::{Observer, RadioChoice, Scenario, SimulationError, TimingChoice};
pub use story::WakeUp;
// For Tinywire's own tests.
#[doc(hidden)]
pub use energy::mcu_time;

//! Records in a host's memory.

use core::cell::RefCell;
use std::sync::Arc;
use std::vec::Vec;

use rbo_core::{HEADER_LEN, MAX_KEY_LEN, Schedule, SequenceId};
use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;

use crate::source::{Cycle, RecordSource, Written, write_record};

/// Records sorted by key, whose keys have one length.
pub trait Records: Send + Sync {
    /// How many there are.
    fn count(&self) -> u32;
    /// The key and value at `index`, which is below the count.
    fn record(&self, index: u32) -> (&[u8], &[u8]);
}

impl<K: AsRef<[u8]> + Send + Sync, V: AsRef<[u8]> + Send + Sync> Records for Vec<(K, V)> {
    fn count(&self) -> u32 {
        self.len().try_into().unwrap_or(u32::MAX)
    }

    fn record(&self, index: u32) -> (&[u8], &[u8]) {
        let (key, value) = &self[index as usize];
        (key.as_ref(), value.as_ref())
    }
}

/// Records laid out as a cycle. Clones share the records.
#[derive(Clone)]
pub struct Broadcast {
    records: Arc<dyn Records>,
    schedule: Schedule,
    keys: SequenceId,
    cycle: Cycle,
}

impl Broadcast {
    /// The shortest cycle that holds `records`.
    ///
    /// # Errors
    /// As [`with_schedule`](Self::with_schedule), and `Invalid` if there are no records.
    pub fn new(records: Arc<dyn Records>, slot_ticks: u16) -> Result<Self, Error> {
        let schedule = Schedule::new(records.count()).ok_or(Error::Invalid)?;
        Self::with_schedule(records, schedule, slot_ticks)
    }

    /// A cycle on any schedule, such as a fair one.
    ///
    /// # Errors
    /// `Size` if a record does not fit in a frame. `Invalid` if the keys are out of order or differ in
    /// length, or the schedule is for another count.
    pub fn with_schedule(records: Arc<dyn Records>, schedule: Schedule, slot_ticks: u16) -> Result<Self, Error> {
        if schedule.records() != records.count() {
            return Err(Error::Invalid);
        }
        let (mut keys, mut previous, mut longest) = (SequenceId::new(&schedule), records.record(0).0, 0);
        for (key, value) in (0..records.count()).map(|index| records.record(index)) {
            if key < previous || key.len() != previous.len() || !(1..=MAX_KEY_LEN).contains(&key.len()) {
                return Err(Error::Invalid);
            }
            (keys, previous, longest) = (keys.key(key), key, longest.max(key.len() + value.len()));
        }
        if HEADER_LEN + longest > MAX_PAYLOAD {
            return Err(Error::Size);
        }
        let (sequence_id, log_length) = (keys.finish(None), schedule.log_length());
        let cycle =
            Cycle { sequence_id, log_length, slot_ticks, key_len: previous.len() as u8, longest_record: longest as u8 };
        Ok(Self { records, schedule, keys, cycle })
    }

    /// This broadcast as the successor of `on_air`: its sequence id is the same exactly if its keys are.
    pub fn after(mut self, on_air: &Self) -> Self {
        let id = on_air.cycle.sequence_id;
        self.cycle.sequence_id = if self.keys == on_air.keys { id } else { self.keys.finish(Some(id)) };
        self
    }

    /// What the frames' headers say.
    pub fn cycle(&self) -> Cycle {
        self.cycle
    }

    /// Which record has which rank.
    pub fn schedule(&self) -> Schedule {
        self.schedule
    }

    /// As [`RecordSource::write`].
    pub fn write(&self, rank: u32, out: &mut [u8]) -> Option<Written> {
        let entry = self.schedule.entry(rank);
        let (key, value) = self.records.record(entry.record);
        write_record(key, value, entry.is_copy, out)
    }
}

/// Gives a [`MemorySource`] its records.
///
/// ```
/// # use std::sync::Arc;
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// use tinywire_rbo::{Broadcast, Load, MemorySource, RecordSource};
///
/// let node = Node::<MemorySource>::new();
/// node.port(|p| p.load).load(Some(Broadcast::new(Arc::new(vec![([0, 10], "0.40")]), 328)?));
/// assert!(node.port(|p| p.records).cycle().is_some());
/// node.port(|p| p.load).load(None);
/// assert!(node.port(|p| p.records).cycle().is_none());
/// # Ok::<(), Error>(())
/// ```
#[interface]
pub trait Load {
    /// Puts `broadcast` on air from the next slot. With `None`, slots stay empty.
    #[command]
    fn load(&self, broadcast: Option<Broadcast>);
}

/// A [`RecordSource`] on the host.
///
/// ```
/// # use std::sync::Arc;
/// # use tinywire::host::Node;
/// # use tinywire_system::prelude::*;
/// use tinywire_rbo::{Broadcast, Load, MemorySource, RecordSource};
///
/// let node = Node::<MemorySource>::new();
/// let prices = vec![([0, 10], "0.40"), ([0, 20], "0.55"), ([0, 30], "1.20")];
/// node.port(|p| p.load).load(Some(Broadcast::new(Arc::new(prices), 328)?));
/// // Three records are padded to a cycle of four slots.
/// assert_eq!(node.port(|p| p.records).cycle().unwrap().log_length, 2);
/// # Ok::<(), Error>(())
/// ```
#[component]
pub struct MemorySource {
    records: Provides<RecordSource>,
    load: Provides<Load>,
    /// The latest. It outlasts a pause, since receivers' bounds do too.
    broadcast: RefCell<Option<Broadcast>>,
    is_paused: Cell<bool>,
}

#[handlers]
impl MemorySource {
    #[command(load)]
    fn load(&self, broadcast: Option<Broadcast>) {
        self.is_paused.set(broadcast.is_none());
        self.broadcast.replace_with(|latest| match (broadcast, latest.take()) {
            (Some(next), Some(latest)) => Some(next.after(&latest)),
            (next, latest) => next.or(latest),
        });
    }

    #[command(records)]
    fn cycle(&self) -> Option<Cycle> {
        self.broadcast.borrow().as_ref().filter(|_| !self.is_paused.get()).map(Broadcast::cycle)
    }

    #[command(records)]
    fn write(&self, rank: u32, out: &mut [u8]) -> Option<Written> {
        self.broadcast.borrow().as_ref().filter(|_| !self.is_paused.get())?.write(rank, out)
    }
}

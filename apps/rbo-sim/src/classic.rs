//! The classic format's motes.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rbo_core::paged::TableKey;
use rbo_core::{AnyKey, HEADER_LEN, Schedule};
use tinywire::prelude::*;
use tinywire_mock::{Crystal, Hardware, Network, NodeConfig};
use tinywire_rbo::{Broadcast, Broadcaster, Key, Load, RboClient, RboRangeClient, Timing};
use tinywire_system::Mote;

use crate::air_order::AirOrder;
use crate::format::{Effort, Format, Outcome, sender_config};
use crate::nodes::{Answer, Asker, Collector, Haul};
use crate::{Scenario, SimulationError};

configuration! {
    struct OneSearch<P: Platform, T: Timing> { mote: Mote<P>, app: Asker<TableKey>, rbo: RboClient<P, TableKey, T> }
    app.boot -> mote.boot;
    app.search -> rbo.search;
}

configuration! {
    struct OneRange<P: Platform, T: Timing> { mote: Mote<P>, app: Collector<AnyKey>, rbo: RboRangeClient<P, AnyKey, T> }
    app.boot -> mote.boot;
    app.range -> rbo.range;
}

struct Classic<P, T> {
    broadcast: Broadcast,
    /// The bytes of each record's key and value.
    lengths: Vec<u8>,
    motes: PhantomData<fn(P, T)>,
}

pub fn format<P: Platform, T: Timing>(scenario: &Scenario) -> Option<Box<dyn Format>> {
    let records = &*scenario.records;
    let broadcast = Broadcast::new(Arc::new(AirOrder::new(records)?), scenario.slot_ticks).ok()?;
    let lengths = (0..records.count()).map(|index| records.record(index));
    let lengths = lengths.map(|(key, value)| (key.len() + value.len()) as u8).collect();
    Some(Box::new(Classic::<P, T> { broadcast, lengths, motes: PhantomData }))
}

impl<P: Platform, T: Timing> Format for Classic<P, T> {
    fn schedule(&self) -> Schedule {
        self.broadcast.schedule()
    }

    fn slot_ticks(&self) -> u16 {
        self.broadcast.cycle().slot_ticks
    }

    fn items_of(&self, _key: &[u8], records: &Range<u32>) -> Range<u32> {
        records.clone()
    }

    fn opening_len(&self, item: u32) -> usize {
        HEADER_LEN + usize::from(self.lengths[item as usize])
    }

    fn closing_len(&self, _key: &[u8]) -> Option<usize> {
        None
    }

    fn start_sender(&self, network: &mut Network, drift_ppm: f64) -> Result<Crystal, SimulationError> {
        try_start::<P>(network, &self.broadcast, drift_ppm)
            .ok_or_else(|| SimulationError::SlotTooShort { shortest: shortest_slot::<P>(&self.broadcast) })
    }

    fn add_searcher(
        &self,
        network: &mut Network,
        config: &NodeConfig,
        key: &[u8],
        answered: &Rc<Cell<usize>>,
    ) -> Option<Outcome<Answer>> {
        let mote = network.add_with::<OneSearch<P, T>>(config);
        mote.state().app.ask(TableKey::new(key, Some(self.broadcast.cycle().key_len))?, answered);
        Some(Box::new(move || Some((mote.state().app.take_answer()?, effort(mote.hardware())))))
    }

    fn add_collector(
        &self,
        network: &mut Network,
        config: &NodeConfig,
        (first, last): (&[u8], &[u8]),
        answered: &Rc<Cell<usize>>,
    ) -> Option<Outcome<Haul>> {
        let mote = network.add_with::<OneRange<P, T>>(config);
        mote.state().app.ask(AnyKey::read(first)?, AnyKey::read(last)?, answered);
        Some(Box::new(move || Some((mote.state().app.take_haul()?, effort(mote.hardware())))))
    }
}

fn effort(hardware: &Hardware) -> Effort {
    Effort { radio: hardware.radio_usage(), cipher_blocks: 0 }
}

fn try_start<P: Platform>(network: &mut Network, broadcast: &Broadcast, drift_ppm: f64) -> Option<Crystal> {
    let sender = network.add_with::<Broadcaster<P>>(&sender_config(drift_ppm));
    sender.port(|ports| ports.load).load(Some(broadcast.clone()));
    sender.port(|ports| ports.control).start().is_ok().then(|| sender.hardware().crystal().clone())
}

/// Asks the sender itself, with one record as long as the longest.
fn shortest_slot<P: Platform>(broadcast: &Broadcast) -> u16 {
    let record = Arc::new(vec![([0], vec![0; usize::from(broadcast.cycle().longest_record) - 1])]);
    let is_accepted = |&ticks: &u16| {
        Broadcast::new(record.clone(), ticks)
            .is_ok_and(|trial| try_start::<P>(&mut Network::new(0), &trial, 0.0).is_some())
    };
    (1..u16::MAX).find(is_accepted).unwrap_or(u16::MAX)
}

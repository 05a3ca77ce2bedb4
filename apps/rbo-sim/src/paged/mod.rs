//! The paged format's motes.

mod receiver;

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use rbo_core::Schedule;
use rbo_core::paged::{Index, TableKey};
use tinywire::prelude::*;
use tinywire_mock::{Crystal, MoteHandle, Network, NodeConfig};
use tinywire_rbo::{Edition, LoadEdition, PageFormat, PagedBroadcaster, Timing};

use crate::SimulationError;
use crate::format::{Effort, Format, Outcome, sender_config};
use crate::nodes::{Answer, Haul};
use receiver::Receiver;

/// A table in the paged format.
#[derive(Clone, Debug)]
pub struct Pages {
    /// What the sender puts on air.
    pub edition: Edition,
    /// The table, secret and kind of key that the receivers are given.
    pub format: PageFormat,
}

struct Paged<P, T> {
    pages: Pages,
    schedule: Schedule,
    index_lengths: Vec<u8>,
    motes: PhantomData<fn(P, T)>,
}

pub fn format<P: Platform, T: Timing>(pages: &Pages) -> Option<Box<dyn Format>> {
    let schedule = Schedule::new(1 << pages.edition.log_length())?;
    let index_lengths = (0..schedule.records()).map(|rank| pages.edition.index_len(rank) as u8).collect();
    Some(Box::new(Paged::<P, T> { pages: pages.clone(), schedule, index_lengths, motes: PhantomData }))
}

impl<P: Platform, T: Timing> Paged<P, T> {
    fn key(&self, bytes: &[u8]) -> Option<TableKey> {
        TableKey::new(bytes, self.pages.format.key_len)
    }

    fn add(&self, network: &mut Network, config: &NodeConfig) -> MoteHandle<Receiver<P, T>> {
        let mote = network.add_with::<Receiver<P, T>>(config);
        mote.state().follow(&self.pages.format);
        mote
    }
}

fn effort<P: Platform, T: Timing>(mote: &MoteHandle<Receiver<P, T>>) -> Effort {
    Effort { radio: mote.hardware().radio_usage(), cipher_blocks: mote.state().cipher_blocks() }
}

impl<P: Platform, T: Timing> Format for Paged<P, T> {
    fn schedule(&self) -> Schedule {
        self.schedule
    }

    fn slot_ticks(&self) -> u16 {
        self.pages.edition.slot_ticks()
    }

    fn items_of(&self, key: &[u8], _records: &Range<u32>) -> Range<u32> {
        let rank = self.pages.edition.rank_of(key);
        rank..rank + 1
    }

    fn opening_len(&self, item: u32) -> usize {
        self.index_lengths[item as usize].into()
    }

    fn closing_len(&self, key: &[u8]) -> Option<usize> {
        let page = self.pages.edition.page(self.pages.edition.rank_of(key));
        let place = Index::parse(&page[0])?.frame_for(key).ok()?;
        page.get(1 + place as usize).map(Vec::len)
    }

    fn start_sender(&self, network: &mut Network, drift_ppm: f64) -> Result<Crystal, SimulationError> {
        let sender = network.add_with::<PagedBroadcaster<P>>(&sender_config(drift_ppm));
        sender.port(|ports| ports.load).load(Some(self.pages.edition.clone()));
        sender.port(|ports| ports.control).start().expect("a new mote's radio is off");
        Ok(sender.hardware().crystal().clone())
    }

    fn add_searcher(
        &self,
        network: &mut Network,
        config: &NodeConfig,
        key: &[u8],
        answered: &Rc<Cell<usize>>,
    ) -> Option<Outcome<Answer>> {
        let mote = self.add(network, config);
        mote.state().asker().ask(self.key(key)?, answered);
        Some(Box::new(move || Some((mote.state().asker().take_answer()?, effort(&mote)))))
    }

    fn add_collector(
        &self,
        network: &mut Network,
        config: &NodeConfig,
        (first, last): (&[u8], &[u8]),
        answered: &Rc<Cell<usize>>,
    ) -> Option<Outcome<Haul>> {
        let mote = self.add(network, config);
        mote.state().collector().ask(self.key(first)?, self.key(last)?, answered);
        Some(Box::new(move || Some((mote.state().collector().take_haul()?, effort(&mote)))))
    }
}

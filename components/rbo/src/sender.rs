//! Puts a cycle on air, on a fixed grid of slots.

use rbo_core::{AM_TYPE, HEADER_LEN, Header, reverse_bits};
use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;

use crate::source::{Cycle, RecordSource};

/// Ticks for fetching a record and building its frame: about 1000 cycles of a slow MCU, and 8 a byte.
const PREPARATION: u32 = 24;

/// A sender's grid, for a source that is fed slot by slot.
///
/// [`RboSender`] provides it. This user counts the slots that stayed empty.
///
/// ```
/// # use tinywire::host::Node;
/// # use tinywire::prelude::*;
/// use tinywire_rbo::Slots;
///
/// #[component]
/// struct Tally { slots: Uses<Slots>, begun: Cell<u32>, filled: Cell<u32> }
///
/// #[handlers]
/// impl Tally {
///     #[event(slots)]
///     fn building(&self, slot: u32) {
///         self.begun.set(slot.wrapping_add(1));
///     }
///     #[event(slots)]
///     fn sent(&self) {
///         self.filled.set(self.filled.get().wrapping_add(1));
///     }
/// }
///
/// let node = Node::<Tally>::new();
/// let sender = node.port(|p| p.slots);
/// sender.building(0);
/// sender.building(1);
/// sender.sent();
/// assert_eq!(node.state().begun.get() - node.state().filled.get(), 1);
/// ```
#[interface]
pub trait Slots {
    /// The shortest slot that the sender accepts for this many bytes of key and value, in 1/32768 s.
    #[command]
    fn shortest_slot(&self, longest_record: u8) -> Option<u16>;
    /// The source is about to be asked for this slot. Slots count from 0 at each `start`.
    #[event]
    fn building(&self, slot: u32);
    /// A frame has gone out.
    #[event]
    fn sent(&self);
}

/// Broadcasts a [`RecordSource`], with no backoff. A record that is not ready leaves its slot empty and
/// never shifts the grid.
///
/// `start` gives `Invalid` if the source has no cycle yet, and `Size` if a slot is too short for its
/// longest frame. The slot length at `start` holds until `stop`.
///
/// An app usually wires an [`RboServer`](crate::RboServer), which holds one.
///
/// ```
/// # use tinywire_mock::{Mock, Network};
/// # use tinywire_system::prelude::*;
/// use tinywire_rbo::{MemorySource, RboSender, Slots};
///
/// configuration! {
///     struct App<P: Platform> {
///         control: Provides<SplitControl>,
///         slots: Provides<Slots>,
///         mote: Mote<P>,
///         sender: RboSender,
///         source: MemorySource,
///         timers: Timers<Khz32, _>,
///         radio: P::Radio<114>,
///     }
///     control = sender.control;
///     slots = sender.slots;
///     sender.records -> source.records;
///     sender.radio -> radio.control;
///     sender.send_at -> radio.send_at;
///     sender.timing -> radio.timing;
///     sender.timer -> timers.timer[unique()];
/// }
///
/// let mut network = Network::new(1);
/// let mote = network.add::<App<Mock>>(1);
/// let slots = mote.port(|app| app.slots);
/// assert!(slots.shortest_slot(8).unwrap() < slots.shortest_slot(80).unwrap());
/// // The source has no records yet.
/// assert_eq!(mote.port(|app| app.control).start(), Err(Error::Invalid));
/// ```
#[component]
pub struct RboSender<const PAYLOAD: usize = MAX_PAYLOAD> {
    control: Provides<SplitControl>,
    slots: Provides<Slots>,
    records: Uses<RecordSource>,
    radio: Uses<SplitControl>,
    send_at: Uses<SendAt>,
    timing: Uses<RadioTiming>,
    timer: Uses<Timer<Khz32>>,
    frame: Buffer<PAYLOAD>,
    /// Whether a `start_done` or a `stop_done` is to come.
    is_switching: Cell<bool>,
    slot_ticks: Cell<u16>,
    /// The next slot's number. Any cycle's length divides its range.
    slot: Cell<u32>,
    /// When the next slot's start-of-frame delimiter is due.
    instant: Cell<Instant<Khz32>>,
    /// How long before that its frame is built.
    lead: Cell<Ticks<Khz32>>,
}

#[handlers]
impl<const PAYLOAD: usize> RboSender<PAYLOAD> {
    #[command(control)]
    fn start(&self) -> Result<(), Error> {
        if self.timer().is_running() {
            return Err(Error::Already);
        }
        // During a switch the radio has the answer, and the grid must stay as it is in case a stop fails.
        if !self.is_switching.get() {
            let cycle = self.records().cycle().ok_or(Error::Invalid)?;
            self.lead.set(self.lead_for(&cycle, cycle.slot_ticks).ok_or(Error::Size)?);
            self.slot_ticks.set(cycle.slot_ticks);
        }
        self.radio().start().inspect(|()| self.is_switching.set(true))
    }

    #[command(control)]
    fn stop(&self) -> Result<(), Error> {
        self.radio().stop()?;
        self.is_switching.set(true);
        self.timer().stop();
        Ok(())
    }

    #[event(radio)]
    fn start_done(&self, result: Result<(), Error>) {
        self.is_switching.set(false);
        if result.is_ok() {
            self.begin_grid();
        }
        self.control().start_done(result);
    }

    #[event(radio)]
    fn stop_done(&self, result: Result<(), Error>) {
        self.is_switching.set(false);
        if result.is_err() {
            self.await_slot();
        }
        self.control().stop_done(result);
    }

    #[event(timer)]
    fn fired(&self) {
        self.slots().building(self.slot.get());
        if !self.send_slot() {
            self.note("empty_slot", self.slot.get());
        }
        self.slot.set(self.slot.get().wrapping_add(1));
        self.instant.set(self.instant.get() + Ticks::new(self.slot_ticks.get().into()));
        self.await_slot();
    }

    #[event(send_at)]
    fn send_done(&self, frame: MessageBuf, result: Result<(), Error>) {
        self.frame.put(frame);
        if result.is_ok() {
            self.slots().sent();
        }
    }

    #[command(slots)]
    fn shortest_slot(&self, longest_record: u8) -> Option<u16> {
        self.lead_and_slot(longest_record).map(|(_, slot)| slot as u16)
    }

    /// How early the longest frame must be built, and the ticks from then until it has left.
    fn lead_and_slot(&self, longest_record: u8) -> Option<(Ticks<Khz32>, u32)> {
        let payload = longest_record.checked_add(HEADER_LEN as u8).filter(|len| usize::from(*len) <= PAYLOAD)?;
        let lead = self.timing().send_lead(payload).get() + PREPARATION;
        Some((Ticks::new(lead), lead + Message::air_time(payload).get()))
    }

    /// How early a frame of `cycle` must be built, if the longest leaves time for that in a slot.
    fn lead_for(&self, cycle: &Cycle, slot_ticks: u16) -> Option<Ticks<Khz32>> {
        self.lead_and_slot(cycle.longest_record).filter(|(_, slot)| *slot <= slot_ticks.into()).map(|(lead, _)| lead)
    }

    fn begin_grid(&self) {
        self.slot.set(0);
        self.instant.set(self.timer().now() + self.lead.get());
        self.await_slot();
    }

    fn await_slot(&self) {
        let now = self.timer().now();
        let wait = (self.instant.get() - self.lead.get()).offset_from(now).max(0);
        self.timer().start_one_shot_at(now, Ticks::new(wait as u32));
    }

    fn send_slot(&self) -> bool {
        let Some(mut frame) = self.frame.take() else { return false };
        let sent = match self.build(&mut frame) {
            Some(()) => self.send_at().send_at(self.instant.get(), frame),
            None => Error::Fail.refuse(frame),
        };
        sent.map_err(|refused| self.frame.put(refused.message)).is_ok()
    }

    fn build(&self, frame: &mut Message) -> Option<()> {
        let (cycle, slot, slot_ticks) = (self.records().cycle()?, self.slot.get(), self.slot_ticks.get());
        self.lead.set(self.lead_for(&cycle, slot_ticks)?);
        let Cycle { sequence_id, log_length, .. } = cycle;
        let rank = reverse_bits(log_length, slot);
        let payload = frame.resize(HEADER_LEN + usize::from(cycle.longest_record)).ok()?;
        let (header, record) = payload.split_first_chunk_mut()?;
        let written = self.records().write(rank, record)?;
        Header { sequence_id, log_length, is_copy: written.is_copy, slot_ticks, rank }.emit(cycle.key_len, header);
        frame.resize(HEADER_LEN + usize::from(written.len)).ok()?;
        frame.set_destination(BROADCAST);
        frame.set_am_type(AM_TYPE);
        frame.set_sequence(slot as u8);
        Some(())
    }
}

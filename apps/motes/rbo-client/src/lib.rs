//! Searches an RBO broadcast of either format on behalf of `rbo get`. The red LED is lit while it searches.
#![no_std]

mod paged;

use rbo_core::paged::{DATA_AM_TYPE, INDEX_AM_TYPE};
use rbo_link::{Answer, RangeRecord, RangeRequest, RangeTally, Request};
use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;
use tinywire_rbo::{AM_TYPE, AnyKey, Key, PagedReceiver, RadioSwitch, RboRange, RboRangeReceiver};
use tinywire_serial::SerialAm;
use tinywire_system::{AmReceiver, BoundedQueue, MessagePool, Mote};

use paged::{Desk, PagedErrand};
use rbo_core::paged::TableKey;

/// Messages on their way to the host. A range's records can come in consecutive slots, and a page takes four. A MicaZ
/// needs the RAM of any more for its stack.
const OUTBOXES: usize = if cfg!(target_arch = "avr") { 4 } else { 6 };

#[component]
struct Errand {
    desk: Provides<Desk>,
    boot: Uses<Boot>,
    leds: Uses<Leds>,
    serial: Uses<StdControl>,
    send: Uses<PacketSend>,
    receive: Uses<Receive>,
    rbo: Uses<RboSearch<AnyKey>>,
    range: Uses<RboRange<AnyKey>>,
    outboxes: Uses<Pool>,
    queue: Uses<Queue<MessageBuf>>,
    request: Cell<Option<u32>>,
    /// Kept, since the host can ask again.
    answer: Buffer<MAX_PAYLOAD>,
    generation: Cell<u8>,
    records: Cell<u32>,
    is_sending: Cell<bool>,
}

#[handlers]
impl Errand {
    #[event(boot)]
    fn booted(&self) {
        let _ = self.serial().start();
    }

    #[event(receive)]
    fn receive(&self, message: MessageBuf) -> MessageBuf {
        if let Some(Request { id, key }) = Request::parse(&message)
            && let Some(key) = AnyKey::read(key)
            && self.begin(id)
        {
            self.rbo().search(key);
        } else if let Some(RangeRequest { id, first, last }) = RangeRequest::parse(&message)
            && let Some((first, last)) = AnyKey::read(first).zip(AnyKey::read(last))
            && self.begin(id)
        {
            self.range().search(first, last);
        } else {
            return self.desk().other_request(message);
        }
        message
    }

    #[command(desk)]
    fn open(&self, id: u32) -> bool {
        self.begin(id)
    }

    #[command(desk)]
    fn close(&self, status: SearchStatus, value: &[u8]) {
        self.set_answer(Some(status), value);
    }

    #[command(desk)]
    fn send(&self, message: MessageBuf) {
        self.queue_up(message);
    }

    #[event(rbo)]
    fn search_done(&self, _key: AnyKey, status: SearchStatus, value: &[u8]) {
        self.set_answer(Some(status), value);
    }

    #[event(range)]
    fn record(&self, key: AnyKey, value: &[u8]) {
        self.records.set(self.records.get().wrapping_add(1));
        let record = RangeRecord { id: self.id(), generation: self.generation.get(), key: key.as_bytes(), value };
        self.enqueue(|message| record.emit(message).ok());
    }

    #[event(range)]
    fn changed(&self) {
        self.generation.set(self.generation.get().wrapping_add(1));
        self.records.set(0);
    }

    #[event(range)]
    fn cycle_done(&self, _missed_slots: u32) {}

    #[event(range)]
    fn range_done(&self, status: SearchStatus, missed_slots: u32) {
        let tally = RangeTally { generation: self.generation.get(), records: self.records.get(), missed_slots };
        self.set_answer(Some(status), &tally.to_bytes());
    }

    #[event(send)]
    fn send_done(&self, message: MessageBuf, _result: Result<(), Error>) {
        self.is_sending.set(false);
        self.recycle(message);
    }

    #[task]
    fn send_next(&self) {
        let Some(message) = (!self.is_sending.get()).then(|| self.queue().dequeue()).flatten() else { return };
        match self.send().send(message) {
            Ok(()) => self.is_sending.set(true),
            Err(refused) => self.recycle(refused.message),
        }
    }

    /// Answers a request, and says whether it is a new one.
    #[inline(never)]
    fn begin(&self, id: u32) -> bool {
        if self.request.replace(Some(id)) == Some(id) {
            self.reply();
            return false;
        }
        // A result that is already queued belongs to the last request.
        self.rbo().stop();
        self.range().stop();
        self.desk().superseded();
        self.records.set(0);
        self.set_answer(None, &[]);
        true
    }

    fn id(&self) -> u32 {
        self.request.get().unwrap_or(0)
    }

    #[inline(never)]
    fn set_answer(&self, status: Option<SearchStatus>, value: &[u8]) {
        // It fits, since the RBO header and key were longer than what precedes the value here.
        self.answer.with(|message| Answer { id: self.id(), status, value }.emit(message));
        self.leds().set(status.is_none().into());
        self.reply();
    }

    fn reply(&self) {
        self.enqueue(|message| {
            message.set_am_type(Answer::AM_TYPE);
            self.answer.with(|answer| message.set_payload(answer.payload()))?.ok()
        });
    }

    /// With no buffer free, nothing is sent: the host asks again for an answer, and counts the records.
    fn enqueue(&self, fill: impl FnOnce(&mut Message) -> Option<()>) {
        let Some(mut message) = self.outboxes().get() else { return };
        if fill(&mut message).is_some() { self.queue_up(message) } else { self.recycle(message) }
    }

    #[inline(never)]
    fn queue_up(&self, message: MessageBuf) {
        match self.queue().enqueue(message) {
            Ok(()) => _ = self.post_send_next(),
            Err(message) => self.recycle(message),
        }
    }

    fn recycle(&self, message: MessageBuf) {
        let _ = self.outboxes().put(message);
        self.post_send_next();
    }
}

configuration! {
    /// The app, on any platform.
    pub struct App<P: Platform> {
        mote: Mote<P>,
        errand: Errand,
        outboxes: MessagePool<OUTBOXES, MAX_PAYLOAD>,
        queue: BoundedQueue<MessageBuf, OUTBOXES>,
        paged_errand: PagedErrand,
        rbo: RboRangeReceiver<AnyKey>,
        paged: PagedReceiver<TableKey>,
        switch: RadioSwitch,
        am: AmReceiver,
        radio: P::Radio<MAX_PAYLOAD>,
        serial: SerialAm<P>,
    }
    errand.boot -> mote.boot;
    errand.leds -> mote.leds;
    errand.serial -> serial.control;
    errand.send -> serial.send;
    errand.receive -> serial.receive;
    errand.rbo -> rbo.search;
    errand.range -> rbo.range;
    errand.outboxes -> outboxes.pool;
    errand.queue -> queue.queue;
    paged_errand.desk -> errand.desk;
    paged_errand.outboxes -> outboxes.pool;
    paged_errand.table -> paged.table;
    paged_errand.search -> paged.search;
    paged_errand.range -> paged.range;
    paged_errand.pages -> paged.range_pages;
    rbo.radio -> switch.user[unique()];
    rbo.receive -> am.receive[AM_TYPE];
    rbo.timing -> radio.timing;
    paged.radio -> switch.user[unique()];
    paged.receive -> am.receive[INDEX_AM_TYPE];
    paged.receive -> am.receive[DATA_AM_TYPE];
    paged.timing -> radio.timing;
    switch.radio -> radio.control;
    am.link -> radio.receive;
    am.config -> radio.config;
}

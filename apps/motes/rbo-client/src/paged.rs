//! The requests of the paged format.

use core::cmp::Ordering;

use rbo_core::paged::{Heading, Index, MAX_DATA_FRAMES, TAG_LEN, TableKey};
use rbo_link::{PagedRequest, Probe, RangeData, RangeEnd, RangePage};
use tinywire::prelude::*;
use tinywire_rbo::{Key, LongKey, RangePages, RboRange, RboTable};

/// Keeps the one request that is under way, of either format, and answers the host.
#[interface]
pub trait Desk {
    /// Answers a request, and says whether it is a new one.
    #[command]
    fn open(&self, id: u32) -> bool;
    /// Gives that request its result.
    #[command]
    fn close(&self, status: SearchStatus, value: &[u8]);
    /// Sends a message from the pool of outboxes.
    #[command]
    fn send(&self, message: MessageBuf);
    /// A message that is no classic request.
    #[event]
    fn other_request(&self, message: MessageBuf) -> MessageBuf;
    /// A new request has come.
    #[event]
    fn superseded(&self);
}

/// The link's parsers refuse a key that is too long.
fn table_key(bytes: &[u8], is_text: bool) -> TableKey {
    TableKey { bytes: LongKey::new(bytes).unwrap_or(LongKey::ZERO), is_text }
}

#[component]
pub struct PagedErrand {
    desk: Uses<Desk>,
    outboxes: Uses<Pool>,
    table: Uses<RboTable>,
    search: Uses<RboSearch<TableKey>>,
    range: Uses<RboRange<TableKey>>,
    pages: Uses<RangePages>,
    /// From the last `RangeEnd`.
    range_id: Cell<Option<u32>>,
    slots: Cell<u32>,
    #[initial(Cell::new(TableKey::ZERO))]
    last: Cell<TableKey>,
    reported_pages: Cell<u16>,
}

#[handlers]
impl PagedErrand {
    #[event(desk)]
    fn other_request(&self, mut message: MessageBuf) -> MessageBuf {
        self.take_up(&message);
        // The buffer goes round, and may have held the secret.
        let len = message.payload().len();
        let _ = message.resize(len).map(|payload| payload.fill(0));
        message
    }

    #[event(desk)]
    fn superseded(&self) {
        self.search().stop();
        self.range().stop();
    }

    #[event(search)]
    fn search_done(&self, _key: TableKey, status: SearchStatus, value: &[u8]) {
        self.desk().close(status, value);
    }

    /// A page can hold more records than there are outboxes, so the host gets its frames instead.
    #[event(range)]
    fn record(&self, _key: TableKey, _value: &[u8]) {}

    #[event(range)]
    fn changed(&self) {}

    #[event(range)]
    fn cycle_done(&self, _missed_slots: u32) {}

    #[event(range)]
    fn range_done(&self, status: SearchStatus, _missed_slots: u32) {
        self.desk().close(status, &[]);
    }

    /// Half a page is of no use to the host, and would only keep the line busy.
    #[event(pages)]
    fn skips(&self, index: &Index<'_>) -> bool {
        self.outboxes().size() <= index.frames.into()
            || self.slots.get() & RangeEnd::bit_for(index.heading.log_length, index.heading.rank) == 0
    }

    #[event(pages)]
    fn heard(&self, index: &Index<'_>, side: Ordering, payloads: &[&[u8]; MAX_DATA_FRAMES]) {
        self.report(&index.heading, side, payloads);
    }

    /// Each step that copies a key has a stack frame of its own, so that they do not add up.
    #[inline(never)]
    fn take_up(&self, message: &Message) {
        if let Some(Probe { id }) = Probe::parse(message) {
            if self.desk().open(id) {
                self.desk().close(SearchStatus::Success, &[]);
            }
        } else if let Some(end) = RangeEnd::parse(message) {
            self.prepare_range(end);
        } else if let Some(request) = PagedRequest::parse(message)
            && (!request.is_range || self.range_id.get() == Some(request.id))
            && self.desk().open(request.id)
        {
            self.table().set_table(request.table, &request.secret);
            if request.is_range { self.begin_range(&request) } else { self.begin_search(&request) }
        }
    }

    #[inline(never)]
    fn prepare_range(&self, end: RangeEnd<'_>) {
        let RangeEnd { id, slots, last } = end;
        // The pages of the last range must not go out under this id.
        if self.range_id.replace(Some(id)) != Some(id) {
            self.range().stop();
        }
        self.slots.set(slots);
        self.last.set(table_key(last, false));
    }

    #[inline(never)]
    fn begin_range(&self, request: &PagedRequest<'_>) {
        self.range().search(table_key(request.key, request.is_text), self.last.get());
    }

    #[inline(never)]
    fn begin_search(&self, request: &PagedRequest<'_>) {
        self.search().search(table_key(request.key, request.is_text));
    }

    #[inline(never)]
    fn report(&self, heading: &Heading, side: Ordering, payloads: &[&[u8]]) {
        let (id, mut frames) = (self.range_id.get().unwrap_or(0), 0);
        let number = self.reported_pages.replace(self.reported_pages.get().wrapping_add(1));
        for (body, _) in payloads.iter().filter_map(|payload| payload.split_last_chunk::<TAG_LEN>()) {
            self.send(|message| RangeData { id, number, body }.emit(message));
            frames += 1;
        }
        let Heading { log_length, layout_age, edition, rank, .. } = *heading;
        self.send(|message| {
            RangePage { id, number, frames, side, log_length, layout_age, edition, rank }.emit(message)
        });
    }

    /// With no buffer free, nothing is sent, and the host asks for the page again.
    fn send(&self, emit: impl FnOnce(&mut Message) -> Result<(), Error>) {
        if let Some(mut message) = self.outboxes().get() {
            // It fits, since a tag is longer than what precedes a frame here.
            let _ = emit(&mut message);
            self.desk().send(message);
        }
    }
}

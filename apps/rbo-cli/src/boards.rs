//! The shortest slot that a serial line can feed, and that a board's gateway can fill.

use std::time::Duration;

use rbo_core::HEADER_LEN;
use rbo_core::paged::{Heading, TAG_LEN};
use rbo_link::PageLimits;
use tinywire::{MAX_PAYLOAD, Message};
pub use tinywire_port::figures::{ALL as BOARDS, Figures as Board};
use tinywire_rbo::{Edition, Records};

use crate::ticks::TICKS_PER_SECOND;

/// A start bit, eight bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;
/// Two flags, the protocol byte, the message's header and the checksum.
const MESSAGE_BYTES: usize = 2 + 1 + 8 + 2;
/// With a `Record`'s own fields.
const FRAMING_BYTES: usize = MESSAGE_BYTES + 8;
/// The slot number, the sequence id and the checksum change, so each of their bytes may need an escape.
const CHANGING_BYTES: usize = 4 + 2 + 2;
/// For escapes in a page's heading, tags and framing, which change. The mean is a tenth of this.
const ESCAPES_IN_A_FRAME: usize = 1;
/// A gateway's status costs it about as much as reading this many bytes.
const STATUS_COST: usize = 32;
/// The spare capacity with which the host refills the gateway's window after a stall.
const MARGIN_PERCENT: u64 = 10;

/// What a board's gateway would report as `shortest_slot`: the time to read a record, and to build, load and send its
/// frame.
pub fn gateway_ticks(board: &Board, longest_record: u8) -> u32 {
    const PREPARATION: u32 = 24;
    let payload = HEADER_LEN as u8 + longest_record;
    let reading = board.read_time * (u32::from(longest_record) + (FRAMING_BYTES + CHANGING_BYTES) as u32) / 32;
    reading + PREPARATION + (board.send_lead)(payload) + Message::air_time(payload).get()
}

/// What a board's gateway would report as its limits.
pub fn page_limits(board: &Board) -> PageLimits {
    let (lead, reading) = ((board.send_lead)(MAX_PAYLOAD as u8) as u8, board.read_time as u8);
    PageLimits {
        baud: board.baud,
        gap_ticks: lead + reading / 32 * 32,
        frame_ticks: lead,
        read_ticks: reading - reading / 4,
    }
}

/// The most bytes that any of these records can take on the line.
pub fn longest_frame(records: &dyn Records) -> usize {
    let lengths =
        (0..records.count()).map(|index| records.record(index)).map(|(key, value)| escaped(key) + escaped(value));
    FRAMING_BYTES + CHANGING_BYTES + lengths.max().unwrap_or(0)
}

fn escaped(bytes: &[u8]) -> usize {
    bytes.len() + bytes.iter().filter(|byte| matches!(byte, 0x7D | 0x7E)).count()
}

/// What a page asks of the line and the gateway.
#[derive(Clone, Copy, Default)]
pub struct PageLoad {
    pub frames: usize,
    /// On the line.
    pub bytes: usize,
}

impl PageLoad {
    /// The most that any page asks. It builds them all, and does not depend on the secret or the edition's number.
    pub fn of(edition: &Edition) -> Self {
        (0..1 << edition.log_length()).map(|rank| edition.untagged_page(rank)).fold(Self::default(), |most, page| {
            let on_line = |(number, frame): (usize, &Vec<u8>)| {
                let heading = if number == 0 { Heading::LEN } else { 0 };
                MESSAGE_BYTES + ESCAPES_IN_A_FRAME + heading + escaped(&frame[heading..]) + TAG_LEN
            };
            Self {
                frames: most.frames.max(page.len()),
                bytes: most.bytes.max(page.iter().enumerate().map(on_line).sum()),
            }
        })
    }

    /// The shortest slot in which the line carries it.
    pub fn line_ticks(self, limits: &PageLimits) -> u32 {
        line_ticks(self.bytes, limits.baud)
    }

    /// The gateway's time to read and send it.
    pub fn busy_ticks(self, limits: &PageLimits) -> u32 {
        (self.bytes * usize::from(limits.read_ticks) / 32 + self.frames * usize::from(limits.frame_ticks)) as u32
    }

    /// The shortest slot in which the gateway does that, and reports.
    pub fn gateway_ticks(self, limits: &PageLimits) -> u32 {
        Self { bytes: self.bytes + STATUS_COST, ..self }.busy_ticks(limits)
    }
}

pub fn line_time(bytes: usize, baud: u32) -> Duration {
    Duration::from_secs(bytes as u64 * BITS_PER_BYTE) / baud.max(1)
}

/// The shortest slot in which the line carries a frame of this many bytes, with its margin.
pub fn line_ticks(frame_bytes: usize, baud: u32) -> u32 {
    let bits = frame_bytes as u64 * BITS_PER_BYTE;
    (bits * TICKS_PER_SECOND * (100 + MARGIN_PERCENT)).div_ceil(100 * u64::from(baud.max(1))) as u32
}

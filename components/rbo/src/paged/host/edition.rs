//! One state of a table, ready to go on air.

use core::fmt;
use core::ops::Range;
use std::boxed::Box;
use std::sync::Arc;
use std::vec::Vec;

use rbo_core::paged::{Heading, MAX_KEY_LEN, MAX_RECORD_LEN, TAG_LEN};
use tinywire::{Message, Secret};

use super::frames::{self, Signer};
use super::layout::{SPARE_TO_KEEP, Shape, Starts};
use super::sizes::Sizes;
use crate::Records;

/// Between two frames, a slow receiver must begin to empty its radio.
const LEAST_GAP_TICKS: u16 = 15;
/// A TelosB's time to read an index frame, plan its sleep and start its radio again, and to check 16 bytes of it.
const TURNAROUND_TICKS: u32 = 260;
const BLOCK_TICKS: u32 = 56;

/// What all the editions of a table have in common.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PageFormat {
    /// The table's id.
    pub table: u16,
    /// The secret that its receivers have too.
    pub secret: Secret,
    /// The length of every key, or `None` for receivers whose keys are [`LongKey`](crate::LongKey)s.
    pub key_len: Option<u8>,
    /// The ticks that the sender needs from the end of one frame to the start of the next, which is at most 360.
    /// At first it is the least that receivers allow, which suits the mock radio.
    pub gap_ticks: u16,
}

impl PageFormat {
    /// The format of a table whose keys have `key_len` bytes, or with `None` any length.
    pub fn new(table: u16, secret: Secret, key_len: Option<u8>) -> Self {
        Self { table, secret, key_len, gap_ticks: LEAST_GAP_TICKS }
    }

    /// From the start of a frame to the start of the next, in units of two ticks.
    fn spacing(&self, payload_len: usize) -> u32 {
        (Message::air_time(payload_len as u8).get() + u32::from(self.gap_ticks.max(LEAST_GAP_TICKS))).div_ceil(2)
    }
}

/// Why a table cannot go on air in pages. Records count from 0, in the order of their keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`Display` says what each means")]
pub enum PackError {
    Unsorted { index: u32 },
    KeyLength { index: u32, len: usize },
    RecordLength { index: u32, len: usize },
    TooManyPages,
    GapTooLong,
    SlotTooShort { shortest: u16 },
    NoLaterEdition,
}

impl fmt::Display for PackError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unsorted { index } => write!(f, "the key of record {index} is below the one before it"),
            Self::KeyLength { index, len } => {
                write!(
                    f,
                    "the key of record {index} has {len} bytes, and must have the table's length, from 1 to {MAX_KEY_LEN}"
                )
            }
            Self::RecordLength { index, len } => {
                write!(f, "record {index} has {len} bytes of key and value, and a page takes {MAX_RECORD_LEN}")
            }
            Self::TooManyPages => f.write_str("the table needs more than 2^23 pages"),
            Self::GapTooLong => f.write_str("the sender needs longer between frames than an index frame can state"),
            Self::SlotTooShort { shortest } => write!(f, "these pages need a slot of at least {shortest} ticks"),
            Self::NoLaterEdition => f.write_str("the edition on air is the highest that there can be"),
        }
    }
}

impl core::error::Error for PackError {}

/// Where a page begins.
#[derive(Clone)]
struct Fence {
    bytes: Box<[u8]>,
    /// The edition since which the page has had this fence and the next.
    since: u32,
}

/// A table cut into pages, under one edition number. Clones share the records.
///
/// ```
/// use std::sync::Arc;
/// use tinywire::Secret;
/// use tinywire_rbo::{Edition, PageFormat};
///
/// let format = PageFormat::new(7, Secret::new(*b"only for a test!"), None);
/// let monday = Edition::new(Arc::new(vec![("apple", "0.40"), ("pear", "0.55")]), 100, format)?;
/// let tuesday = monday.next(Arc::new(vec![("apple", "0.35"), ("pear", "0.55")]), 0)?;
/// assert_eq!((tuesday.number(), tuesday.log_length(), tuesday.page(0).len()), (101, 0, 2));
/// # Ok::<(), tinywire_rbo::PackError>(())
/// ```
#[derive(Clone)]
pub struct Edition {
    records: Arc<dyn Records>,
    sizes: Arc<Sizes>,
    starts: Arc<Starts>,
    fences: Arc<[Fence]>,
    shape: Shape,
    /// How many records the shape was chosen for.
    shaped_for: u32,
    format: PageFormat,
    signer: Signer,
    number: u32,
    slot_ticks: u16,
}

impl Edition {
    /// The shortest cycle that holds `records`, in the shortest slots. The keys may differ in length, and may repeat.
    ///
    /// Receivers refuse a number below any that they have accepted, and take an equal one to mean the same table. So a
    /// sender that restarts must use a higher one, such as the seconds since 1970.
    pub fn new(records: Arc<dyn Records>, number: u32, format: PageFormat) -> Result<Self, PackError> {
        let sizes = Arc::new(Sizes::new(&*records, format.key_len)?);
        let (shape, starts) = Shape::tightest(&sizes).ok_or(PackError::TooManyPages)?;
        if format.spacing(shape.data_len.max(shape.index_len)) > u8::MAX.into() {
            return Err(PackError::GapTooLong);
        }
        let fences = shortest_fences(&*records, &sizes, &starts, number).into();
        let (shaped_for, signer, starts) = (records.count(), Signer::new(&format.secret), Arc::new(starts));
        let edition = Self { records, sizes, starts, fences, shape, shaped_for, format, signer, number, slot_ticks: 0 };
        Ok(Self { slot_ticks: edition.shortest_slot(), ..edition })
    }

    /// This edition's successor. Its number is `number`, or this one's plus one if that is more.
    ///
    /// As far as they allow, keys stay on their pages and the slot keeps its length, so that receivers lose no time.
    pub fn next(&self, records: Arc<dyn Records>, number: u32) -> Result<Self, PackError> {
        let number = number.max(self.number.checked_add(1).ok_or(PackError::NoLaterEdition)?);
        let sizes = Arc::new(Sizes::new(&*records, self.format.key_len)?);
        if records.count() >= self.shaped_for / 2 && self.shape.has_room_for(&sizes, SPARE_TO_KEEP) {
            let (wanted, has_moved) = self.starts_in(&*records);
            let kept = Self { records: records.clone(), sizes, starts: Arc::new(wanted), number, ..self.clone() };
            if !has_moved && kept.is_sound() {
                return Ok(kept);
            }
            if let Some(starts) = self.shape.lay_out(&kept.sizes, &kept.starts) {
                return Ok(kept.moved_to(starts, has_moved));
            }
        }
        Self::new(records, number, self.format.clone())
    }

    /// The same pages in slots of this many ticks of 1/32768 s.
    pub fn with_slot(self, slot_ticks: u16) -> Result<Self, PackError> {
        let shortest = self.shortest_slot();
        if slot_ticks < shortest { Err(PackError::SlotTooShort { shortest }) } else { Ok(Self { slot_ticks, ..self }) }
    }

    /// The shortest slot that holds a page, and lets a TelosB check one index frame and still wake for the next.
    pub fn shortest_slot(&self) -> u16 {
        let Shape { index_len, data_frames, data_len, .. } = self.shape;
        let sending = 2 * (self.format.spacing(index_len) + data_frames as u32 * self.format.spacing(data_len));
        let checking = BLOCK_TICKS * (1 + index_len - TAG_LEN).div_ceil(16) as u32;
        sending.max(Message::air_time(index_len as u8).get() + checking + TURNAROUND_TICKS) as u16
    }

    /// The slot's length, in 1/32768 s.
    pub fn slot_ticks(&self) -> u16 {
        self.slot_ticks
    }

    /// The edition's number.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// k, for a cycle of 2^k pages.
    pub fn log_length(&self) -> u8 {
        self.shape.log_length
    }

    /// The longest payload that each frame of a page can have, the index first.
    #[doc(hidden)]
    pub fn longest_frames(&self) -> Vec<usize> {
        [self.shape.index_len]
            .into_iter()
            .chain(core::iter::repeat_n(self.shape.data_len, self.shape.data_frames))
            .collect()
    }

    /// The page that proves whether the table has `key`.
    #[doc(hidden)]
    pub fn rank_of(&self, key: &[u8]) -> u32 {
        self.fences.partition_point(|fence| *fence.bytes <= *key) as u32 - 1
    }

    /// The payloads of a page's frames, the index first. The rank counts modulo 2^k.
    pub fn page(&self, rank: u32) -> Vec<Vec<u8>> {
        let mut page = self.untagged_page(rank);
        self.signer.sign(&mut page);
        page
    }

    /// The length of a page's index frame, with its tag.
    #[doc(hidden)]
    pub fn index_len(&self, rank: u32) -> usize {
        Heading::LEN + self.fences_of(rank as usize).len() + TAG_LEN
    }

    /// A page whose frames lack their tags, which take most of the time to make.
    #[doc(hidden)]
    pub fn untagged_page(&self, rank: u32) -> Vec<Vec<u8>> {
        let rank = rank as usize % self.shape.pages();
        let fences = self.fences_of(rank);
        let heading = Heading {
            table: self.format.table,
            edition: self.number,
            layout_age: (self.number - self.fences[rank].since).try_into().unwrap_or(u16::MAX),
            log_length: self.shape.log_length,
            rank: rank as u32,
            slot_ticks: self.slot_ticks,
            key_len: self.format.key_len.unwrap_or(0),
            first: self.format.spacing(Heading::LEN + fences.len() + TAG_LEN) as u8,
            stride: self.format.spacing(self.shape.data_len) as u8,
        };
        let mut page = Vec::from([[&heading.to_bytes()[..], &fences].concat()]);
        for (place, records) in (0..).zip(self.frames_of(rank)) {
            page.push(frames::data(place, &Vec::from_iter(records.map(|index| self.records.record(index as u32)))));
        }
        page
    }

    fn frames_of(&self, rank: usize) -> impl Iterator<Item = Range<usize>> {
        self.sizes.frames(self.starts[rank] as usize..self.starts[rank + 1] as usize, self.shape.data_len)
    }

    fn fences_of(&self, rank: usize) -> Vec<u8> {
        let mut fences = Vec::from([&*self.fences[rank].bytes]);
        fences.extend(self.frames_of(rank).skip(1).map(|frame| fence(&*self.records, &self.sizes, frame.start)));
        fences.extend(self.fences.get(rank + 1).map(|upper| &*upper.bytes));
        frames::fences(&fences)
    }

    /// Keeps the fences of the pages that start where they did, unless all count as moved, or that does not work out.
    fn moved_to(&self, starts: Starts, have_all_moved: bool) -> Self {
        let mut fences = shortest_fences(&*self.records, &self.sizes, &starts, self.number);
        let all_new = Self { starts: Arc::new(starts), fences: fences.clone().into(), ..self.clone() };
        let has_stayed = |rank: usize| !have_all_moved && all_new.starts[rank] == self.starts[rank];
        for (rank, fence) in fences.iter_mut().enumerate().filter(|(rank, _)| has_stayed(*rank)) {
            let since = if has_stayed(rank + 1) { self.fences[rank].since } else { self.number };
            *fence = Fence { since, ..self.fences[rank].clone() };
        }
        Some(Self { fences: fences.into(), ..all_new.clone() }).filter(Self::is_sound).unwrap_or(all_new)
    }

    fn is_sound(&self) -> bool {
        self.fences.is_sorted_by_key(|fence| &fence.bytes) && (0..self.shape.pages()).all(|rank| self.fits(rank))
    }

    fn fits(&self, rank: usize) -> bool {
        self.frames_of(rank).nth(self.shape.data_frames).is_none()
            && self.index_len(rank as u32) <= self.shape.index_len
    }

    /// Where this edition's fences cut other records, and whether that puts any of them on another page.
    fn starts_in(&self, records: &dyn Records) -> (Starts, bool) {
        let (old, count) = (&*self.records, records.count());
        if count == old.count() && (0..count).all(|index| records.record(index).0 == old.record(index).0) {
            return (Starts::clone(&self.starts), false);
        }
        let mut start = 0;
        let start_at = |fence: &[u8]| {
            start = (start..count).find(|index| records.record(*index).0 >= fence).unwrap_or(count);
            start
        };
        let lower = || self.fences.iter().map(|fence| &*fence.bytes);
        // A fence says nothing of how many records with its very key lie before it.
        let splits_equals = |(fence, start): (&[u8], &u32)| *start > 0 && old.record(start - 1).0 == fence;
        (lower().map(start_at).chain([count]).collect(), lower().zip(self.starts.iter()).any(splits_equals))
    }
}

fn fence<'a>(records: &'a dyn Records, sizes: &Sizes, start: usize) -> &'a [u8] {
    if start == 0 { &[] } else { &records.record(start as u32).0[..sizes.fence_len(start)] }
}

fn shortest_fences(records: &dyn Records, sizes: &Sizes, starts: &[u32], since: u32) -> Vec<Fence> {
    starts.windows(2).map(|page| Fence { bytes: fence(records, sizes, page[0] as usize).into(), since }).collect()
}

impl fmt::Debug for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "edition {} of table {}", self.number, self.format.table)
    }
}

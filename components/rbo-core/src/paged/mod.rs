//! The paged format, in which a slot carries a page of records: an [`Index`] frame, then up to three [`Data`] frames.
//!
//! These types only read frames. Nothing in one may be believed until its tag has been checked.

mod data;
mod guess;
mod index;
mod table_key;

use core::cmp::Ordering;

pub use data::{Data, OWN_LENGTHS, Record};
pub use guess::Guess;
pub use index::{Heading, Index};
pub use table_key::TableKey;

/// The Active Message type of index frames.
pub const INDEX_AM_TYPE: u8 = 0xBA;
/// The Active Message type of data frames.
pub const DATA_AM_TYPE: u8 = 0xBB;
/// The bytes of the tag that ends each frame.
pub const TAG_LEN: usize = 8;
/// The most data frames in a page.
pub const MAX_DATA_FRAMES: usize = 3;
/// The longest key.
pub const MAX_KEY_LEN: usize = 64;
/// The most bytes in a key and its value together.
pub const MAX_RECORD_LEN: usize = 102;
/// The largest k: a cycle has at most 2^23 pages.
pub const MAX_LOG_LENGTH: u8 = 23;

/// Splits off a string that a byte of length precedes.
fn split_counted(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&len, rest) = bytes.split_first()?;
    rest.split_at_checked(len.into())
}

/// Compares `prefix` and `suffix`, joined, with `key`.
#[inline(never)]
fn compare(prefix: &[u8], suffix: &[u8], key: &[u8]) -> Ordering {
    let mut key = key.iter();
    for part in [prefix, suffix] {
        for byte in part {
            match key.next() {
                Some(other) if byte == other => {}
                Some(other) if byte < other => return Ordering::Less,
                _ => return Ordering::Greater,
            }
        }
    }
    if key.next().is_some() { Ordering::Less } else { Ordering::Equal }
}

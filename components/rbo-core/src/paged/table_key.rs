//! One type for the keys of any table, for a receiver that learns their kind at run time.

use core::fmt;

use crate::{Key, LongKey};

/// A key that knows what kind of table it is meant for, so that in another it does not pass for absent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TableKey {
    /// The key itself.
    pub bytes: LongKey,
    /// Whether its table's keys may differ in length.
    pub is_text: bool,
}

impl TableKey {
    /// A key for a table whose keys have `key_len` bytes, or any number. It is `None` if the bytes do not fit that.
    pub fn new(bytes: &[u8], key_len: Option<u8>) -> Option<Self> {
        let bytes = LongKey::new(bytes).filter(|_| key_len.is_none_or(|len| bytes.len() == len.into()))?;
        Some(Self { bytes, is_text: key_len.is_none() })
    }
}

impl Key for TableKey {
    const LEN: usize = <LongKey>::LEN;
    const ZERO: Self = Self { bytes: LongKey::ZERO, is_text: false };

    /// A classic receiver compares what it reads with its own key, so this must be of that kind.
    fn read(bytes: &[u8]) -> Option<Self> {
        LongKey::new(bytes).map(|bytes| Self { bytes, is_text: false })
    }

    fn write(&self, out: &mut [u8]) {
        self.bytes.write(out);
    }

    fn len_on_air(&self) -> usize {
        self.bytes.len_on_air()
    }

    fn common_len(&self) -> Option<usize> {
        (!self.is_text).then(|| self.len_on_air())
    }
}

/// A trace shows a key as a receiver with the table's own type of key would.
impl fmt::Debug for TableKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.common_len() {
            Some(..=8) => self.bytes.as_bytes().iter().fold(0, |number, &byte| number << 8 | u64::from(byte)).fmt(f),
            Some(_) => self.bytes.as_bytes().fmt(f),
            None => self.bytes.fmt(f),
        }
    }
}

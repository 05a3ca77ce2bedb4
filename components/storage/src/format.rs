//! The bytes on flash. The manual's page on byte formats describes them.

use crate::layout::Span;

/// The most bytes in a log's record, or in a stored value.
pub const MAX_RECORD: usize = 512;

const MAGIC: [u8; 4] = *b"TWst";
const VERSION: u8 = 1;
pub const WORD: u32 = 4;
pub const ERASED_WORD: [u8; 4] = [0xFF; 4];
/// The flash that the longest record takes.
pub const LONGEST: u32 = footprint(MAX_RECORD as u16) as u32;

/// What a volume holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Config = 1,
    Linear = 2,
    Circular = 3,
}

/// CRC-32, as in Ethernet and zip.
#[derive(Clone, Copy, tinywire::Initial)]
pub struct Checksum {
    /// The register, inverted, so that it starts and ends as it is.
    pub value: u32,
}

impl Checksum {
    pub fn of(bytes: &[u8]) -> Self {
        Self { value: 0 }.then(bytes)
    }

    #[inline(never)]
    pub fn then(self, bytes: &[u8]) -> Self {
        let mut register = !self.value;
        for byte in bytes {
            register ^= u32::from(*byte);
            for _ in 0..8 {
                register = if register & 1 == 0 { register >> 1 } else { register >> 1 ^ 0xEDB8_8320 };
            }
        }
        Self { value: !register }
    }
}

/// The start of each sector that is in use, as words: the magic, the version and kind, the span, the sector's position,
/// the volume's tail, and the checksum. Every version keeps the first six bytes.
pub struct Label(pub [[u8; 4]; 6]);

/// Its bytes.
pub const LABEL_LEN: usize = size_of::<Label>();

/// Whose a sector is.
pub enum Owner {
    /// It is erased, torn or another system's.
    Nobody,
    ThisVolume,
    OtherVolume,
    UnknownVersion,
}

// Inlined, each of these two takes a 16-bit mote 30 bytes.

#[inline(never)]
pub fn put_word(word: &mut [u8; 4], number: u32) {
    *word = number.to_be_bytes();
}

#[inline(never)]
pub fn number_in(word: &[u8; 4]) -> u32 {
    u32::from_be_bytes(*word)
}

impl Label {
    pub const fn blank() -> Self {
        Self([[0; 4]; 6])
    }

    /// The first three words of a volume's labels.
    #[inline(always)]
    fn heading(kind: Kind, span: Span) -> [u32; 3] {
        let bounds = u32::from(span.start_kib) << 16 | u32::from(span.end_kib);
        [u32::from_be_bytes(MAGIC), u32::from_be_bytes([VERSION, !VERSION, 0, kind as u8]), bounds]
    }

    /// `position` is that of the sector's first byte, and `tail` that of the oldest sector that is still in the volume.
    #[inline(always)]
    pub fn write(&mut self, kind: Kind, span: Span, position: u32, tail: u32) {
        let [magic, version, bounds] = Self::heading(kind, span);
        self.0
            .iter_mut()
            .zip([magic, version, bounds, position, tail])
            .for_each(|(word, number)| put_word(word, number));
        let checksum = self.checksum();
        put_word(&mut self.0[5], checksum);
    }

    pub fn position(&self) -> u32 {
        number_in(&self.0[3])
    }

    pub fn tail(&self) -> u32 {
        number_in(&self.0[4])
    }

    #[inline(always)]
    pub fn owner(&self, kind: Kind, span: Span) -> Owner {
        let ([magic, version_and_kind, bounds], [version, inverted, ..]) = (Self::heading(kind, span), self.0[1]);
        // A torn write or erase moves bits one way, so it cannot turn one such pair into another.
        if number_in(&self.0[0]) != magic || version != !inverted {
            Owner::Nobody
        } else if version != VERSION {
            Owner::UnknownVersion
        } else if number_in(&self.0[5]) != self.checksum() {
            Owner::Nobody
        } else if number_in(&self.0[1]) == version_and_kind && number_in(&self.0[2]) == bounds {
            Owner::ThisVolume
        } else {
            Owner::OtherVolume
        }
    }

    fn checksum(&self) -> u32 {
        Checksum::of(self.0[..5].as_flattened()).value
    }
}

/// A record's first word. It is written by itself, so that a torn record can still be stepped over.
pub fn length_word(len: u16) -> [u8; 4] {
    let [high, low] = len.to_be_bytes();
    [high, low, !high, !low]
}

pub fn length_in(word: [u8; 4]) -> Option<u16> {
    let len = u16::from_be_bytes([word[0], word[1]]);
    (word == length_word(len) && usize::from(len) <= MAX_RECORD).then_some(len)
}

/// The flash that a record takes: its length, its bytes in whole words, and its checksum.
pub const fn footprint(len: u16) -> u16 {
    (len + 3 * WORD as u16 - 1) & !(WORD as u16 - 1)
}

//! Tables of plain values, one after the other, each behind its size in bytes: 32 bits, little-endian.

use bytemuck::CheckedBitPattern;

pub fn append(bytes: &mut Vec<u8>, tables: &[&[u8]]) {
    for table in tables {
        bytes.extend((table.len() as u32).to_le_bytes());
        bytes.extend(*table);
    }
}

/// The bytes that are still to be read.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn number(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?))
    }

    pub fn table<T: CheckedBitPattern>(&mut self) -> Option<&'a [T]> {
        let size = self.number()? as usize;
        bytemuck::checked::try_cast_slice(self.0.split_off(..size)?).ok()
    }
}

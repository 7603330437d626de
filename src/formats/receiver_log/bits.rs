//! Fields of binary messages. A field beyond a message's end reads as zero.

/// Big-endian bit fields, as satellites and RTCM send them.
#[derive(Clone, Copy)]
pub struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    /// Up to 32 bits.
    pub fn unsigned(&mut self, count: usize) -> u32 {
        let byte = |offset| self.bytes.get(self.position / 8 + offset).copied().unwrap_or(0);
        let window = (0..5).fold(0u64, |window, offset| window << 8 | byte(offset) as u64);
        let value = window >> (40 - self.position % 8 - count) & ((1 << count) - 1);
        self.position += count;
        value as u32
    }

    /// In two's complement.
    pub fn signed(&mut self, count: usize) -> i32 {
        (self.unsigned(count) << (32 - count)) as i32 >> (32 - count)
    }

    /// A signed field in steps of two to a power.
    pub fn scaled(&mut self, count: usize, power: i32) -> f64 {
        self.signed(count) as f64 * 2f64.powi(power)
    }

    pub fn scaled_unsigned(&mut self, count: usize, power: i32) -> f64 {
        self.unsigned(count) as f64 * 2f64.powi(power)
    }

    /// Radians from a signed field of semicircles.
    pub fn angle(&mut self, count: usize, power: i32) -> f64 {
        self.scaled(count, power) * std::f64::consts::PI
    }

    pub fn skip(&mut self, count: usize) -> &mut Self {
        self.position += count;
        self
    }

    /// Whether all that was read lay within the message.
    pub fn is_within(&self) -> bool {
        self.position <= 8 * self.bytes.len()
    }
}

/// Little-endian fields by their byte offset, as UBX and SBF have them.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8]);

impl Fields<'_> {
    fn bytes<const N: usize>(self, at: usize) -> [u8; N] {
        self.0.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
    }

    pub fn u8(self, at: usize) -> u8 {
        u8::from_le_bytes(self.bytes(at))
    }

    pub fn u16(self, at: usize) -> u16 {
        u16::from_le_bytes(self.bytes(at))
    }

    pub fn u32(self, at: usize) -> u32 {
        u32::from_le_bytes(self.bytes(at))
    }

    pub fn f32(self, at: usize) -> f64 {
        f32::from_le_bytes(self.bytes(at)).into()
    }

    pub fn f64(self, at: usize) -> f64 {
        f64::from_le_bytes(self.bytes(at))
    }

    /// Text that zeros pad.
    pub fn text(self, at: usize, length: usize) -> String {
        let field = self.0.get(at..at + length).unwrap_or_default();
        crate::formats::text::text(field.split(|&byte| byte == 0).next().unwrap_or_default())
    }

    /// The bits of `N / 4` words of 32 bits, in the order that they were sent.
    pub fn words<const N: usize>(self, at: usize) -> [u8; N] {
        std::array::from_fn(|index| self.u8(at + (index ^ 3)))
    }
}

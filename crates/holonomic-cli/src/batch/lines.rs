//! The lines of a stream, in any encoding and with any ending, as soon as they arrive.

use std::io::{self, BufRead, Chain, Cursor};

/// UTF-16 is told by its byte-order mark, or by the zero byte of a first character in ASCII.
#[derive(Clone, Copy)]
enum Units {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Lines<R> {
    source: Chain<Cursor<Vec<u8>>, R>,
    units: Units,
    max_bytes: usize,
    after_return: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(mut source: R, max_bytes: usize) -> io::Result<Self> {
        let mut start = Vec::new();
        io::copy(&mut io::Read::take(&mut source, 2), &mut start)?;
        let units = match start[..] {
            [0xff, 0xfe] | [1..=0x7f, 0] => Units::Utf16(u16::from_le_bytes),
            [0xfe, 0xff] | [0, 1..=0x7f] => Units::Utf16(u16::from_be_bytes),
            _ => Units::Bytes,
        };
        Ok(Self {
            source: io::Read::chain(Cursor::new(start), source),
            units,
            max_bytes,
            after_return: false,
        })
    }

    /// The next line as bytes for [`holonomic::decode`]; UTF-16 comes as UTF-8.
    pub fn next_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let (mut narrow, mut wide) = (Vec::new(), Vec::new());
        loop {
            let unit = self.next_unit()?;
            // Looking ahead for the LF of a CR LF would hold a line back until the next one comes.
            let after_return = std::mem::replace(&mut self.after_return, unit == Some(0x0d));
            match (unit, self.units) {
                (None, _) if narrow.is_empty() && wide.is_empty() => return Ok(None),
                (Some(0x0a), _) if after_return => {}
                (None | Some(0x0a | 0x0d), Units::Bytes) => return Ok(Some(narrow)),
                (None | Some(0x0a | 0x0d), _) => {
                    return Ok(Some(String::from_utf16_lossy(&wide).into_bytes()));
                }
                (Some(unit), Units::Bytes) => narrow.push(unit as u8),
                (Some(unit), _) => wide.push(unit),
            }
            if narrow.len() + 2 * wide.len() > self.max_bytes {
                let message = format!("a line is past the limit of {} bytes", self.max_bytes);
                return Err(io::Error::other(message));
            }
        }
    }

    fn next_unit(&mut self) -> io::Result<Option<u16>> {
        let Some(first) = self.next_byte()? else {
            return Ok(None);
        };
        Ok(match self.units {
            Units::Bytes => Some(first.into()),
            Units::Utf16(join) => self.next_byte()?.map(|second| join([first, second])),
        })
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.source.fill_buf()?.first().copied();
        self.source.consume(byte.is_some().into());
        Ok(byte)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Vec<String> {
        let mut lines = Lines::new(bytes, 100).unwrap();
        let lines = std::iter::from_fn(|| lines.next_line().unwrap());
        lines.map(|line| String::from_utf8(line).unwrap()).collect()
    }

    #[test]
    fn every_encoding_and_ending_gives_the_same_lines() {
        // U+0A0D holds the bytes of CR and LF.
        let text = "{θ\r\n\r\n\u{a0d}\rc\nd";
        let expected = ["{θ", "", "\u{a0d}", "c", "d"];
        assert_eq!(read(text.as_bytes()), expected);
        for split in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = text.encode_utf16().flat_map(split).collect();
            assert_eq!(read(&bytes), expected);
        }
        assert!(read(b"").is_empty());
    }

    #[test]
    fn an_endless_line_is_refused() {
        let mut lines = Lines::new(io::BufReader::new(io::repeat(b' ')), 100).unwrap();
        assert!(lines.next_line().unwrap_err().to_string().contains("limit"));
    }
}

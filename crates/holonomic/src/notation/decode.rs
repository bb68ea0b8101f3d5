//! From the bytes of a file to its text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::limits::check_length;
use crate::{Error, Result};

/// The text of a file, without byte-order mark and with `\n` for every line end.
///
/// The file may be UTF-8 or UTF-16, with or without a mark, or else Windows-1252.
///
/// ```
/// assert_eq!(holonomic::decode(b"y\x92 = y\r\n")?, "y’ = y\n");
/// # Ok::<(), holonomic::Error>(())
/// ```
///
/// # Errors
///
/// If the bytes are not text in one of these encodings, or are more than 1 GiB.
pub fn decode(bytes: &[u8]) -> Result<String> {
    check_length(bytes.len())?;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| {
            Error::invalid(format!(
                "the file starts as {} text but does not go on so; save it as UTF-8",
                encoding.name()
            ))
        })?;
    // Editors and shells pad files with these.
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\0') {
        return Err(Error::invalid(
            "the file is not text in UTF-8, UTF-16 or Windows-1252; save it as plain UTF-8 text",
        ));
    }
    // A file converted twice ends its lines in CR CR LF.
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

/// Formulas are mostly ASCII, so UTF-16 shows as zeros in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |place: usize| {
        head.chunks_exact(2)
            .filter(|pair| pair[place] == 0 && pair[1 - place] != 0)
            .count()
    };
    let (big, little) = (zeros(0), zeros(1));
    if 8 * big.max(little) > head.len() && bytes.len().is_multiple_of(2) {
        if big > little { UTF_16BE } else { UTF_16LE }
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

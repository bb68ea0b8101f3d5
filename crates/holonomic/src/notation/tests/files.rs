use crate::decode;

const TEXT: &str = "# café\ny’’ = –y\ny(0) = 1\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let text = TEXT.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let files = [
            text.as_bytes().to_vec(),
            marked.as_bytes().to_vec(),
            format!("{text}\x1a").into_bytes(),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        ];
        for file in files {
            assert_eq!(decode(&file).as_deref(), Ok(TEXT), "{file:?}");
        }
    }
}

#[test]
fn other_bytes_are_refused() {
    let utf32: Vec<u8> = "\u{feff}Dz"
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    for file in [
        &b"PK\x03\x04\x14\0\0\0\x08"[..],
        b"\xff\xfeD\0z",
        b"\xef\xbb\xbfy\x92",
        &utf32,
    ] {
        assert!(
            decode(file).unwrap_err().to_string().contains("UTF-8"),
            "{file:?}"
        );
    }
    assert_eq!(decode(b"").as_deref(), Ok(""));
}

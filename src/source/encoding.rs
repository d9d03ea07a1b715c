//! Bytes to text, and edited text back to bytes in the form in which the file was saved.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use rustc_hash::FxHashMap;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How a file was saved. The default is plain UTF-8.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    mark: &'static [u8],
    units: Units,
    /// Every line ends in a carriage return alone. The text has line feeds in their place.
    carriage_returns: bool,
}

#[derive(Clone, Debug)]
enum Units {
    /// UTF-8, but each byte that is not valid there is a character of Windows-1252, which extends Latin-1.
    Bytes {
        /// The byte of each character that was read so.
        characters: FxHashMap<char, u8>,
        /// If there is one, the bytes of each line that is not ASCII, so that any code page is written back
        /// unharmed. Lines that read alike are in the file's order.
        lines: FxHashMap<String, Vec<Vec<u8>>>,
    },
    Utf16 {
        big_endian: bool,
    },
}

impl Default for Units {
    fn default() -> Self {
        Units::Bytes { characters: FxHashMap::default(), lines: FxHashMap::default() }
    }
}

pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    /// Where `text` has a character that was read as Windows-1252, in order.
    pub guessed: Vec<u32>,
}

/// The error says what the bytes are instead of text.
pub fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    let (mark, big_endian): (&'static [u8], Option<bool>) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err("it is in UTF-32"),
        [0xEF, 0xBB, 0xBF, ..] => (UTF8_MARK, None),
        [0xFF, 0xFE, ..] => (b"\xFF\xFE", Some(false)),
        [0xFE, 0xFF, ..] => (b"\xFE\xFF", Some(true)),
        _ => (b"", unmarked_utf16(bytes)),
    };
    let body: &[u8] = &bytes[mark.len()..];
    let mut guessed: Vec<u32> = Vec::new();
    let (mut text, units): (String, Units) = match big_endian {
        None => decode_bytes(body, &mut guessed),
        Some(big_endian) => {
            let text = if big_endian { UTF_16BE } else { UTF_16LE }
                .decode_without_bom_handling_and_without_replacement(body)
                .ok_or("it is neither UTF-8 nor whole UTF-16")?;
            (text.into_owned(), Units::Utf16 { big_endian })
        }
    };
    if text.contains('\0') {
        return Err("it holds NUL characters");
    }
    let carriage_returns: bool = !text.contains('\n') && text.contains('\r');
    if carriage_returns {
        text = text.replace('\r', "\n");
    }
    Ok(Decoded { text, encoding: Encoding { mark, units, carriage_returns }, guessed })
}

/// A model is mostly ASCII, so in UTF-16 every other byte is mostly zero. Says whether it is big-endian.
fn unmarked_utf16(bytes: &[u8]) -> Option<bool> {
    memchr::memchr(0, bytes)?;
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd): (usize, usize) = (zeros(0), zeros(1));
    (even.max(odd) > bytes.len() / 8).then_some(even > odd)
}

fn decode_bytes(bytes: &[u8], guessed: &mut Vec<u32>) -> (String, Units) {
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.to_owned(), Units::default());
    }
    let mut text = String::with_capacity(bytes.len());
    let mut characters: FxHashMap<char, u8> = FxHashMap::default();
    let mut lines: FxHashMap<String, Vec<Vec<u8>>> = FxHashMap::default();
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        let start: usize = text.len();
        for chunk in line.utf8_chunks() {
            text.push_str(chunk.valid());
            let (latin, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
            for (character, byte) in latin.chars().zip(chunk.invalid()) {
                guessed.push(text.len() as u32);
                characters.insert(character, *byte);
                text.push(character);
            }
        }
        if !line.is_ascii() {
            lines.entry(text[start..].to_owned()).or_default().push(line.to_owned());
        }
    }
    (text, Units::Bytes { characters, lines })
}

impl Encoding {
    /// Whether MiniZinc reads such a file, though it is not in UTF-8.
    pub fn is_code_page(&self) -> bool {
        let is_guessed: bool = matches!(&self.units, Units::Bytes { characters, .. } if !characters.is_empty());
        is_guessed && self.mark.is_empty() && !self.carriage_returns
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text: String = if self.carriage_returns { text.replace('\n', "\r") } else { text.to_owned() };
        let mut bytes: Vec<u8> = self.mark.to_vec();
        match &self.units {
            Units::Utf16 { big_endian: true } => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Units::Utf16 { big_endian: false } => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Units::Bytes { characters, lines } => {
                let mut unused: FxHashMap<&str, std::slice::Iter<Vec<u8>>> =
                    lines.iter().map(|(line, originals)| (line.as_str(), originals.iter())).collect();
                for line in text.split_inclusive(['\n', '\r']) {
                    match unused.get_mut(line).and_then(Iterator::next) {
                        Some(original) => bytes.extend(original),
                        None => line.chars().for_each(|character| match characters.get(&character) {
                            Some(byte) => bytes.push(*byte),
                            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                        }),
                    }
                }
            }
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_is_written_back_in_the_form_of_the_file() {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        type Form<'a> = &'a dyn Fn(&str) -> Vec<u8>;
        let forms: [Form; 8] = [
            &|name| format!("int: {name}; % é\r\n").into(),
            &|name| format!("\u{feff}int: {name}; % é\n").into(),
            &|name| format!("% é\rint: {name};\r").into(),
            &|name| utf16(&format!("\u{feff}int: {name}; % 𝄞\n"), u16::to_le_bytes),
            &|name| utf16(&format!("int: {name}; % é\n"), u16::to_be_bytes),
            &|name| [format!("bool: {name} = ¬a; % ").as_bytes(), b"caf\xE9\n"].concat(),
            &|name| [format!("int: {name};\n% é\n").as_bytes(), b"% \xE9\n"].concat(),
            // Shift JIS, part of which is valid UTF-8 by accident.
            &|name| [format!("int: {name};\n% ").as_bytes(), b"\x82\xA0\xC3\xA9\x93\xE9\n"].concat(),
        ];
        for form in forms {
            let Decoded { text, encoding, .. } = decode(&form("old")).unwrap();
            assert_eq!(encoding.encode(&text), form("old"));
            assert_eq!(encoding.encode(&text.replace("old", "newer")), form("newer"));
        }
    }
}

//! Bytes to text, and edited text back to bytes in the form in which the file was saved.
//!
//! MiniZinc passes on the bytes of any code page in comments and strings, and so does this: a byte that is not UTF-8
//! stands in the text as a private character, and is written as it was.

use std::ops::RangeInclusive;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};

/// The characters that [`X_USER_DEFINED`] has for the bytes from 0x80.
const RAW: RangeInclusive<char> = '\u{F780}'..='\u{F7FF}';

/// How a file was saved. The default is plain UTF-8.
#[derive(Clone, Copy, Debug, Default)]
pub struct Encoding {
    /// What its byte-order mark says.
    mark: Option<&'static encoding_rs::Encoding>,
    pub has_raw_bytes: bool,
    /// Every line ends in a carriage return alone. The text has line feeds in their place.
    carriage_returns: bool,
}

pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

/// The error says what the bytes are instead of text.
pub fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    let (mark, length) = encoding_rs::Encoding::for_bom(bytes).unzip();
    let (body, mut has_raw_bytes) = (&bytes[length.unwrap_or(0)..], false);
    let mut text = String::new();
    match mark.filter(|it| *it != UTF_8) {
        Some(wide) => {
            text += &wide.decode_without_bom_handling_and_without_replacement(body).ok_or("it is broken UTF-16")?
        }
        None => body.utf8_chunks().for_each(|chunk| {
            has_raw_bytes |= !chunk.invalid().is_empty();
            text.extend([chunk.valid(), &X_USER_DEFINED.decode_without_bom_handling(chunk.invalid()).0]);
        }),
    }
    if text.contains('\0') {
        return Err("it holds NUL characters");
    }
    let carriage_returns = !text.contains('\n') && text.contains('\r');
    if carriage_returns {
        text = text.replace('\r', "\n");
    }
    Ok(Decoded { text, encoding: Encoding { mark, has_raw_bytes, carriage_returns } })
}

impl Encoding {
    /// The form in which MiniZinc reads the text of files that were saved in these.
    pub fn for_minizinc(mut saved: impl Iterator<Item = Self>) -> Self {
        Encoding { has_raw_bytes: saved.any(|it| it.has_raw_bytes), ..Self::default() }
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = self.mark.map_or("", |_| "\u{feff}").to_owned() + text;
        let text = if self.carriage_returns { text.replace('\n', "\r") } else { text };
        let bytes = |it: char| if RAW.contains(&it) { vec![it as u8] } else { it.to_string().into_bytes() };
        match self.mark {
            Some(wide) if wide == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Some(wide) if wide == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ if self.has_raw_bytes => text.chars().flat_map(bytes).collect(),
            _ => text.into_bytes(),
        }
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
            &|name| utf16(&format!("\u{feff}int: {name}; % é\n"), u16::to_be_bytes),
            &|name| [format!("bool: {name} = ¬a; % ").as_bytes(), b"caf\xE9\n"].concat(),
            &|name| [format!("int: {name};\n% é\n").as_bytes(), b"% \xE9\n"].concat(),
            // Shift JIS, part of which is valid UTF-8 by accident.
            &|name| [format!("int: {name};\n% ").as_bytes(), b"\x82\xA0\xC3\xA9\x93\xE9\n"].concat(),
        ];
        for form in forms {
            let Decoded { text, encoding } = decode(&form("old")).unwrap();
            assert_eq!(encoding.encode(&text), form("old"));
            assert_eq!(encoding.encode(&text.replace("old", "newer")), form("newer"));
        }
    }
}

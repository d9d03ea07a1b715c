//! The parent's command line on macOS. `sysinfo` drops an empty argument, as in `--soln-sep ""`, and takes a variable
//! of the environment for the last one.

/// The arguments of the program that started this one, if the system shows them.
#[cfg(target_os = "macos")]
pub fn parent_arguments() -> Option<Vec<String>> {
    let mut name = [libc::CTL_KERN, libc::KERN_PROCARGS2, std::os::unix::process::parent_id().cast_signed()];
    let mut ask = |buffer: *mut u8, mut size: usize| {
        // SAFETY: `name` has three numbers, and `buffer` is null or has room for `size` bytes.
        let status = unsafe { libc::sysctl(name.as_mut_ptr(), 3, buffer.cast(), &mut size, std::ptr::null_mut(), 0) };
        (status == 0).then_some(size)
    };
    let mut record = vec![0; ask(std::ptr::null_mut(), 0)?];
    let size = ask(record.as_mut_ptr(), record.len())?;
    arguments(record.get(..size)?)
}

/// The record holds the number of words, the program's path, padding, the words, and then the environment.
fn arguments(record: &[u8]) -> Option<Vec<String>> {
    let (count, texts) = record.split_first_chunk()?;
    let words = texts.split(|byte| *byte == 0).skip(1).skip_while(|word| word.is_empty());
    let words = words.take(u32::from_ne_bytes(*count) as usize).skip(1);
    Some(words.map(|word| String::from_utf8_lossy(word).into_owned()).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn empty_words_stay_and_the_environment_does_not() {
        let record =
            [&4_u32.to_ne_bytes()[..], b"/bin/minizinc\0\0\0minizinc\0--soln-sep\0\0a b.mzn\0HOME=/\0"].concat();
        assert_eq!(super::arguments(&record), Some(["--soln-sep", "", "a b.mzn"].map(String::from).to_vec()));
        assert_eq!(super::arguments(&[4]), None);
    }
}

//! A model reads the same however its file was saved.
#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod common;

use std::collections::BTreeSet;
use std::path::Path;

use common::{assert_same_solutions, minizinc, run, semtype, solution_set};
use mzn_semtype::{Options, rewrite};

const MODEL: &str = "% Café rota
array[1..3] of var 1..3: job :: semtype(\"which job does(worker)\"); % größer
array[1..3] of var 1..3: worker :: semtype(\"which worker does(job)\");
constraint job[1] != 1;
output [\"\\(job) \\(worker)\"];
solve satisfy;
";

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn saved_forms(text: &str) -> [(&'static str, Vec<u8>); 6] {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    [
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with CRLF", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("CRLF", crlf.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
    ]
}

fn messages(source: impl AsRef<[u8]>) -> String {
    let result = rewrite("model.mzn", source, &Options::default());
    result.messages().map(|message| message.render(false)).collect::<Vec<_>>().join("\n\n")
}

#[track_caller]
fn rewritten(source: impl AsRef<[u8]>) -> String {
    assert_eq!(messages(&source), "");
    rewrite("model.mzn", source, &Options::default()).model().unwrap().to_owned()
}

#[track_caller]
fn solutions(model: &str) -> BTreeSet<String> {
    solution_set(&run(minizinc().args(["--solver", "gecode", "-a", "-"]), model).ok())
}

/// The permutations of three that do not start with 1, each with its inverse.
#[track_caller]
fn assert_solves_rota(model: &str) {
    let expected = ["[2, 1, 3] [2, 1, 3]", "[2, 3, 1] [3, 1, 2]", "[3, 1, 2] [2, 3, 1]", "[3, 2, 1] [3, 2, 1]"];
    assert_same_solutions(&expected.map(str::to_owned).into(), &solutions(model), model);
}

fn command_output(folder: &Path, source: &[u8]) -> Vec<u8> {
    std::fs::write(folder.join("model.mzn"), source).unwrap();
    run(semtype().current_dir(folder).args(["model.mzn", "-o", "out.mzn"]), "").ok();
    let printed = semtype().current_dir(folder).arg("model.mzn").output().unwrap().stdout;
    assert_eq!(printed, std::fs::read(folder.join("out.mzn")).unwrap());
    printed
}

#[test]
fn every_encoding_and_line_end_reads_as_the_clean_file() {
    let clean = rewritten(MODEL);
    assert_solves_rota(&clean);
    for (name, bytes) in saved_forms(MODEL) {
        assert_eq!(rewritten(bytes).replace("\r\n", "\n"), clean, "{name}");
    }
    assert_solves_rota(&rewritten(MODEL.replace('\n', "\r\n")));
}

#[test]
fn the_bytes_of_a_code_page_reach_minizinc_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let named = MODEL
        .replace("output [", "enum E = {'é', 'è'}; output [\"Café \\('è') \", ")
        .replace("job[1] != 1", "job = [2, 1, 3]");
    for text in [named.clone(), named.replace('\n', "\r\n")] {
        let written = command_output(folder.path(), &latin1(&text));
        assert_eq!(written, latin1(&rewritten(&text)));
        for solver in ["gecode", "cbc"] {
            let printed =
                semtype().current_dir(folder.path()).args(["solve", "--solver", solver, "model.mzn"]).output().unwrap();
            assert_eq!(printed.stdout, latin1("Café è [2, 1, 3] [2, 1, 3]\n----------\n"));
        }
    }
}

#[test]
fn an_included_file_may_have_another_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let output = |bytes: &[u8]| {
        std::fs::write(folder.path().join("rota.mzn"), bytes).unwrap();
        String::from_utf8(command_output(folder.path(), b"include \"rota.mzn\";")).unwrap().replace("\r\n", "\n")
    };
    let clean = output(MODEL.as_bytes());
    assert_solves_rota(&clean);
    for (name, bytes) in saved_forms(MODEL) {
        assert_eq!(output(&bytes), clean, "{name}");
    }
}

#[test]
fn a_message_has_the_same_place_in_every_encoding() {
    let faulty = "% Café\nint: n;\nstring: s = /* é */ (1;\n";
    assert!(messages(faulty).contains("model.mzn:3:23"), "{}", messages(faulty));
    for (name, bytes) in saved_forms(faulty) {
        assert_eq!(messages(bytes), messages(faulty), "{name}");
    }
}

#[test]
fn a_plain_model_that_minizinc_reads_comes_out_byte_for_byte() {
    let folder = tempfile::tempdir().unwrap();
    let plain = "% Café\t \ninclude \"alldifferent.mzn\";\n\n\x0Cvar 1..2: x ;% no line end";
    let mixed = [latin1(plain), b"\n".into(), plain.into(), b"\n% \x82\xA0\x81\x8D\n".into()].concat();
    for bytes in [plain.into(), plain.replace('\n', "\r\n").into(), latin1(plain), mixed] {
        assert_eq!(command_output(folder.path(), &bytes), bytes);
    }
    // MiniZinc cannot read these as they are.
    for bytes in [
        format!("\u{feff}{plain}").into(),
        utf16(&format!("\u{feff}{plain}"), u16::to_le_bytes),
        plain.replace('\n', "\r").into(),
    ] {
        assert_eq!(command_output(folder.path(), &bytes), plain.as_bytes());
    }
}

#[test]
fn the_last_item_needs_no_semicolon_and_a_comment_may_end_the_file() {
    let body = MODEL.trim_end().trim_end_matches(';');
    for end in ["", " % done", "; % done", " /* done */", "; /* never closed", " /* never closed"] {
        assert_solves_rota(&rewritten(format!("{body}{end}")));
    }
    let mut lines: Vec<&str> = MODEL.lines().collect();
    let declaration = lines.remove(1).replace(';', "");
    assert_solves_rota(&rewritten(format!("{}\n{declaration}", lines.join("\n"))));
}

#[test]
fn comments_strings_and_quoted_names_are_left_alone() {
    let decoys = "% var 1..3: y :: semtype(\"which a p\");
/* :: semtype(\"nonsense\") include \"absent.mzn\"; */
string: s = \"z :: semtype(\\\"which\\\"); % \\(a[\"x\"])\";
int: 'w :: semtype(' = 1;
";
    assert_eq!(rewritten(decoys), decoys);
    // An array takes no string as its index, so MiniZinc gets one that it can check.
    let decoys = decoys.replace("a[\"x\"]", "[1][string_length(\"x\")]");
    let model = MODEL.replace(": job", ": 'my var'").replace("job[", "'my var'[").replace("\\(job)", "\\('my var')");
    let result = rewritten(format!("{decoys}{model}"));
    assert!(result.starts_with(&decoys), "{result}");
    assert_solves_rota(&result);
}

#[test]
fn each_message_names_the_cause_and_a_fix() {
    let utf32: Vec<u8> = "\u{feff}int: n;".chars().flat_map(|character| (character as u32).to_le_bytes()).collect();
    for (name, source) in [
        ("utf32", utf32),
        ("broken_utf16", b"\xFF\xFEi\0n\0t".into()),
        ("binary", b"\x7FELF\x02\x01\x01\0 and more bytes than text".into()),
        ("unmarked_utf16", utf16("int: n;", u16::to_le_bytes)),
        ("lone_carriage_return", "int: n;\n% a comment\rconstraint n > 1;\n".into()),
        ("too_large", vec![b' '; (64 << 20) + 1]),
    ] {
        insta::with_settings!({snapshot_path => "../snapshots", omit_expression => true}, {
            insta::assert_snapshot!(name, messages(source));
        });
    }
}

#[test]
fn an_endless_file_is_refused() {
    let result = run(semtype().arg("/dev/zero"), "");
    assert_eq!((result.code, &*result.stdout), (Some(1), ""));
    assert!(result.stderr.contains("larger than 64 MiB"), "{}", result.stderr);
}

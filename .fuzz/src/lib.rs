//! What must hold for any input.

use mzn_semtype::{Options, Rewrite, Severity, rewrite};

/// Panics if the rewrite does, or if its result contradicts itself.
pub fn check(source: &[u8]) {
    let text: String = String::from_utf8_lossy(source).replace('\0', "");
    if may_include_absolute_path(&text) {
        return;
    }
    let result: Rewrite = isolated(source);
    assert!(result.messages().all(|message| !message.render(false).contains('\x1B')));
    assert_eq!(result.model().is_none(), result.messages().any(|message| message.severity() == Severity::Error));
    let Some(model) = result.model() else { return };
    let is_plain: bool =
        !["semtype", "relax", "choice", "branch", "\u{feff}", "\r"].iter().any(|part| text.contains(part));
    if is_plain && text.as_bytes() == source {
        assert_eq!(model, text);
    }
    // Where the whole input was understood, the output is too.
    if result.messages().next().is_none() && model != text {
        let again: Vec<String> = isolated(model.as_bytes()).messages().map(|message| message.render(false)).collect();
        assert!(again.is_empty(), "{}\n{model}", again.join("\n"));
    }
}

/// In a folder that does not exist and with no MiniZinc, so that no file is read and no program runs.
fn isolated(source: &[u8]) -> Rewrite {
    let mut options = Options::default();
    options.minizinc = Some("absent/minizinc".into());
    rewrite("absent/model.mzn", source, &options)
}

fn may_include_absolute_path(text: &str) -> bool {
    text.contains("include") && ["\"/", "\"\\x", "\"\\0", "\"\\5"].iter().any(|start| text.contains(start))
}

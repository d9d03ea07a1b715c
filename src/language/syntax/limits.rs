//! The limit of nesting, and a stack on which a tree of that depth can be walked.

/// No tree is deeper than this. A chain of operators of one precedence is one level however long it is.
pub const MAX_DEPTH: u32 = 4_000;

/// 64 KiB for each level. Only the pages that are touched take memory.
const STACK_BYTES: usize = (MAX_DEPTH as usize + 96) * 64 * 1024;

/// Runs `work` on a stack that has room to parse, walk, clone and drop any tree within [`MAX_DEPTH`],
/// in a debug build too. Trees must not outlive the call.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let done: Option<T> = std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, || work.take().map(|work| work())).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    // Where the system refuses such a thread, the caller's stack still serves ordinary models.
    done.or_else(|| work.map(|work| work())).expect("the work runs on one stack or the other")
}

//! How the command's memory is allocated.

/// The GNU C library gives each thread a heap that it grows page by page, which takes an eighth of a short rewrite.
pub fn keep_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes no pointer, and only sets a limit of the allocator.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

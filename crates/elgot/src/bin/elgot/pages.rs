//! How the program asks for memory: huge pages for large allocations, and freed pages kept for reuse.
//!
//! The engines probe large tables at random, so with small pages much of their time goes to page faults and to
//! misses of the address cache. Many Linux systems give huge pages only to memory that asks for them. An
//! allocator that asks for all of its memory, such as mimalloc, is as fast but triples that of a typical run.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustix::mm::{Advice, madvise};

const HUGE_PAGE: usize = 2 << 20;

static IS_TUNED: AtomicBool = AtomicBool::new(false);

/// Switches both on, unless `ELGOT_PLAIN_MALLOC` is set. Call it before there is a second thread.
pub fn tune() {
    if std::env::var_os("ELGOT_PLAIN_MALLOC").is_some() {
        return;
    }
    IS_TUNED.store(true, Relaxed);
    // Each operation frees tables that the next one needs again. By default glibc gives them back to the kernel, and
    // they return by page faults, which interrupt the other cores too.
    #[cfg(target_env = "gnu")]
    for (setting, megabytes) in [(libc::M_TRIM_THRESHOLD, 32), (libc::M_MMAP_THRESHOLD, 4), (libc::M_TOP_PAD, 4)] {
        // SAFETY: it takes no pointer, and no other thread is allocating.
        unsafe { libc::mallopt(setting, megabytes << 20) };
    }
}

/// The system's allocator, with the advice to use huge pages.
pub struct HugePages;

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= HUGE_PAGE && !block.is_null() && IS_TUNED.load(Relaxed) {
        // From the page's start, so that a block with a mapping of its own stays one mapping, and can be remapped.
        let offset = block.addr() % rustix::param::page_size();
        // SAFETY: every page of the range is mapped, and this advice changes no contents and no permissions.
        let _ = unsafe { madvise(block.wrapping_sub(offset).cast(), offset + size, Advice::LinuxHugepage) };
    }
    block
}

// SAFETY: each method hands its arguments to `System`, and returns what that gives.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` needs.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

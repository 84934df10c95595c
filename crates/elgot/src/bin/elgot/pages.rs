//! Huge pages for large allocations.
//!
//! The engines probe large tables at random, so with small pages much of their time goes to page faults and to
//! misses of the address cache. Many Linux systems give huge pages only to memory that asks for them. An
//! allocator that asks for all of its memory, such as mimalloc, is as fast but triples that of a typical run.

use std::alloc::{GlobalAlloc, Layout, System};

use rustix::mm::{Advice, madvise};

const HUGE_PAGE: usize = 2 << 20;

/// The system's allocator, with that advice added.
pub struct HugePages;

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= HUGE_PAGE && !block.is_null() {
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

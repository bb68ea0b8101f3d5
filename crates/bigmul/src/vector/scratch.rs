//! Working memory, mapped apart from the heap so that dropping it gives it back to the system.

use crate::heap;
use memmap2::MmapMut;
use std::alloc::{Layout, handle_alloc_error};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Each thread keeps a buffer of up to this many bytes, to spare the page faults.
pub(super) const KEPT_BYTES: usize = 8 << 20;
/// Up to this many bytes, clearing a huge page would cost more than it saves.
const SMALL_BYTES: usize = 1 << 20;

thread_local!(static KEPT: Cell<Option<MmapMut>> = const { Cell::new(None) });

/// Lends at least `words` words, aligned to a page and holding anything.
pub(super) fn with_scratch<R>(words: usize, work: impl FnOnce(&mut [u64]) -> R) -> R {
    // The buffer is moved out, so a task that this thread steals meanwhile gets its own.
    let kept = KEPT.try_with(Cell::take).ok().flatten();
    let mut buffer = kept
        .filter(|buffer| buffer.len() / 8 >= words)
        .unwrap_or_else(|| map(8 * words));
    // SAFETY: any initialised bytes are valid words.
    let result = work(unsafe { buffer.align_to_mut().1 });
    let most_kept = if heap::is_frugal() {
        SMALL_BYTES
    } else {
        KEPT_BYTES
    };
    if buffer.len() <= most_kept {
        // A thread that is ending keeps nothing.
        let _ = KEPT.try_with(|kept| kept.set(Some(buffer)));
    }
    result
}

fn map(bytes: usize) -> MmapMut {
    // Memory peaks during the longest products, when the heap still holds the pages of earlier ones.
    static LONGEST: AtomicUsize = AtomicUsize::new(0);
    if bytes > KEPT_BYTES && bytes >= LONGEST.fetch_max(bytes, Relaxed) / 4 * 3 {
        heap::trim();
    }
    // Whole huge pages get an aligned address. Pages never touched cost nothing.
    let len = if heap::is_frugal() {
        // They do count towards a limit on data or addresses.
        bytes.max(1).next_multiple_of(64 << 10)
    } else if bytes <= SMALL_BYTES {
        SMALL_BYTES
    } else {
        bytes.max(KEPT_BYTES).next_multiple_of(2 << 20)
    };
    let buffer = MmapMut::map_anon(len).unwrap_or_else(|_| {
        heap::exhausted();
        handle_alloc_error(Layout::array::<u8>(len).unwrap_or(Layout::new::<u8>()))
    });
    #[cfg(target_os = "linux")]
    if len > SMALL_BYTES {
        // Only a hint: ordinary pages work too.
        let _ = buffer.advise(memmap2::Advice::HugePage);
    }
    buffer
}

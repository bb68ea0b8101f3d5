//! What a program needs to end cleanly when memory runs out, where Rust and GMP would abort.
//!
//! This is for the `holonomic` command, and is not a stable interface. Nothing is counted: the
//! system enforces the limit, and the allocators only test for a null pointer.

#![allow(unsafe_code, reason = "allocators and process limits are C interfaces")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CString, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

static HANDLER: OnceLock<fn() -> !> = OnceLock::new();
static FRUGAL: AtomicBool = AtomicBool::new(false);

/// Calls `handler` when GMP, a transform or [`Allocator`] is refused memory. Other threads that
/// are refused meanwhile wait for the process to end.
///
/// Call this before starting threads. The handler must not allocate.
pub fn on_exhaustion(handler: fn() -> !) {
    extern "C" fn allocate(size: usize) -> *mut c_void {
        // SAFETY: `malloc` takes any size.
        granted(unsafe { libc::malloc(size.max(1)) })
    }
    unsafe extern "C" fn reallocate(block: *mut c_void, _: usize, size: usize) -> *mut c_void {
        // SAFETY: GMP passes a live block, which came from `malloc` here or in its own default.
        granted(unsafe { libc::realloc(block, size.max(1)) })
    }
    if HANDLER.set(handler).is_ok() {
        // SAFETY: like GMP's defaults, these use the C heap, so either may free the other's blocks.
        unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), None) };
    }
}

/// Returns only if there is no handler.
#[cold]
pub(crate) fn exhausted() {
    static FIRST: Mutex<()> = Mutex::new(());
    if let Some(handler) = HANDLER.get() {
        let _first = FIRST.lock().unwrap_or_else(PoisonError::into_inner);
        handler();
    }
}

#[inline]
fn granted<T>(block: *mut T) -> *mut T {
    if block.is_null() {
        exhausted();
    }
    block
}

/// The system's allocator, with the handler of [`on_exhaustion`].
#[derive(Debug)]
pub struct Allocator;

// SAFETY: every call goes to `System` unchanged, and the handler ends the process.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

/// From now on, long blocks go back to the system when they are freed, at a cost in page faults.
pub fn be_frugal() {
    FRUGAL.store(true, Relaxed);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes any value.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
    }
}

pub(crate) fn is_frugal() -> bool {
    FRUGAL.load(Relaxed)
}

/// Gives the free pages of the heap back to the system.
pub(crate) fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` has no precondition.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Bounds the number of glibc's heaps, each of which reserves 64 MiB of addresses.
pub fn limit_arenas(count: u16) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes any value.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, count.max(1).into());
    }
    let _ = count;
}

/// The process's limits on its data and on its addresses, in bytes. `u64::MAX` is no limit.
pub fn limits() -> [u64; 2] {
    #[cfg(target_os = "linux")]
    return [libc::RLIMIT_DATA, libc::RLIMIT_AS].map(|resource| {
        let mut limit = libc::rlimit64 {
            rlim_cur: u64::MAX,
            rlim_max: u64::MAX,
        };
        // SAFETY: the pointer is to a live value.
        unsafe { libc::getrlimit64(resource, &raw mut limit) };
        limit.rlim_cur
    });
    #[cfg(not(target_os = "linux"))]
    [u64::MAX; 2]
}

/// Has Linux refuse private writable memory past so many bytes in all.
pub fn limit_data(bytes: u64) {
    #[cfg(target_os = "linux")]
    // SAFETY: both pointers are to a live value.
    unsafe {
        let mut limit = libc::rlimit64 {
            rlim_cur: 0,
            rlim_max: 0,
        };
        if libc::getrlimit64(libc::RLIMIT_DATA, &raw mut limit) == 0 {
            // Linux takes 0 to mean the hard limit.
            limit.rlim_cur = bytes.max(1).min(limit.rlim_max);
            libc::setrlimit64(libc::RLIMIT_DATA, &raw const limit);
        }
    }
    let _ = bytes;
}

/// Writes to standard error and ends the process, without allocating or flushing standard output.
pub fn quit(message: &str, status: u8) -> ! {
    // Not through Rust's handle, whose lock a thread that waits for the end may hold.
    // SAFETY: the pointer and the length are those of a live string. `_exit` has no precondition.
    unsafe {
        libc::write(2, message.as_ptr().cast(), message.len() as _);
        libc::_exit(status.into())
    }
}

/// A program to run in place of this one, prepared so that starting it allocates nothing.
#[derive(Debug)]
pub struct Successor {
    program: CString,
    /// Null-terminated lists of the addresses of strings that are never freed.
    arguments: Vec<usize>,
    environment: Vec<usize>,
}

impl Successor {
    /// The arguments start with the program's name, and the environment holds `NAME=value`.
    pub fn new(program: CString, arguments: Vec<CString>, environment: Vec<CString>) -> Self {
        let addresses = |strings: Vec<CString>| {
            let strings = strings.into_iter().map(CString::into_raw);
            let addresses = strings.map(|string| string.expose_provenance());
            addresses.chain([0]).collect()
        };
        Self {
            program,
            arguments: addresses(arguments),
            environment: addresses(environment),
        }
    }

    /// Returns only if the program cannot be started.
    pub fn start(&self) {
        #[cfg(unix)]
        // SAFETY: the name is a C string, and both lists hold C strings and end with a null.
        unsafe {
            libc::execve(
                self.program.as_ptr(),
                self.arguments.as_ptr().cast(),
                self.environment.as_ptr().cast(),
            );
        }
    }
}

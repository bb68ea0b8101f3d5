//! A progress bar on a terminal, for work that takes more than a second.

use std::io::{IsTerminal, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use holonomic::Monitor;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);
const LENGTH: u64 = 1000;

/// Runs `work`, and shows how far its monitor has come. The bar is gone when this returns.
pub fn watching<T>(monitor: &Monitor, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        let (_working, finished) = channel::<()>();
        // Without a thread to spare, the work goes on unwatched.
        let _ = thread::Builder::new().spawn_scoped(scope, move || watch(monitor, &finished));
        work()
    })
}

fn watch(monitor: &Monitor, finished: &Receiver<()>) {
    let start = Instant::now();
    let goes_on = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on(DELAY) {
        return;
    }

    // Ctrl-C waits for the bar to be wiped, and then ends the process as it always does.
    let [interrupted, wiped] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    let _ = flag::register_conditional_default(SIGINT, wiped.clone());
    let _ = flag::register(SIGINT, interrupted.clone());

    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}%  {msg}");
    let bar = ProgressBar::new(LENGTH)
        .with_elapsed(DELAY)
        .with_style(style.expect("a valid template").progress_chars("=> "));
    while goes_on(TICK) && !interrupted.load(SeqCst) {
        let fraction = monitor.done() as f64 / monitor.expected().max(1) as f64;
        bar.set_position((fraction.min(0.99) * LENGTH as f64) as u64);
        bar.set_message(time_left(start.elapsed(), fraction));
    }
    bar.finish_and_clear();
    wiped.store(true, SeqCst);
    if interrupted.load(SeqCst) {
        let _ = low_level::emulate_default_handler(SIGINT);
    }
}

fn time_left(elapsed: Duration, fraction: f64) -> String {
    let seconds = elapsed.as_secs_f64() * (1.0 - fraction) / fraction;
    if fraction >= 1.0 {
        "finishing".into()
    } else if seconds < 1e9 {
        let left = Duration::from_secs_f64(seconds.ceil());
        format!("about {} left", HumanDuration(left))
    } else {
        "working".into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_pace_so_far() {
        let elapsed = Duration::from_secs(10);
        assert_eq!(time_left(elapsed, 0.25), "about 30 seconds left");
        assert_eq!(time_left(elapsed, 0.0), "working");
        assert_eq!(time_left(elapsed, 1.2), "finishing");
    }
}

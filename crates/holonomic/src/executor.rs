//! Steps that are handed to the caller, to be computed on another process or machine.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use prodtree::{Cancelled, Monitor};

use crate::checkpoint::{Checkpoint, Key, Mishap, Unit};

const POLL: Duration = Duration::from_millis(20);
/// A thread that waits takes up other work, which may wait too. This bounds its stack.
const MOST_NESTED_WAITS: usize = 100;

/// One step of a path, which [`Options::executor`](crate::Options::executor) hands out.
///
/// Carry its [`request`](Self::request) to any process that has this release, give it to
/// [`Task::compute`] there, and bring the reply to [`finish`](Self::finish). If a task is dropped,
/// or its reply is damaged, the call computes that step itself and adds a note.
///
/// ```
/// use holonomic::{Accuracy, Equation, Options, Task, parse_numbers};
///
/// let (sender, tasks) = std::sync::mpsc::channel::<Task>();
/// std::thread::spawn(move || {
///     for task in tasks {
///         if let Ok(reply) = Task::compute(&task.request(), Options::default()) {
///             task.finish(&reply);
///         }
///     }
/// });
/// let (equation, path): (Equation, _) = ("z*Dz^2 + Dz + z".parse()?, parse_numbers("0, 1, 5*i")?);
/// let options = Options::from(Accuracy::Digits(100));
/// let spread = equation.transition(&path, options.clone().executor(sender))?;
/// assert_eq!(spread.value(), equation.transition(&path, options)?.value());
/// # Ok::<(), holonomic::Error>(())
/// ```
#[derive(Debug)]
pub struct Task {
    /// The steps of one equation share its text.
    equation: Arc<str>,
    step: String,
    key: Key,
    checkpoint: Option<Checkpoint>,
    monitor: Monitor,
    /// What the step counts for in the monitor.
    weight: u64,
    start: Instant,
    reply: Sender<Reply>,
}

/// The unit, if the reply was one, and what went wrong on the way.
pub(crate) type Reply = (Option<Unit<'static>>, Option<Mishap>);

/// A task that has been handed out.
pub(crate) struct Pending(Mutex<Receiver<Reply>>);

impl Task {
    pub(crate) fn new(
        (equation, step): (Arc<str>, String),
        key: Key,
        checkpoint: Option<Checkpoint>,
        (monitor, weight): (Monitor, u64),
    ) -> (Self, Pending) {
        monitor.expect(weight);
        let (reply, receiver) = channel();
        let task = Self {
            equation,
            step,
            key,
            checkpoint,
            monitor,
            weight,
            start: Instant::now(),
            reply,
        };
        (task, Pending(Mutex::new(receiver)))
    }

    /// The whole problem of the step, as text.
    pub fn request(&self) -> String {
        format!("{}{}", self.equation, self.step)
    }

    /// Takes what [`Task::compute`] gave. With a checkpoint it is kept at once, though the call may
    /// need it only later.
    pub fn finish(self, reply: &[u8]) {
        let reply = match Unit::read(reply, reply.len() as u64, &self.key) {
            Ok(unit) => {
                let work = self.start.elapsed();
                let checkpoint = self
                    .checkpoint
                    .filter(|c| c.wants(work, unit.bytes(), true));
                let mishap = checkpoint.and_then(|c| c.save(&self.key, &unit, work).err());
                (Some(unit), mishap)
            }
            Err(error) => {
                let mishap = format!(
                    "a worker's reply is of no use, so its step was computed here: {error}"
                );
                (None, Some(mishap))
            }
        };
        self.monitor.advance(self.weight);
        // The call may have ended meanwhile.
        let _ = self.reply.send(reply);
    }
}

impl Pending {
    /// Meanwhile this thread runs the pool's other jobs, so that all legs of a monodromy hand out
    /// their steps however few threads there are.
    pub fn wait(&self, monitor: &Monitor) -> Result<Reply, Cancelled> {
        thread_local!(static NESTED: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
        let (depth, replies) = (
            NESTED.get(),
            self.0.lock().unwrap_or_else(PoisonError::into_inner),
        );
        loop {
            monitor.check()?;
            NESTED.set(depth + 1);
            let worked =
                depth < MOST_NESTED_WAITS && rayon::yield_now() == Some(rayon::Yield::Executed);
            NESTED.set(depth);
            match replies.recv_timeout(if worked { Duration::ZERO } else { POLL }) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let mishap = "a step got no reply from the executor, so it was computed here";
                    return Ok((None, Some(mishap.into())));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;

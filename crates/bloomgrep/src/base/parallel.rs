//! Runs jobs on several threads and hands over their results in order.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread;

use super::error::Result;

/// How many jobs each thread may run ahead of the oldest unconsumed result.
const LEAD_PER_THREAD: usize = 4;

/// Tries before a thread sleeps. Threads that wake each other often end up sharing one core.
const YIELDS: usize = 500;

/// More threads than this only cost memory.
const MAX_THREADS: usize = 1024;

/// The threads that a caller asks for, where 0 is one for each core.
pub fn thread_count(asked: usize) -> usize {
    match asked {
        0 => thread::available_parallelism().map_or(1, usize::from),
        _ => asked,
    }
}

/// Calls `work` on every job from `next_job`, and `consume` on the results in job order.
///
/// The calling thread is one of the workers, and the others start only once a second job exists.
/// Whichever worker completes the next result in order consumes it, so one that is blocked in
/// `next_job` delays nothing. After `consume` breaks, this returns once running calls have ended.
pub(crate) fn ordered<J, S, T: Send>(
    threads: usize,
    mut next_job: impl FnMut() -> Option<J> + Send,
    new_scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J) -> T + Sync,
    mut consume: impl FnMut(T) -> ControlFlow<()> + Send,
) {
    let threads = threads.min(MAX_THREADS);
    let Some(mut job) = next_job() else { return };
    let mut scratch = new_scratch();
    // Asking for the second job may block, so the first is finished before that.
    loop {
        if consume(work(&mut scratch, job)).is_break() {
            return;
        }
        let Some(next) = next_job() else { return };
        job = next;
        if threads > 1 {
            break;
        }
    }

    let line = Pipeline {
        source: Mutex::new(Some(next_job)),
        consume: Mutex::new(consume),
        queue: Mutex::new(Queue {
            results: VecDeque::from([None]),
            first: 0,
            consuming: false,
            waiting: false,
            stopped: false,
        }),
        room: Condvar::new(),
        lead: threads * LEAD_PER_THREAD,
    };
    let run = |scratch: &mut S, mut job: Option<(u64, J)>| {
        let _guard = OnPanic(|| line.stop());
        while let Some((ticket, current)) = job {
            line.finish(ticket, work(scratch, current));
            job = line.take();
        }
    };
    let helper = || {
        let _guard = OnPanic(|| line.stop());
        if let Some(job) = line.take() {
            run(&mut new_scratch(), Some(job));
        }
    };
    let mut first = Some((0, job));
    with_helpers(threads - 1, &helper, &mut || {
        run(&mut scratch, first.take())
    });
}

/// Runs `own` on this thread and `helper` on `count` others, and waits for all of them.
fn with_helpers(count: usize, helper: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
    thread::scope(|scope| {
        for _ in 0..count {
            // If the system refuses a thread, those we have do the work.
            if thread::Builder::new().spawn_scoped(scope, helper).is_err() {
                break;
            }
        }
        own();
    });
}

/// [`ordered`] for steps that can fail. The first failure in job order ends it.
pub fn try_ordered<J, S: Default, T: Send>(
    threads: usize,
    mut jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(&mut S, J) -> Result<T> + Sync,
    mut consume: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let mut outcome = Ok(());
    ordered(
        threads,
        || jobs.next(),
        S::default,
        work,
        |result| {
            outcome = result.and_then(&mut consume);
            if outcome.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        },
    );
    outcome
}

/// The results of `work`, in order, for a few jobs that are all known at the start.
pub(crate) fn map<J: Send, T: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    work: impl Fn(J) -> T + Sync,
) -> Vec<T> {
    let threads = threads.min(jobs.len());
    if threads <= 1 {
        return jobs.map(work).collect();
    }
    let (jobs, results) = (Mutex::new(jobs.enumerate()), Mutex::new(Vec::new()));
    let next = || lock(&jobs).next();
    let run = || {
        while let Some((index, job)) = next() {
            let result = work(job);
            lock(&results).push((index, result));
        }
    };
    with_helpers(threads - 1, &run, &mut || run());
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Locks past poisoning: the panic itself reaches the caller when its thread is joined.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    for _ in 0..YIELDS {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(TryLockError::Poisoned(error)) => return error.into_inner(),
            Err(TryLockError::WouldBlock) => thread::yield_now(),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Pipeline<N, C, T> {
    /// `None` once the jobs have run out.
    source: Mutex<Option<N>>,
    consume: Mutex<C>,
    queue: Mutex<Queue<T>>,
    room: Condvar,
    lead: usize,
}

struct Queue<T> {
    /// One slot for each job that is taken and not yet consumed.
    results: VecDeque<Option<T>>,
    /// The ticket of `results[0]`.
    first: u64,
    consuming: bool,
    /// A worker waits for room. Waking costs a system call, so it is done only then.
    waiting: bool,
    stopped: bool,
}

impl<J, T, N, C> Pipeline<N, C, T>
where
    N: FnMut() -> Option<J>,
    C: FnMut(T) -> ControlFlow<()>,
{
    fn take(&self) -> Option<(u64, J)> {
        let mut source = lock(&self.source);
        let next_job = source.as_mut()?;
        let mut queue = lock(&self.queue);
        let mut yields = 0..YIELDS;
        while queue.results.len() >= self.lead && !queue.stopped {
            if yields.next().is_some() {
                drop(queue);
                thread::yield_now();
                queue = lock(&self.queue);
                continue;
            }
            queue.waiting = true;
            queue = (self.room.wait(queue)).unwrap_or_else(PoisonError::into_inner);
        }
        if queue.stopped {
            return None;
        }
        let ticket = queue.first + queue.results.len() as u64;
        queue.results.push_back(None);
        drop(queue);
        let job = next_job();
        if job.is_none() {
            *source = None;
        }
        Some((ticket, job?))
    }

    fn finish(&self, ticket: u64, result: T) {
        let mut queue = lock(&self.queue);
        let slot = (ticket - queue.first) as usize;
        queue.results[slot] = Some(result);
        if queue.consuming {
            return;
        }
        queue.consuming = true;
        while !queue.stopped
            && let Some(result) = queue.results.front_mut().and_then(Option::take)
        {
            drop(queue);
            let flow = lock(&self.consume)(result);
            queue = lock(&self.queue);
            queue.results.pop_front();
            queue.first += 1;
            queue.stopped |= flow.is_break();
            if std::mem::take(&mut queue.waiting) {
                self.room.notify_all();
            }
        }
        queue.consuming = false;
    }

    fn stop(&self) {
        lock(&self.queue).stopped = true;
        self.room.notify_all();
    }
}

/// Runs when a panic unwinds past it, to release the threads that would otherwise wait forever.
pub(crate) struct OnPanic<F: Fn()>(pub F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            (self.0)();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::mpsc;

    #[test]
    fn results_arrive_in_order_until_a_break() {
        for threads in [1, 2, 7] {
            let mut jobs = 0..u32::MAX;
            let mut seen = Vec::new();
            let work = |(): &mut (), job: u32| {
                if job.is_multiple_of(3) {
                    thread::yield_now();
                }
                job
            };
            let consume = |job| {
                seen.push(job);
                match job {
                    999 => ControlFlow::Break(()),
                    _ => ControlFlow::Continue(()),
                }
            };
            ordered(threads, || jobs.next(), || (), work, consume);
            assert_eq!(seen, Vec::from_iter(0..1000));
            assert!(jobs.start as usize <= 1000 + threads * LEAD_PER_THREAD);
        }
    }

    #[test]
    fn mapped_results_keep_their_order() {
        for threads in [1, 3, 200] {
            let doubled = map(threads, 0..99, |job| job * 2);
            assert_eq!(doubled, Vec::from_iter((0..198).step_by(2)));
        }
    }

    #[test]
    fn a_blocked_source_does_not_delay_results() {
        // Each job exists only after the one before it was consumed.
        let (send, receive) = mpsc::channel();
        send.send(0).unwrap();
        let mut last = 0;
        let next_job = move || receive.recv().ok().filter(|&job| job < 50);
        let consume = |job| {
            last = job;
            send.send(job + 1).unwrap();
            ControlFlow::Continue(())
        };
        ordered(3, next_job, || (), |(), job| job, consume);
        assert_eq!(last, 49);
    }
}

//! The loop that receives frames, has them inspected, and forwards those that may pass.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use bloomgrep::Result;
use bloomgrep::internal::io_error;

use super::batch::Batch;
use super::port::Port;
use super::time::{PATIENCE, in_order, now};
use crate::{Current, Inspector, Observer, Options, Summary, Verdict};

/// The frames that never reached the inspector, or the other side.
#[derive(Clone, Copy, Default)]
pub struct Losses {
    /// The kernel had no room for them, or could not hand them over.
    pub kernel_drops: u64,
    /// The other interface refused them.
    pub unsent: u64,
}

/// Open interfaces. The kernel queues their frames from the moment that they are opened.
pub struct Live {
    /// One to watch, or two to forward between.
    ports: Vec<(String, Port)>,
    losses: Losses,
    latest: Duration,
}

impl Live {
    /// Sees all that `name` sends and receives. `any` is every interface.
    pub fn watch(name: &str) -> Result<Self> {
        Self::open(&[name], Port::watch)
    }

    /// Forwards what each interface receives to the other, unless it is dropped.
    pub fn between(first: &str, second: &str) -> Result<Self> {
        Self::open(&[first, second], Port::forward)
    }

    fn open(names: &[&str], open: fn(&str) -> io::Result<Port>) -> Result<Self> {
        let ports = (names.iter()).map(|&name| Ok((name.into(), open(name).map_err(at(name))?)));
        Ok(Self {
            ports: ports.collect::<Result<_>>()?,
            losses: Losses::default(),
            latest: Duration::ZERO,
        })
    }

    /// Inspects until `stop` is set, or an interface fails, which `observer` is told.
    pub fn run(
        mut self,
        current: &Current,
        options: &Options,
        observer: &mut dyn Observer,
        stop: &AtomicBool,
    ) -> Result<(Summary, Losses)> {
        let mut inspector = Inspector::new(current, options);
        let mut batch = Batch::new();
        let mut stopped_at = None;
        loop {
            if stopped_at.is_none() && stop.load(Ordering::Relaxed) {
                stopped_at = Some(now());
            }
            let received = self.receive(&mut batch, stopped_at.is_none());
            self.inspect(&batch, &mut inspector, observer)?;
            if let Err(error) = received {
                observer.failure(error);
                break;
            }
            // What was queued before the request to stop is still inspected.
            if stopped_at.is_some_and(|end| batch.frames().all(|frame| frame.time > end)) {
                break;
            }
        }
        for (_, port) in &mut self.ports {
            self.losses.kernel_drops += port.drops();
        }
        Ok((inspector.finish(observer)?, self.losses))
    }

    /// Takes from the ports in turn, so that neither direction starves the other.
    fn receive(&mut self, batch: &mut Batch, may_wait: bool) -> Result<()> {
        batch.clear();
        let (forwards, mut idle) = (self.ports.len() == 2, 0);
        for side in (0..self.ports.len()).cycle() {
            if idle == self.ports.len() || batch.is_full() {
                break;
            }
            let (name, port) = &mut self.ports[side];
            match port.receive(batch.room()).map_err(at(name))? {
                Some(mut arrival) => {
                    if forwards {
                        arrival.time = in_order(self.latest, arrival.time);
                        self.latest = arrival.time;
                    }
                    batch.add(side, arrival);
                    idle = 0;
                }
                None => idle += 1,
            }
        }
        if may_wait && batch.is_empty() {
            let ports = self.ports.iter().map(|(_, port)| port);
            if !Port::wait(ports, PATIENCE) {
                for (name, port) in &self.ports {
                    port.check_present().map_err(at(name))?;
                }
            }
        }
        Ok(())
    }

    fn inspect(
        &mut self,
        batch: &Batch,
        inspector: &mut Inspector,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let (mut frames, mut wires) = (batch.frames().peekable(), batch.wires());
        while let Some(frame) = frames.next() {
            inspector.push(&frame);
            if !inspector.is_full() && frames.peek().is_some() {
                continue;
            }
            for (verdict, (side, wire)) in inspector.flush(observer)?.iter().zip(&mut wires) {
                if self.ports.len() == 2 && !matches!(verdict, Verdict::Dropped) {
                    let sent = wire.is_some_and(|wire| self.ports[1 - side].1.send(wire));
                    self.losses.unsent += u64::from(!sent);
                }
            }
        }
        Ok(())
    }
}

fn at(name: &str) -> impl Fn(io::Error) -> bloomgrep::Error {
    move |cause| io_error(Some(Path::new(name)), cause)
}

//! `rbo broadcast`: the port, the clock and the messages around a [`Feed`].

#[cfg(all(test, feature = "tools"))]
mod emulated_tests;
mod feed;
mod feeder;
mod paged;
mod tally;
#[cfg(test)]
mod tests;
mod watch;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Receiver;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use rbo_link::Rival;
use rbo_table::Table;

use crate::flags::Slot;
use crate::input::{self, TableRecords};
use crate::paged::FormatFlags;
use crate::port::{self, PATIENCE, Port, TURN};
use crate::progress::say;
use feed::Feed;
use feeder::{Feeder, Lineup, Misfit};
use paged::{Editions, PageFeeder, SystemClock};
use watch::Watch;

const APP: &str = "rbo-gateway";
/// The longest that the loop waits for the port, and so for Ctrl-C or a new file.
const TICK: Duration = Duration::from_millis(50);
/// A port's timeout counts whole milliseconds.
const SHORTEST_WAIT: Duration = Duration::from_millis(1);
const REPORT_INTERVAL: Duration = Duration::from_secs(10);
const RIVAL_WARNING: &str = "warning: the gateway hears another RBO sender on its channel, and their frames will collide; \
                             build one of them, and its receivers, with another --channel";

static IS_STOPPING: AtomicBool = AtomicBool::new(false);

/// Put a table on air through a mote that runs rbo-gateway, until Ctrl-C
///
/// Without --baud, it tries each board's speed. `rbo inspect` gives the shortest --slot-ms.
/// The secret stays on this computer.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rbo broadcast prices.csv --port /dev/ttyUSB0 --watch\n  rbo broadcast prices.csv --port /dev/ttyUSB0 --format paged --secret shop.key"
)]
pub struct Args {
    /// A CSV file or a workbook of keys and values, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    port: port::Options,
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    slot: Slot,
    /// Take up the file again whenever it changes
    #[arg(long)]
    watch: bool,
    #[command(flatten, next_help_heading = "Reading the file")]
    table: rbo_table::Options,
}

fn lay_out(table: Table, slot_ticks: u16) -> Result<Lineup> {
    Lineup::new(Arc::new(TableRecords(table)), slot_ticks)
        .map_err(|error| anyhow!("the records cannot go on air: {error:?}"))
}

/// Each later version of the file, with `None` for one that changes no record.
type Updates<F> = Receiver<Result<Option<<F as Feed>::Lineup>>>;

struct Session<'a, F: Feed> {
    args: &'a Args,
    feeder: F,
    updates: Option<Updates<F>>,
    start: Instant,
    /// What to say once the gateway's grid runs.
    announcement: Option<String>,
    /// The tally that the user last saw, and when.
    reported: (tally::Tally, Duration),
    has_warned_of_rival: bool,
}

impl<'a, F: Feed> Session<'a, F> {
    fn new(args: &'a Args, announcement: String, feeder: F, updates: Option<Updates<F>>) -> Self {
        let (start, announcement) = (Instant::now(), Some(announcement));
        Self { args, feeder, updates, start, announcement, reported: Default::default(), has_warned_of_rival: false }
    }

    fn run(mut self, port: Port, out: &mut impl Write) -> Result<()> {
        ctrlc::set_handler(|| IS_STOPPING.store(true, Ordering::Relaxed)).context("cannot catch Ctrl-C")?;
        self.keep_on_air(port)?;
        Ok(writeln!(out, "{}", self.feeder.tally(self.start.elapsed()).of(F::UNIT))?)
    }

    fn connect(&mut self, patience: Duration) -> Result<Port> {
        let (port, status) = Port::greet(&self.args.port, APP, patience, &self.feeder.hello(), F::parse)?;
        self.feeder.status(status, self.start.elapsed())?;
        Ok(port)
    }

    /// Returns at Ctrl-C, or with a [`Misfit`].
    fn keep_on_air(&mut self, port: Port) -> Result<()> {
        let mut outcome = self.stream(port);
        while let Err(error) = outcome {
            if error.is::<Misfit>() {
                return Err(error);
            }
            if self.announcement.replace(format!("Reconnected to {}", self.args.port.port)).is_none() {
                say(format!("warning: {error}; reconnecting"));
            }
            if IS_STOPPING.load(Ordering::Relaxed) {
                break;
            }
            thread::sleep(2 * TICK);
            outcome = self.connect(2 * TURN).and_then(|port| self.stream(port));
        }
        Ok(())
    }

    fn stream(&mut self, mut port: Port) -> Result<()> {
        let mut unanswered = Duration::ZERO;
        while !IS_STOPPING.load(Ordering::Relaxed) {
            let now = self.start.elapsed();
            port.send(&self.feeder.poll(now))?;
            self.report();
            self.take_update();
            let waiting = Instant::now();
            let messages =
                port.receive(self.feeder.pause(now).map_or(TICK, |pause| pause.clamp(SHORTEST_WAIT, TICK)))?;
            // Time for which this process was suspended is not the gateway's silence.
            unanswered += waiting.elapsed().min(TICK);
            for status in messages.iter().filter_map(|message| F::parse(message)) {
                self.feeder.status(status, self.start.elapsed())?;
                unanswered = Duration::ZERO;
            }
            if messages.iter().any(|message| Rival::parse(message).is_some())
                && !std::mem::replace(&mut self.has_warned_of_rival, true)
            {
                say(RIVAL_WARNING);
            }
            ensure!(unanswered < PATIENCE, "the gateway on {} has stopped answering", self.args.port.port);
        }
        Ok(())
    }

    fn report(&mut self) {
        let now = self.start.elapsed();
        let (tally, (last, then)) = (self.feeder.tally(now), self.reported);
        self.announcement.take_if(|_| self.feeder.is_on_air()).into_iter().for_each(say);
        if tally.restarts > last.restarts {
            say(format!("warning: the gateway was reset, and has begun a new grid; so far {}", tally.of(F::UNIT)));
        } else if tally.missed > last.missed && now > then + REPORT_INTERVAL {
            say(format!("warning: some slots stayed empty; so far {}", tally.of(F::UNIT)));
        } else {
            return;
        }
        self.reported = (tally, now);
    }

    fn take_update(&mut self) {
        let updates = self.updates.as_ref().filter(|_| self.feeder.is_on_air());
        let Some(update) = updates.and_then(|updates| updates.try_recv().ok()) else { return };
        let name = self.args.file.display();
        let swapped = update.and_then(|lineup| {
            let Some(mut lineup) = lineup else { return Ok("no record has changed, so the edition stays".into()) };
            let description = F::describe(&lineup);
            let result = self.feeder.swap(&mut lineup);
            // Freeing a large table takes several slots.
            thread::spawn(move || drop(lineup));
            result.map(|()| description).with_context(|| format!("{name} no longer fits"))
        });
        say(match swapped {
            Ok(description) => format!("Reloaded {name}: {description}"),
            Err(error) => format!("warning: the old data stays on air: {error:#}"),
        });
    }
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let (credentials, options) = (args.format.paged()?, args.format.reading(&args.table));
    let watch = args.watch.then(|| Watch::new(&args.file)).transpose()?;
    let table = input::load(&args.file, &options)?;
    let key_type = table.key_type();
    let options = options.keeping(table.layout().expect("the table came from a file"));
    let announce = |what| format!("Broadcasting {what} on {}, with {key_type} keys; Ctrl-C stops", args.port.port);
    let Some(credentials) = credentials else {
        let slot_ticks = args.slot.classic();
        let lineup = lay_out(table, slot_ticks)?;
        let updates =
            watch.map(|watch| watch.spawn(options, key_type, move |table| lay_out(table, slot_ticks).map(Some)));
        let mut session =
            Session::new(args, announce(Feeder::describe(&lineup)), Feeder::new(lineup, args.watch), updates);
        let port = session.connect(PATIENCE)?;
        return session.run(port, out);
    };
    let ((port, limits), format) = (paged::connect(&args.port)?, credentials.format(&table));
    let mut editions = Editions::new(SystemClock, Arc::new(TableRecords(table)), format, limits, args.slot.given)?;
    let lineup = editions.latest();
    let announcement = announce(format!("table {}, {}", credentials.table, PageFeeder::describe(&lineup)));
    let updates =
        watch.map(|watch| watch.spawn(options, key_type, move |table| editions.next(Arc::new(TableRecords(table)))));
    Session::new(args, announcement, PageFeeder::new(lineup, limits), updates).run(port, out)
}

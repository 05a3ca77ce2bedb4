//! Mock motes in real time, each behind a pty, and the `rbo` processes that talk to them.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serialport::{SerialPort, TTYPort};
use tempfile::TempDir;
use tinywire::MessageBuf;
use tinywire_mock::{Frame, Hardware, Mock, Network, NodeConfig, Tracing};
use tinywire_serial::{Decoded, Decoder, encode};

/// Only a failing test waits this long.
pub const DEADLINE: Duration = Duration::from_secs(60);
const PORTS: [&str; 3] = ["gateway", "client", "station"];

pub enum Event {
    Unplug(&'static str),
    Plug(&'static str),
    ResetGateway,
    /// The motes understand only this speed from now on.
    OnlyAt(u32),
    /// The motes ignore the paged format's messages from now on, as images built without that format do.
    ClassicOnly,
    /// The motes run ten times as fast from now on.
    Hurry,
    /// An Active Message of this type, from mote 9.
    Inject(u8, Vec<u8>),
}

/// A pty behind a link, which comes and goes as a USB port's name does.
struct Cable {
    link: PathBuf,
    ends: Option<(TTYPort, TTYPort)>,
    written: Arc<Mutex<Vec<u8>>>,
    is_classic_only: bool,
    only_at: Option<u32>,
    decoder: Decoder,
}

impl Cable {
    fn plug(&mut self) {
        let (mut master, slave) = pty();
        master.set_timeout(Duration::ZERO).unwrap();
        std::os::unix::fs::symlink(slave.name().unwrap(), &self.link).unwrap();
        self.ends = Some((master, slave));
    }

    fn unplug(&mut self) {
        fs::remove_file(&self.link).unwrap();
        self.ends = None;
    }

    fn pump(&mut self, mote: &Hardware, unfinished: &mut MessageBuf) {
        let (from_mote, mut bytes) = (mote.take_serial(), [0; 4096]);
        let Some((master, slave)) = &mut self.ends else { return };
        if self.only_at.is_some_and(|baud| slave.baud_rate().unwrap() != baud) {
            return drop(master.read(&mut bytes));
        }
        // Like a real line, it loses what nobody reads.
        let _ = master.write(&from_mote);
        let count = master.read(&mut bytes).unwrap_or(0);
        self.written.lock().unwrap().extend(&bytes[..count]);
        if !self.is_classic_only {
            return mote.write_serial(&bytes[..count]);
        }
        for &byte in &bytes[..count] {
            if matches!(self.decoder.push(byte, unfinished), Some(Decoded::Message { .. }))
                && unfinished.am_type() < 0xBC
            {
                mote.write_serial(&Vec::from_iter(encode(unfinished)));
            }
        }
    }
}

/// Held while a pty is made or a child started: one that inherited a pty would hold a pulled cable open.
static SPAWNING: Mutex<()> = Mutex::new(());

pub fn pty() -> (TTYPort, TTYPort) {
    let _guard = SPAWNING.lock().unwrap();
    let (master, slave) = TTYPort::pair().unwrap();
    // Clones close on exec.
    (master.try_clone_native().unwrap(), slave.try_clone_native().unwrap())
}

fn place(name: &str) -> usize {
    PORTS.iter().position(|port| *port == name).unwrap()
}

fn pump(mut cables: [Cable; 3], events: &Receiver<Event>) {
    let config = |id| NodeConfig::new(id).with(|node| node.tracing = Tracing::Off);
    let mut network = Network::new(1);
    let mut gateway = network.add_with::<rbo_gateway::App<Mock>>(&config(1));
    let client = network.add_with::<rbo_client::App<Mock>>(&config(2));
    let station = network.add_with::<base_station::App<Mock>>(&config(3));
    let mut unfinished = PORTS.map(|_| MessageBuf::with_payload(&[]));
    let (mut last, mut speed) = (Instant::now(), 1);
    loop {
        thread::sleep(Duration::from_millis(2));
        // On a busy computer the motes slow down with the host, and do not leap ahead of it.
        network.run_for(std::mem::replace(&mut last, Instant::now()).elapsed().min(Duration::from_millis(10)) * speed);
        match events.try_recv() {
            Ok(Event::Unplug(name)) => cables[place(name)].unplug(),
            Ok(Event::Plug(name)) => cables[place(name)].plug(),
            Ok(Event::ClassicOnly) => cables.iter_mut().for_each(|cable| cable.is_classic_only = true),
            Ok(Event::OnlyAt(baud)) => cables.iter_mut().for_each(|cable| cable.only_at = Some(baud)),
            Ok(Event::Hurry) => speed = 10,
            Ok(Event::ResetGateway) => {
                gateway.power_off();
                gateway = network.add_with(&config(1));
            }
            Ok(Event::Inject(am_type, payload)) => {
                network.inject(Frame::active_message(
                    26,
                    network.now().as_nanos() as u64,
                    9,
                    0xFFFF,
                    am_type,
                    &payload,
                ));
            }
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => return,
        }
        for (at, mote) in [gateway.hardware(), client.hardware(), station.hardware()].into_iter().enumerate() {
            cables[at].pump(mote, &mut unfinished[at]);
        }
    }
}

/// A folder with the ports `gateway`, `client` and `station`, and the file `data.csv`.
pub struct Rig {
    pub folder: TempDir,
    events: Sender<Event>,
    written: [Arc<Mutex<Vec<u8>>>; 3],
}

impl Rig {
    pub fn new(csv: &str) -> Self {
        let (folder, (events, receiver)) = (TempDir::new().unwrap(), mpsc::channel());
        let mut cables = PORTS.map(|name| Cable {
            link: folder.path().join(name),
            ends: None,
            written: Arc::default(),
            is_classic_only: false,
            only_at: None,
            decoder: Decoder::new(),
        });
        let written = cables.each_ref().map(|cable| cable.written.clone());
        cables.iter_mut().for_each(Cable::plug);
        thread::spawn(move || pump(cables, &receiver));
        let rig = Self { folder, events, written };
        rig.save(csv);
        rig
    }

    pub fn save(&self, csv: &str) {
        fs::write(self.folder.path().join("data.csv"), csv).unwrap();
    }

    /// Every byte that has been written to a port.
    pub fn written_to(&self, port: &str) -> Vec<u8> {
        self.written[place(port)].lock().unwrap().clone()
    }

    pub fn cause(&self, event: Event) {
        self.events.send(event).unwrap();
    }

    pub fn start_with(&self, args: &str, stdout: Stdio) -> Rbo {
        let _guard = SPAWNING.lock().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_rbo"));
        command.args(args.split(' ')).current_dir(&self.folder).stdin(Stdio::null());
        let mut child = command.stdout(stdout).stderr(Stdio::piped()).spawn().unwrap();
        let messages = lines_of(child.stderr.take().unwrap());
        Rbo { child, messages }
    }

    pub fn start(&self, args: &str) -> Rbo {
        self.start_with(args, Stdio::piped())
    }

    /// Starts `rbo broadcast`, and waits until it is on air.
    pub fn broadcast(&self, more_args: &str) -> Rbo {
        let rbo = self.start(format!("broadcast data.csv --port gateway {more_args}").trim());
        rbo.says("Broadcasting");
        rbo
    }

    /// The exit status and output of `rbo get`.
    pub fn get(&self, args: &str) -> (i32, String) {
        let (code, out, _) = self.start(&format!("get --port client {args}")).finish();
        (code, out)
    }

    pub fn refusal(&self, args: &str) -> String {
        self.start(args).refusal()
    }
}

fn lines_of(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || BufReader::new(stream).lines().try_for_each(|line| sender.send(line.unwrap())));
    lines
}

pub struct Rbo {
    child: Child,
    messages: Receiver<String>,
}

impl Rbo {
    /// Waits for a line on standard error that has these words.
    pub fn says(&self, words: &str) -> String {
        let start = Instant::now();
        let mut lines =
            std::iter::from_fn(|| self.messages.recv_timeout(DEADLINE.saturating_sub(start.elapsed())).ok());
        let found = lines.by_ref().inspect(|line| println!("{line}")).find(|line| line.contains(words));
        found.unwrap_or_else(|| panic!("no {words:?}"))
    }

    /// The lines of its output, as they come.
    pub fn printed(&mut self) -> Receiver<String> {
        lines_of(self.child.stdout.take().unwrap())
    }

    pub fn refusal(self) -> String {
        let (code, out, messages) = self.finish();
        assert_eq!((code, &*out), (2, ""), "{messages}");
        messages
    }

    pub fn interrupt(self) -> (i32, String, String) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
        self.finish()
    }

    /// The exit status, the output, and the rest of standard error.
    pub fn finish(mut self) -> (i32, String, String) {
        let (start, mut out) = (Instant::now(), String::new());
        while self.child.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < DEADLINE, "rbo did not end");
            thread::sleep(Duration::from_millis(10));
        }
        if let Some(mut stdout) = self.child.stdout.take() {
            stdout.read_to_string(&mut out).unwrap();
        }
        (self.child.wait().unwrap().code().unwrap(), out, self.messages.iter().collect::<Vec<_>>().join("\n"))
    }
}

impl Drop for Rbo {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

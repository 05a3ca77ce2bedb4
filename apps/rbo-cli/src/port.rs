//! Active Messages to and from a mote on a serial port.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow, bail};
use serialport::{ClearBuffer, SerialPort};
use tinywire::{BROADCAST, Message, MessageBuf};
use tinywire_serial::{Decoded, Decoder, encode};

use crate::boards::BOARDS;

/// A mote that is silent for this long, though asked, is taken to be absent.
pub const PATIENCE: Duration = Duration::from_secs(4);
/// How long a mote gets to answer at one speed.
pub const TURN: Duration = Duration::from_millis(400);
const TURNS_TO_INSIST: u32 = 5;
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);
/// TinyOS's default.
const GROUP: u8 = 0x22;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
#[group(id = "port_options")]
pub struct Options {
    /// The mote's serial port, such as /dev/ttyUSB0 or COM3
    #[arg(long, value_name = "PORT")]
    pub port: String,
    /// The line's speed: 115200 for a TelosB or an nRF52840, 57600 for a MicaZ, or 1000000 if built for that
    #[arg(long, allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(1..))]
    pub baud: Option<u32>,
}

impl Options {
    /// The speeds to try, in order.
    pub fn bauds(&self) -> Vec<u32> {
        let is_first = |at: &usize| BOARDS[..*at].iter().all(|earlier| earlier.baud != BOARDS[*at].baud);
        self.baud
            .map_or_else(|| (0..BOARDS.len()).filter(is_first).map(|at| BOARDS[at].baud).collect(), |baud| vec![baud])
    }

    /// Says that the mote's image has only the classic format.
    pub fn too_old(&self, app: &str) -> String {
        format!("the {app} on {} knows only the classic format; flash it with this version's {app}", self.port)
    }
}

/// The bytes on the line for the message that `emit` writes.
pub fn frame(emit: impl FnOnce(&mut Message) -> Result<(), tinywire::Error>) -> Vec<u8> {
    let mut message = MessageBuf::with_payload(&[]);
    message.set_destination(BROADCAST);
    message.set_origin(0, GROUP);
    emit(&mut message).expect("the buffer holds any message of the link");
    encode(&message).collect()
}

/// Turns the line's bytes into messages.
pub struct Inbox {
    decoder: Decoder,
    unfinished: MessageBuf,
    /// The bytes since the last good frame.
    pub unexplained: usize,
}

impl Inbox {
    pub fn new() -> Self {
        Self { decoder: Decoder::new(), unfinished: MessageBuf::with_payload(&[]), unexplained: 0 }
    }

    pub fn decode(&mut self, bytes: &[u8]) -> Vec<MessageBuf> {
        let mut messages = Vec::new();
        for &byte in bytes {
            self.unexplained += 1;
            if let Some(Decoded::Message { .. }) = self.decoder.push(byte, &mut self.unfinished) {
                messages.push(std::mem::replace(&mut self.unfinished, MessageBuf::with_payload(&[])));
                self.unexplained = 0;
            }
        }
        messages
    }
}

fn open_line(name: &str, baud: u32) -> serialport::Result<Box<dyn SerialPort>> {
    #[cfg_attr(not(unix), allow(unused_mut))]
    let mut line = serialport::new(name, baud).open_native()?;
    // A pty would stay exclusive after this process was killed. The lock that is left keeps a second `rbo` out.
    #[cfg(unix)]
    line.set_exclusive(false)?;
    Ok(Box::new(line))
}

pub struct Port {
    name: String,
    line: Box<dyn SerialPort>,
    pub inbox: Inbox,
}

impl Port {
    pub fn open(name: &str, baud: u32) -> Result<Self> {
        let line = open_line(name, baud).map_err(|error| {
            let hint = match error.kind() {
                serialport::ErrorKind::Io(ErrorKind::NotFound) => "check the name, and that the mote is plugged in",
                serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => "on Linux, join the group that owns it",
                serialport::ErrorKind::NoDevice => "it is unplugged, or another program has it open",
                _ => "check that it is a serial port",
            };
            anyhow!("cannot open the port {name} ({error}); {hint}")
        })?;
        // What came before now is stale. A driver that cannot discard it is still usable.
        let _ = line.clear(ClearBuffer::Input);
        Ok(Self { name: name.into(), line, inbox: Inbox::new() })
    }

    /// Opens the port and sends `hello` at each speed in turn, until `recognise` accepts a message. Every speed gets a
    /// turn, however short the patience.
    pub fn greet<T>(
        options: &Options,
        app: &str,
        patience: Duration,
        hello: &[u8],
        recognise: impl Fn(&Message) -> Option<T>,
    ) -> Result<(Self, T)> {
        let (bauds, start) = (options.bauds(), Instant::now());
        let mut port = Self::open(&options.port, bauds[0])?;
        for &baud in bauds.iter().chain(bauds.iter().cycle().take_while(|_| start.elapsed() < patience)) {
            port.line.set_baud_rate(baud).map_err(|error| port.lost(error.into()))?;
            if let Some(answer) = port.ask(hello, &recognise)? {
                return Ok((port, answer));
            }
        }
        let bauds: Vec<_> = bauds.iter().map(u32::to_string).collect();
        bail!("no {app} answers on {} at {} baud; check that the mote runs that app", port.name, bauds.join(" or "))
    }

    /// Repeats `question` to a mote that has answered already. `None` means that it does not know this one.
    pub fn insist<T>(&mut self, question: &[u8], recognise: impl Fn(&Message) -> Option<T>) -> Result<Option<T>> {
        (0..TURNS_TO_INSIST).find_map(|_| self.ask(question, &recognise).transpose()).transpose()
    }

    /// The latest answer, as soon as there is one within a turn.
    fn ask<T>(&mut self, question: &[u8], recognise: impl Fn(&Message) -> Option<T>) -> Result<Option<T>> {
        self.send(question)?;
        let asked = Instant::now();
        while let Some(left) = TURN.checked_sub(asked.elapsed()) {
            if let Some(answer) = self.receive(left)?.iter().rev().find_map(|message| recognise(message)) {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    pub fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.line.set_timeout(WRITE_TIMEOUT).map_err(|error| self.lost(error.into()))?;
        self.line.write_all(bytes).map_err(|error| self.lost(error))
    }

    /// Waits up to `wait` for bytes, and gives the messages that they complete.
    pub fn receive(&mut self, wait: Duration) -> Result<Vec<MessageBuf>> {
        let mut bytes = [0; 4096];
        self.line.set_timeout(wait).map_err(|error| self.lost(error.into()))?;
        match self.line.read(&mut bytes) {
            Ok(0) => Err(self.lost(ErrorKind::UnexpectedEof.into())),
            Ok(count) => Ok(self.inbox.decode(&bytes[..count])),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(Vec::new()),
            Err(error) => Err(self.lost(error)),
        }
    }

    /// Keeps only the text: a pulled cable is a broken pipe too, and must not pass for a closed standard output.
    fn lost(&self, error: io::Error) -> Error {
        anyhow!("lost the port {} ({error})", self.name)
    }
}

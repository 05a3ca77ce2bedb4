//! Active Messages on a mote's serial line.

use core::cell::RefCell;

use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;
use tinywire_system::BufferedUart;

use crate::encoder::Encoder;
use crate::{Decoded, Decoder};

/// Tasks stay this short, so that a radio's timers are not kept waiting.
const BYTES_IN_A_TASK: u8 = 4;

#[interface]
trait Acknowledger {
    #[command]
    fn acknowledge(&self, sequence: u8);
}

#[component]
struct Reader<const PAYLOAD: usize> {
    receive: Provides<Receive>,
    uart: Uses<Uart>,
    writer: Uses<Acknowledger>,
    decoder: RefCell<Decoder>,
    inbox: Buffer<PAYLOAD>,
    /// Whether `read_more` waits.
    is_behind: Cell<bool>,
}

#[handlers]
impl<const PAYLOAD: usize> Reader<PAYLOAD> {
    #[event(uart)]
    fn readable(&self) {
        // One task at a time reads, so that another waits behind one and not two.
        if !self.is_behind.get() {
            self.read_some();
        }
    }

    #[event(uart)]
    fn writable(&self) {}

    #[task]
    fn read_more(&self) {
        self.is_behind.set(false);
        self.read_some();
    }

    fn read_some(&self) {
        let (Ok(mut decoder), Some(mut message)) = (self.decoder.try_borrow_mut(), self.inbox.take()) else { return };
        for turn in 1..=BYTES_IN_A_TASK {
            match self.uart().read().map(|byte| decoder.push(byte, &mut message)) {
                Err(nb::Error::WouldBlock) => break,
                Err(nb::Error::Other(_)) => decoder.spoil(),
                Ok(Some(Decoded::Message { ack })) => {
                    ack.into_iter().for_each(|sequence| self.writer().acknowledge(sequence));
                    // The buffer may have come from a radio.
                    message.set_wants_ack(false);
                    message = self.receive().receive(message);
                }
                Ok(_) => {}
            }
            if turn == BYTES_IN_A_TASK {
                self.is_behind.set(true);
                self.post_read_more();
            }
        }
        self.inbox.put(message);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Writing {
    Nothing,
    Ack,
    Message,
}

#[component]
struct Writer {
    control: Provides<StdControl>,
    send: Provides<PacketSend>,
    acknowledger: Provides<Acknowledger>,
    power: Uses<StdControl>,
    uart: Uses<Uart>,
    is_on: Cell<bool>,
    #[initial(Cell::new(Writing::Nothing))]
    writing: Cell<Writing>,
    #[initial(Cell::new(Encoder::new(0)))]
    encoder: Cell<Encoder>,
    outgoing: Slot,
    is_cancelled: Cell<bool>,
    /// Whether bytes wait in the UART's buffer.
    is_draining: Cell<bool>,
    /// A host waits for each acknowledgement before it asks for another.
    ack: Cell<Option<u8>>,
}

#[handlers]
impl Writer {
    #[command(control)]
    fn start(&self) -> Result<(), Error> {
        self.power().start().inspect(|()| self.is_on.set(true))
    }

    #[command(control)]
    fn stop(&self) -> Result<(), Error> {
        self.power().stop()?;
        self.is_on.set(false);
        self.writing.set(Writing::Nothing);
        self.ack.set(None);
        self.is_cancelled.set(!self.outgoing.is_empty());
        self.post_write();
        Ok(())
    }

    #[command(send)]
    fn send(&self, message: MessageBuf) -> Result<(), Refused> {
        if !self.is_on.get() {
            return Error::Off.refuse(message);
        }
        if !self.outgoing.is_empty() {
            return Error::Busy.refuse(message);
        }
        self.outgoing.put(message);
        self.post_write();
        Ok(())
    }

    #[command(send)]
    fn cancel(&self) -> Result<(), Error> {
        if self.outgoing.is_empty() || self.writing.get() == Writing::Message || self.is_cancelled.replace(true) {
            return Err(Error::Fail);
        }
        self.post_write();
        Ok(())
    }

    #[command(acknowledger)]
    fn acknowledge(&self, sequence: u8) {
        self.ack.set(Some(sequence));
        self.post_write();
    }

    #[event(uart)]
    fn readable(&self) {}

    #[event(uart)]
    fn writable(&self) {
        self.is_draining.set(false);
        self.post_write();
    }

    #[task]
    fn write(&self) {
        if self.is_cancelled.replace(false) {
            return self.finish(Err(Error::Cancel));
        }
        if self.writing.get() == Writing::Nothing {
            let (writing, sequence) = match self.ack.take() {
                Some(sequence) => (Writing::Ack, sequence),
                None if self.outgoing.is_empty() => return,
                None => (Writing::Message, 0),
            };
            self.writing.set(writing);
            self.encoder.set(Encoder::new(sequence));
        }
        for _ in 0..BYTES_IN_A_TASK {
            let (mut encoder, is_ack) = (self.encoder.get(), self.writing.get() == Writing::Ack);
            let byte = if is_ack {
                encoder.next(None)
            } else {
                self.outgoing.with(|message| encoder.next(Some(message))).flatten()
            };
            let Some(byte) = byte else {
                // Its sender may stop the line as soon as it is told.
                if !is_ack && self.is_draining.get() {
                    return;
                }
                self.writing.set(Writing::Nothing);
                if !is_ack {
                    self.finish(Ok(()));
                }
                break;
            };
            if self.uart().write(byte).is_err() {
                return;
            }
            self.is_draining.set(true);
            self.encoder.set(encoder);
        }
        self.post_write();
    }

    fn finish(&self, result: Result<(), Error>) {
        self.post_write();
        if let Some(message) = self.outgoing.take() {
            self.send().send_done(message, result);
        }
    }
}

configuration! {
    /// Active Messages to and from a host, with payloads of up to `PAYLOAD` bytes coming in.
    ///
    /// A message goes out with the source and group that it has, so a bridge passes them on; set them with
    /// [`Message::set_origin`]. `send_done` comes once the frame has left, and `stop` cancels an unfinished send.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// use tinywire_serial::{LineSpeed, SerialAm, encode};
    ///
    /// let mut network = Network::new(1);
    /// let mote = network.add::<SerialAm<Mock>>(1);
    /// network.run_for(Duration::from_millis(1));
    /// assert_eq!(mote.port(|p| p.speed).baud(), 115_200);
    ///
    /// let message = MessageBuf::with_payload(b"hello");
    /// let frame = Vec::from_iter(encode(&message));
    /// mote.port(|p| p.control).start()?;
    /// mote.port(|p| p.send).send(message).unwrap();
    /// network.run_for(Duration::from_secs(1));
    /// assert_eq!(mote.hardware().take_serial(), frame);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct SerialAm<P: Platform, const PAYLOAD: usize = MAX_PAYLOAD> {
        control: Provides<StdControl>,
        send: Provides<PacketSend>,
        /// Messages of every type.
        receive: Provides<Receive>,
        speed: Provides<LineSpeed>,

        reader: Reader<PAYLOAD>,
        writer: Writer,
        buffers: BufferedUart<128, 16, true>,
        line: P::Serial,
        meter: Meter,
    }
    control = writer.control;
    send = writer.send;
    receive = reader.receive;
    speed = meter.speed;
    reader.uart -> buffers.uart;
    reader.writer -> writer.acknowledger;
    writer.uart -> buffers.uart;
    writer.power -> buffers.control;
    buffers.power -> line.control;
    buffers.line -> line.uart;
    meter.line -> line.uart;
}

/// How fast a serial line is.
///
/// ```
/// # use tinywire_mock::{Mock, Network};
/// # use tinywire_system::prelude::*;
/// use tinywire_serial::{LineSpeed, SerialAm};
///
/// let mote = Network::new(1).add::<SerialAm<Mock>>(1);
/// // Each byte takes a start bit and a stop bit too.
/// let bytes_a_second = mote.port(|p| p.speed).baud() / 10;
/// assert_eq!(bytes_a_second, 11_520);
/// ```
#[interface]
pub trait LineSpeed {
    /// Bits a second.
    #[command]
    fn baud(&self) -> u32;
    /// As [`UartBytes::read_time`].
    #[command]
    fn read_time(&self) -> Ticks<Khz32>;
}

#[component]
struct Meter {
    speed: Provides<LineSpeed>,
    line: Uses<UartBytes>,
}

#[handlers]
impl Meter {
    #[command(speed)]
    fn baud(&self) -> u32 {
        self.line().baud()
    }

    #[command(speed)]
    fn read_time(&self) -> Ticks<Khz32> {
        self.line().read_time()
    }

    #[event(line)]
    #[interrupt]
    fn sent(&self) {}

    #[event(line)]
    #[interrupt]
    fn received(&self, _byte: u8) {}
}

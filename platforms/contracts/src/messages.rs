//! Sending and receiving Active Messages.

use std::time::Duration;

use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;
use tinywire_mock::{Network, NodeConfig};

use crate::Port;
use crate::air::{Header, PEER};
use crate::watch::{PATIENCE, Watch, names, payload, result};

/// Checks an [`AmSend`] of `am_type` on `node`, for payloads of up to `limit` bytes. `control` switches its
/// radio, which must be off and is left off.
pub fn am_send<W: AmSend + Port<AmSendInterface>, C: SplitControl + Port<SplitControlInterface>>(
    network: &mut Network,
    node: &NodeConfig,
    port: impl Fn() -> W,
    control: impl Fn() -> C,
    am_type: u8,
    limit: usize,
) {
    let mut watch = Watch::new(network, "AmSend");
    let send = |destination, payload: &[u8]| port().send(destination, MessageBuf::with_payload(payload));
    watch.refuses(send(PEER, &[1]), Error::Off, &[1], "`send` gives `Off` while the radio is off");
    watch.equal(control().start(), Ok(()), "the radio starts");
    watch.quiet(PATIENCE, "`Err` promises no event");
    watch.equal(port().cancel(), Err(Error::Fail), "`cancel` fails when nothing is being sent");
    if limit < MAX_PAYLOAD {
        let long = vec![2; limit + 1];
        watch.refuses(send(PEER, &long), Error::Size, &long, "a payload over the limit gives `Size`");
    }

    for (destination, bytes) in [(PEER, vec![]), (BROADCAST, (0..limit as u8).collect())] {
        watch.accepts(send(destination, &bytes), "an idle radio accepts a payload up to its limit");
        watch.refuses(send(PEER, &[3]), Error::Busy, &[3], "`send` gives `Busy` while the last is unfinished");
        let done = watch.completion("send_done");
        watch.equal((payload(&done), result(&done)), (Some(&bytes), Some(Ok(()))), "`send_done` returns the buffer");
        let sent = watch.sent();
        let sequence = sent.first().and_then(|frame| frame.get(2)).copied().unwrap_or(0);
        let header = Header { sequence, destination, source: node.id, ..Header::to(node, am_type) };
        watch.equal(sent, vec![header.contents(&bytes)], "it goes on air once, as a TinyOS I-frame");
    }

    for delay in (0..60).map(|step| Duration::from_micros(200 * step)) {
        watch.accepts(send(PEER, &[4]), "an idle radio accepts a message");
        if !delay.is_zero() {
            watch.network.run_for(delay);
        }
        let cancelled = port().cancel();
        let done = watch.only("send_done", "`Ok` promises exactly one `send_done`, cancelled or not");
        let found = (cancelled, result(&done), watch.sent().len());
        match cancelled {
            Ok(()) => watch.equal(found, (Ok(()), Some(Err(Error::Cancel)), 0), "after `cancel` nothing goes on air"),
            Err(_) => watch.equal(found, (Err(Error::Fail), Some(Ok(())), 1), "a failed `cancel` changes nothing"),
        }
    }

    watch.accepts(send(PEER, &[5]), "an idle radio accepts a message");
    let frame = watch.next_frame();
    watch.equal(control().stop(), Ok(()), "`stop` is accepted during a send");
    watch.network.run_for(PATIENCE);
    let found = (names(&watch.outward()), frame.is_intact());
    watch.equal(found, (vec!["send_done", "stop_done"], true), "a send on air finishes before `stop_done`");
    watch.refuses(send(PEER, &[6]), Error::Off, &[6], "`send` gives `Off` while the radio is off");
}

/// Wire this to the [`Receive`] under test. An exported port will not do, since in a trace it looks like the
/// unwired ports beside it.
///
/// ```
/// # use std::time::Duration;
/// # use tinywire_mock::{Mock, Network, NodeConfig};
/// # use tinywire_system::prelude::*;
/// use tinywire_contracts::Inbox;
/// use tinywire_system::ActiveMessage;
///
/// configuration! {
///     struct Bench { control: Provides<SplitControl>, mote: Mote<Mock>, radio: ActiveMessage<Mock, 28>, inbox: Inbox }
///     control = radio.control;
///     inbox.inbox -> radio.receive[6];
/// }
///
/// let (mut network, node) = (Network::new(1), NodeConfig::new(1));
/// network.add_with::<Bench>(&node).port(|p| p.control).start()?;
/// network.run_for(Duration::from_secs(1));
/// tinywire_contracts::receive(&mut network, &node, 6, 28);
/// # Ok::<(), Error>(())
/// ```
#[component]
pub struct Inbox {
    inbox: Uses<Receive>,
}

#[handlers]
impl Inbox {
    #[event(inbox)]
    fn receive(&self, message: MessageBuf) -> MessageBuf {
        message
    }
}

/// Checks a [`Receive`] of `am_type` on `node`, for payloads of up to `limit` bytes. Its radio must be on, and
/// the port wired to the configuration's only [`Inbox`].
pub fn receive(network: &mut Network, node: &NodeConfig, am_type: u8, limit: usize) {
    delivers(network, Header::to(node, am_type), limit, &[node.id, BROADCAST], &[node.id ^ 0x0100]);
}

/// As [`receive`], for a port that snoops.
pub fn snoop(network: &mut Network, node: &NodeConfig, am_type: u8, limit: usize) {
    delivers(network, Header::to(node, am_type), limit, &[node.id ^ 0x0100], &[node.id, BROADCAST]);
}

pub(crate) fn delivers(network: &mut Network, header: Header, limit: usize, wanted: &[u16], unwanted: &[u16]) {
    let mut watch = Watch::new(network, "Receive");
    let good = Header { destination: wanted[0], ..header };
    let arrives = |watch: &mut Watch, header: Header, bytes: &[u8], rule: &str| {
        watch.inject(header, bytes);
        let event = watch.only("receive", rule);
        let found = event.message().map(|m| (m.source(), m.destination(), m.am_type(), m.payload()));
        watch.equal(found, Some((PEER, header.destination, header.am_type, bytes)), "a message arrives as it was sent");
    };
    for &destination in wanted {
        for bytes in [vec![], (0..limit as u8).collect()] {
            arrives(&mut watch, Header { destination, ..header }, &bytes, "a message for this port arrives once");
        }
    }
    for &destination in unwanted {
        watch.inject(Header { destination, ..header }, &[1]);
        watch.quiet(PATIENCE, "messages for this node or all are received, and only the others are snooped");
    }
    let drops = |watch: &mut Watch, frame, rule: &str| {
        watch.network.inject(frame);
        watch.quiet(PATIENCE, rule);
        arrives(watch, good, &[], "reception goes on after a dropped frame");
    };
    let frame = watch.frame(good, &[1]).with_bad_checksum();
    drops(&mut watch, frame, "a frame with a bad checksum is dropped");
    let frame = watch.frame(Header { group: !good.group, ..good }, &[1]);
    drops(&mut watch, frame, "a frame of another group is dropped");
    let frame = watch.frame(Header { channel: if good.channel == 11 { 26 } else { 11 }, ..good }, &[1]);
    drops(&mut watch, frame, "a frame on another channel is not heard");
    let start = watch.frame(good, &[]).start();
    let frame = tinywire_mock::Frame::new(good.channel, start, &good.contents(&[])[..Message::HEADER_LEN - 1]);
    drops(&mut watch, frame, "a frame shorter than a header is dropped");
    if limit < MAX_PAYLOAD {
        let frame = watch.frame(good, &vec![1; limit + 1]);
        drops(&mut watch, frame, "a frame over the limit is dropped");
    }
}

//! One radio for any number of users, which need no wire to it.

mod hub;
mod mailbox;
mod messages;

use tinywire::__::RadioService;
use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;

use crate::am::{DEFAULT_SENDERS, LOW_POWER_SENDERS};
use crate::{ActiveMessage, LowPowerActiveMessage, LowPowerListening};
use hub::Hub;
pub use mailbox::Mailbox;
pub use messages::Messages;

macro_rules! shared {
    ($(#[$doc:meta])* $name:ident[$($generics:tt)*] { $($fields:tt)* } $($wires:tt)*) => {
        configuration! {
            $(#[$doc])*
            pub struct $name<$($generics)*> {
                /// It needs no wire, and its interface is internal.
                #[service]
                users: Provides<RadioService>,
                config: Provides<RadioConfig>,
                health: Provides<RadioHealth>,
                $($fields)*
                hub: Hub,
            }
            users = hub.users;
            config = stack.config;
            health = stack.health;
            hub.control -> stack.control;
            hub.send -> stack.send;
            hub.receive -> stack.receive;
            hub.snoop -> stack.snoop;
            hub.packet -> stack.packet;
            hub.timing -> stack.timing;
            $($wires)*
        }
    };
}

shared! {
    /// The radio, for every [`Mailbox`], [`Messages`] and `SharedRboClient` in the app, wherever they are declared.
    ///
    /// It is on while any of them wants it, and they take turns to send. The parameters are those of
    /// [`ActiveMessage`], but `PAYLOAD` is the longest by default, since RBO needs that.
    ///
    /// Here two users send at the same moment, and neither is refused.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// configuration! {
    ///     struct App<P: Platform> {
    ///         alarms: Provides<AmSend>,
    ///         readings: Provides<AmSend>,
    ///         mote: Mote<P>,
    ///         radio: SharedRadio<P>,
    ///         alarm_messages: Messages<6>,
    ///         reading_messages: Messages<7>,
    ///     }
    ///     alarms = alarm_messages.send;
    ///     readings = reading_messages.send;
    /// }
    ///
    /// let mut network = Network::new(1);
    /// let mote = network.add::<App<Mock>>(1);
    /// network.run_for(Duration::from_secs(1));
    /// network.capture_frames(true);
    /// mote.port(|app| app.alarms).send(BROADCAST, MessageBuf::with_payload(b"fire")).unwrap();
    /// mote.port(|app| app.readings).send(BROADCAST, MessageBuf::with_payload(b"451")).unwrap();
    /// network.run_for(Duration::from_secs(1));
    /// assert_eq!(network.take_frames().len(), 2);
    /// ```
    SharedRadio[P: Platform, const PAYLOAD: usize = MAX_PAYLOAD, const SENDERS: usize = DEFAULT_SENDERS] {
        stack: ActiveMessage<P, PAYLOAD, SENDERS>,
    }
}

shared! {
    /// A [`SharedRadio`] that sleeps, as [`LowPowerActiveMessage`] does, except while an RBO search listens.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// use tinywire_system::LowPowerListening;
    ///
    /// configuration! {
    ///     struct App<P: Platform> {
    ///         lpl: Provides<LowPowerListening>,
    ///         mote: Mote<P>,
    ///         radio: LowPowerSharedRadio<P>,
    ///         messages: Messages<6>,
    ///     }
    ///     lpl = radio.lpl;
    /// }
    ///
    /// let mut network = Network::new(1);
    /// let [usual, sleepy] = [1, 2].map(|id| network.add::<App<Mock>>(id));
    /// sleepy.port(|app| app.lpl).set_local_wakeup_interval(2048);
    /// network.run_for(Duration::from_secs(20));
    /// assert!(3 * sleepy.hardware().radio_usage().time_on() < usual.hardware().radio_usage().time_on());
    /// ```
    LowPowerSharedRadio[
        P: Platform,
        const INTERVAL: u16 = 512,
        const PAYLOAD: usize = MAX_PAYLOAD,
        const SENDERS: usize = LOW_POWER_SENDERS
    ] {
        lpl: Provides<LowPowerListening>,
        stack: LowPowerActiveMessage<P, INTERVAL, PAYLOAD, SENDERS>,
    }
    lpl = stack.lpl;
    hub.awake -> stack.awake;
}

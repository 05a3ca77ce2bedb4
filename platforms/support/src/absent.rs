//! Stand-ins for the devices that a board lacks.
//!
//! Each asserts a parameter in its `#[init]` handler, which is compiled only for an app that has the device.

use tinywire::prelude::*;
use tinywire::{RadioPorts, SensorPorts, SerialPorts};

#[component]
struct AbsentSensor<const EXISTS: bool> {
    read: Provides<Read<u16>>,
    clock: Uses<Clock>,
}

#[handlers]
impl<const EXISTS: bool> AbsentSensor<EXISTS> {
    #[init]
    fn reset(&self) {
        const { assert!(EXISTS, "the app uses `P::Sensor`, but this board has no sensor") };
    }

    #[command(read)]
    fn read(&self) -> Result<(), Error> {
        Err(Error::Fail)
    }

    #[event(clock)]
    fn poll(&self, latest: Instant<Khz32>) -> Deadline {
        Deadline(latest)
    }
}

configuration! {
    /// The [`Platform::Sensor`] of a board that has none. An app that uses it does not build.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// use tinywire_port::{NoRadio, NoSensor, NoSerial};
    ///
    /// enum Bare {}
    ///
    /// impl Platform for Bare {
    ///     type Board = <Mock as Platform>::Board;
    ///     type Radio<const PAYLOAD: usize> = NoRadio;
    ///     type Sensor = NoSensor;
    ///     type Serial = NoSerial;
    /// }
    ///
    /// // An app that names none of the three runs as usual.
    /// let mut network = Network::new(1);
    /// network.add::<Mote<Bare>>(1);
    /// network.run_for(Duration::from_secs(1));
    /// assert_eq!(network.take_trace().named("booted").len(), 1);
    /// ```
    pub struct NoSensor: SensorPorts { sensor: AbsentSensor<false> }
    read = sensor.read;
    clock = sensor.clock;
}

#[component]
struct AbsentSerial<const EXISTS: bool> {
    control: Provides<StdControl>,
    uart: Provides<UartBytes>,
}

#[handlers]
impl<const EXISTS: bool> AbsentSerial<EXISTS> {
    #[init]
    fn reset(&self) {
        const { assert!(EXISTS, "the app uses `P::Serial`, but this board has no serial line") };
    }

    #[command(control)]
    fn start(&self) -> Result<(), Error> {
        Err(Error::Fail)
    }

    #[command(control)]
    fn stop(&self) -> Result<(), Error> {
        Ok(())
    }

    #[command(uart)]
    fn baud(&self) -> u32 {
        0
    }

    #[command(uart)]
    #[interrupt]
    fn send(&self, _byte: u8) {}
}

configuration! {
    /// The [`Platform::Serial`] of a board that has none. An app that uses it does not build.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// enum Board {}
    ///
    /// impl Platform for Board {
    ///     type Serial = tinywire_port::NoSerial;
    ///     // The other devices are as usual.
    /// #   type Board = <Mock as Platform>::Board;
    /// #   type Sensor = <Mock as Platform>::Sensor;
    /// #   type Radio<const PAYLOAD: usize> = <Mock as Platform>::Radio<PAYLOAD>;
    /// }
    ///
    /// let mut network = Network::new(1);
    /// network.add::<Mote<Board>>(1);
    /// network.run_for(Duration::from_secs(1));
    /// assert_eq!(network.take_trace().named("booted").len(), 1);
    /// ```
    pub struct NoSerial: SerialPorts { serial: AbsentSerial<false> }
    control = serial.control;
    uart = serial.uart;
}

#[component]
struct AbsentRadio<const EXISTS: bool> {
    control: Provides<SplitControl>,
    transmit: Provides<Transmit>,
    acknowledge: Provides<Acknowledge>,
    send_at: Provides<SendAt>,
    receive: Provides<Receive>,
    timing: Provides<RadioTiming>,
    health: Provides<RadioHealth>,
    clock: Uses<Clock>,
}

#[handlers]
impl<const EXISTS: bool> AbsentRadio<EXISTS> {
    #[init]
    fn reset(&self) {
        const { assert!(EXISTS, "the app uses `P::Radio`, but this board has no radio") };
    }

    #[command(control)]
    fn start(&self) -> Result<(), Error> {
        Err(Error::Fail)
    }

    #[command(control)]
    fn stop(&self) -> Result<(), Error> {
        Err(Error::Already)
    }

    #[command(transmit)]
    fn transmit(&self, message: MessageBuf) -> Result<(), Refused> {
        Error::Off.refuse(message)
    }

    #[command(acknowledge)]
    fn acknowledge(&self) {}

    #[command(send_at)]
    fn send_at(&self, _instant: Instant<Khz32>, message: MessageBuf) -> Result<(), Refused> {
        Error::Off.refuse(message)
    }

    #[command(send_at)]
    fn cancel(&self) -> Result<(), Error> {
        Err(Error::Fail)
    }

    #[command(timing)]
    fn wake_lead(&self) -> Ticks<Khz32> {
        Ticks::new(0)
    }

    #[command(timing)]
    fn send_lead(&self, _payload_length: u8) -> Ticks<Khz32> {
        Ticks::new(0)
    }

    #[command(timing)]
    fn is_receiving(&self) -> bool {
        false
    }

    #[event(clock)]
    fn poll(&self, latest: Instant<Khz32>) -> Deadline {
        Deadline(latest)
    }
}

configuration! {
    /// The [`Platform::Radio`] of a board that has none. An app that uses it does not build.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// enum Board {}
    ///
    /// impl Platform for Board {
    ///     type Radio<const PAYLOAD: usize> = tinywire_port::NoRadio;
    ///     // The other devices are as usual.
    /// #   type Board = <Mock as Platform>::Board;
    /// #   type Serial = <Mock as Platform>::Serial;
    /// #   type Sensor = <Mock as Platform>::Sensor;
    /// }
    ///
    /// let mut network = Network::new(1);
    /// network.add::<Mote<Board>>(1);
    /// network.run_for(Duration::from_secs(1));
    /// assert_eq!(network.take_trace().named("booted").len(), 1);
    /// ```
    pub struct NoRadio: RadioPorts { radio: AbsentRadio<{ cfg!(feature = "absent-radio") }>, settings: tinywire_system::RadioSettings }
    control = radio.control;
    transmit = radio.transmit;
    acknowledge = radio.acknowledge;
    send_at = radio.send_at;
    receive = radio.receive;
    timing = radio.timing;
    health = radio.health;
    clock = radio.clock;
    config = settings.config;
    identity = settings.identity;
}

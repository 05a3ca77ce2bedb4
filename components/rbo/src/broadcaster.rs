//! A whole sending mote, for simulations.

use tinywire::prelude::*;
use tinywire_system::Mote;

use crate::{Load, MemorySource, RboServer};

configuration! {
    /// A mote that broadcasts what it is given through `load`, once `control` has started it. Add one to a mock
    /// network to test a receiving app.
    ///
    /// The example of [`RboClient`](crate::RboClient) has a receiver too.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// use tinywire_rbo::{Broadcast, Broadcaster, Load};
    ///
    /// let mut network = Network::new(1);
    /// network.capture_frames(true);
    /// let sender = network.add::<Broadcaster<Mock>>(1);
    /// let prices = vec![([0, 10], "0.40"), ([0, 20], "0.55")];
    /// // A slot of 3277 ticks lasts a tenth of a second.
    /// sender.port(|p| p.load).load(Some(Broadcast::new(Arc::new(prices), 3277)?));
    /// sender.port(|p| p.control).start()?;
    /// network.run_for(Duration::from_secs(1));
    /// let frames = network.take_frames();
    /// assert!(frames[0].contents().ends_with(b"0.40") && frames[1].contents().ends_with(b"0.55"));
    /// # Ok::<(), Error>(())
    /// ```
    pub struct Broadcaster<P: Platform> {
        load: Provides<Load>,
        control: Provides<SplitControl>,
        health: Provides<RadioHealth>,

        mote: Mote<P>,
        source: MemorySource,
        rbo: RboServer<P>,
    }
    load = source.load;
    control = rbo.control;
    health = rbo.health;
    rbo.records -> source.records;
}

//! A whole sending mote, for simulations.

use core::cell::RefCell;
use std::vec::Vec;

use rbo_core::reverse_bits;
use tinywire::MAX_PAYLOAD;
use tinywire::prelude::*;
use tinywire_system::{Mote, Timers};

use super::Edition;
use crate::paged::{PageSender, PageSource};

/// Gives a [`PagedBroadcaster`] its pages.
///
/// ```
/// # use std::sync::Arc;
/// # use std::time::Duration;
/// # use tinywire_mock::{Mock, Network};
/// # use tinywire_system::prelude::*;
/// use tinywire_rbo::{Edition, LoadEdition, PageFormat, PagedBroadcaster};
///
/// let format = PageFormat::new(7, Secret::new(*b"only for a test!"), Some(2));
/// let edition = Edition::new(Arc::new(vec![([0, 10], "0.40")]), 100, format)?;
/// let mut network = Network::new(1);
/// let sender = network.add::<PagedBroadcaster<Mock>>(1);
/// sender.port(|p| p.load).load(Some(edition));
/// sender.port(|p| p.control).start()?;
/// network.run_for(Duration::from_secs(1));
///
/// sender.port(|p| p.load).load(None);
/// network.run_for(Duration::from_secs(1));
/// network.capture_frames(true);
/// network.run_for(Duration::from_secs(1));
/// assert!(network.take_frames().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[interface]
pub trait LoadEdition {
    /// Puts `edition` on air, after any page that has been begun. With `None`, slots stay empty.
    #[command]
    fn load(&self, edition: Option<Edition>);
}

#[component]
struct Source {
    pages: Provides<PageSource>,
    load: Provides<LoadEdition>,
    edition: RefCell<Option<Edition>>,
    #[initial(RefCell::new(Vec::new()))]
    page: RefCell<Vec<Vec<u8>>>,
}

#[handlers]
impl Source {
    #[command(load)]
    fn load(&self, edition: Option<Edition>) {
        self.edition.replace(edition);
    }

    #[command(pages)]
    fn write(&self, slot: u32, number: u8, frame: &mut Message) -> bool {
        if number == 0 {
            let page = |edition: &Edition| edition.page(reverse_bits(edition.log_length(), slot));
            self.page.replace(self.edition.borrow().as_ref().map(page).unwrap_or_default());
        }
        self.page.borrow().get(usize::from(number)).is_some_and(|payload| frame.set_payload(payload).is_ok())
    }
}

configuration! {
    /// A mote that broadcasts the [`Edition`] that it is given through `load`, once `control` has started it. Add one to
    /// a mock network to test an app that has a [`PagedClient`](crate::PagedClient).
    ///
    /// That client's example has a receiver too.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use std::time::Duration;
    /// # use tinywire_mock::{Mock, Network};
    /// # use tinywire_system::prelude::*;
    /// use tinywire_rbo::{Edition, LoadEdition, PageFormat, PagedBroadcaster};
    ///
    /// let format = PageFormat::new(7, Secret::new(*b"only for a test!"), Some(2));
    /// let edition = Edition::new(Arc::new(vec![([0, 10], "0.40")]), 100, format)?;
    /// let mut network = Network::new(1);
    /// let sender = network.add::<PagedBroadcaster<Mock>>(1);
    /// network.capture_frames(true);
    /// sender.port(|p| p.load).load(Some(edition.clone()));
    /// sender.port(|p| p.control).start()?;
    /// network.run_for(Duration::from_secs(1));
    /// let index = &edition.page(0)[0];
    /// assert!(network.take_frames()[0].contents().ends_with(index));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct PagedBroadcaster<P: Platform> {
        load: Provides<LoadEdition>,
        control: Provides<SplitControl>,

        mote: Mote<P>,
        source: Source,
        sender: PageSender,
        timers: Timers<Khz32, _>,
        radio: P::Radio<MAX_PAYLOAD>,
    }
    load = source.load;
    control = sender.control;
    sender.pages -> source.pages;
    sender.radio -> radio.control;
    sender.send_at -> radio.send_at;
    sender.timing -> radio.timing;
    sender.timer -> timers.timer[unique()];
}

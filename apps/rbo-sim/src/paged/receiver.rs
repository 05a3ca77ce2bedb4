//! A paged receiver, which counts its cipher's work because that takes no simulated time.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rbo_core::paged::TableKey;
use tinywire::CipherPorts;
use tinywire::prelude::*;
use tinywire_cipher::SoftwareAes;
use tinywire_rbo::{PageFormat, PagedClient, RboTable, Timing};
use tinywire_system::Mote;

use crate::nodes::{Asker, Collector};

thread_local! {
    /// No wire leads to a client's cipher, so the count goes this way during the call that brings the secret.
    static HANDOVER: Cell<Option<Rc<Cell<u32>>>> = const { Cell::new(None) };
}

#[component]
struct Counter {
    cipher: Provides<Cipher>,
    inner: Uses<Cipher>,
    blocks: RefCell<Option<Rc<Cell<u32>>>>,
}

#[handlers]
impl Counter {
    #[command(cipher)]
    fn set_secret(&self, secret: &Secret) {
        self.blocks.replace(HANDOVER.take());
        self.inner().set_secret(secret);
    }

    #[command(cipher)]
    fn encrypt(&self, block: &mut Block) {
        self.blocks.borrow().iter().for_each(|count| count.set(count.get().saturating_add(1)));
        self.inner().encrypt(block);
    }
}

configuration! {
    struct CountedAes: CipherPorts { counter: Counter, aes: SoftwareAes }
    cipher = counter.cipher;
    counter.inner -> aes.cipher;
}

/// Names the table at boot.
#[component]
struct Keyholder {
    boot: Uses<Boot>,
    table: Uses<RboTable>,
    format: RefCell<Option<PageFormat>>,
    #[initial(OnceCell::new())]
    blocks: OnceCell<Rc<Cell<u32>>>,
}

#[handlers]
impl Keyholder {
    #[event(boot)]
    fn booted(&self) {
        let Some(format) = self.format.take() else { return };
        let blocks = self.blocks.get_or_init(Rc::default);
        HANDOVER.set(Some(blocks.clone()));
        self.table().set_table(format.table, &format.secret);
        // That is done once in a mote's life, and is no part of a search.
        blocks.set(0);
    }
}

configuration! {
    /// It has both apps, of which one is asked.
    pub struct Receiver<P: Platform, T: Timing> {
        mote: Mote<P>,
        keyholder: Keyholder,
        app: Asker<TableKey>,
        collector: Collector<TableKey>,
        rbo: PagedClient<P, TableKey, T, CountedAes>,
    }
    keyholder.boot -> mote.boot;
    app.boot -> mote.boot;
    collector.boot -> mote.boot;
    keyholder.table -> rbo.table;
    app.search -> rbo.search;
    collector.range -> rbo.range;
}

impl<P: Platform, T: Timing> Receiver<P, T> {
    pub fn follow(&self, format: &PageFormat) {
        self.keyholder.format.replace(Some(format.clone()));
    }

    pub fn asker(&self) -> &Asker<TableKey> {
        &self.app
    }

    pub fn collector(&self) -> &Collector<TableKey> {
        &self.collector
    }

    pub fn cipher_blocks(&self) -> u32 {
        self.keyholder.blocks.get().map_or(0, |count| count.get())
    }
}

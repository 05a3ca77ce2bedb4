//! Sound components, for the cases to wire wrongly.
#![allow(dead_code)]
pub use tinywire::prelude::*;

#[interface]
pub trait Bell {
    #[command]
    fn ring(&self, times: u8);
    #[event]
    fn rung(&self);
}

#[interface]
pub trait Gauge<T> {
    #[command]
    fn level(&self) -> T;
}

#[interface]
pub trait Button {
    #[event]
    #[interrupt]
    fn pressed(&self);
}

#[component]
pub struct Door {
    bell: Uses<Bell>,
}

#[handlers]
impl Door {
    #[event(bell)]
    fn rung(&self) {}
}

#[component]
pub struct Chime {
    bell: Provides<Bell>,
}

#[handlers]
impl Chime {
    #[command(bell)]
    fn ring(&self, _times: u8) {}
}

#[component]
pub struct Tower<const N: usize> {
    bells: [Provides<Bell>; N],
}

#[handlers]
impl<const N: usize> Tower<N> {
    #[command(bells[index])]
    fn ring(&self, _index: u8, _times: u8) {}
}

#[component]
pub struct Street {
    bells: [Uses<Bell>; 2],
}

#[handlers]
impl Street {
    #[event(bells[index])]
    fn rung(&self, _index: u8) {}
}

#[component]
pub struct Tank {
    gauge: Provides<Gauge<u8>>,
}

#[handlers]
impl Tank {
    #[command(gauge)]
    fn level(&self) -> u8 {
        0
    }
}

#[component]
pub struct Dial<T> {
    gauge: Uses<Gauge<T>>,
}

#[handlers]
impl<T> Dial<T> {}

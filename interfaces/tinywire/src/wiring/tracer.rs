//! The hooks through which a node sees every call.

use core::fmt::Debug;

use super::{IsPort, Method, Path, PortLabel, Site, Type, label};
use crate::{Block, Error, Message, MessageBuf, Refused, Secret};

/// One port of one instance.
pub struct Place {
    pub path: &'static Path,
    pub port: &'static PortLabel,
}

/// The port `P` of the instance at `W`.
pub struct PlaceOf<W, P>(Type<(W, P)>);

impl<W: Site, P: IsPort> PlaceOf<W, P> {
    pub const PLACE: &'static Place = &Place { path: W::PATH, port: label::<P>() };
}

/// Calls nest as `depart`, then `arrive` and `answer` for each handler reached, then `come_back`.
pub trait Tracer {
    #[inline(always)]
    fn depart(&self, _from: Option<&'static Place>, _index: u8) {}
    #[inline(always)]
    fn come_back(&self) {}
    #[inline(always)]
    fn arrive<M: Method>(&self, _to: Option<&'static Place>, _index: u8, _args: &M::Args<'_>) {}
    #[inline(always)]
    fn answer<M: Method>(&self, _output: &M::Output) {}
    #[inline(always)]
    fn task(&self, _path: &'static Path, _name: &'static str) {}
    #[inline(always)]
    fn interrupt(&self, _path: &'static Path, _name: &'static str) {}
    #[inline(always)]
    fn note<T: Debug + Clone + 'static>(&self, _path: &'static Path, _name: &'static str, _value: &T) {}
}

/// A mote's tracer.
pub struct NoTracer;

impl Tracer for NoTracer {}

/// Takes a call's arguments, or its result.
pub trait Values {
    fn typed<T: Debug + Clone + 'static>(&mut self, name: &'static str, value: &T);
    fn shown(&mut self, name: &'static str, value: &dyn Debug);
    fn bytes(&mut self, name: &'static str, value: &[u8]);
    fn message(&mut self, name: &'static str, value: &Message);
}

/// Picks the richest way to record a value. Method lookup on `&&&&Capture` tries the four traits
/// below in order, and takes the first that the value's type allows.
pub struct Capture<'a, T: ?Sized>(pub &'a T);

pub trait CaptureSpecial {
    fn capture(self, name: &'static str, values: &mut impl Values);
}

impl CaptureSpecial for &&&&Capture<'_, [u8]> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        values.bytes(name, self.0);
    }
}

impl CaptureSpecial for &&&&Capture<'_, Message> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        values.message(name, self.0);
    }
}

impl CaptureSpecial for &&&&Capture<'_, MessageBuf> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        values.message(name, self.0);
    }
}

impl CaptureSpecial for &&&&Capture<'_, Result<(), Refused>> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        let result: Result<(), Error> = self.0.as_ref().map(|&()| ()).map_err(|refused| refused.error);
        values.typed(name, &result);
    }
}

/// A trace keeps no copy of these, only their `Debug` form, which tells nothing.
macro_rules! capture_hidden {
    ($($ty:ty),*) => {$(
        impl CaptureSpecial for &&&&Capture<'_, $ty> {
            fn capture(self, name: &'static str, values: &mut impl Values) {
                values.shown(name, &self.0);
            }
        }
    )*};
}

capture_hidden!(Secret, Option<Secret>, Block);

pub trait CaptureTyped {
    fn capture(self, name: &'static str, values: &mut impl Values);
}

impl<T: Debug + Clone + 'static> CaptureTyped for &&&Capture<'_, T> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        values.typed(name, self.0);
    }
}

pub trait CaptureShown {
    fn capture(self, name: &'static str, values: &mut impl Values);
}

impl<T: Debug + ?Sized> CaptureShown for &&Capture<'_, T> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        values.shown(name, &self.0);
    }
}

pub trait CaptureOpaque {
    fn capture(self, name: &'static str, values: &mut impl Values);
}

impl<T: ?Sized> CaptureOpaque for &Capture<'_, T> {
    fn capture(self, name: &'static str, values: &mut impl Values) {
        values.shown(name, &format_args!("_"));
    }
}

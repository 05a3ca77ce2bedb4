mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Provides<Bell>,
}

#[handlers]
impl Porch {
    #[command(bell)]
    fn ring(&self, _times: u16) {}
}

fn main() {}

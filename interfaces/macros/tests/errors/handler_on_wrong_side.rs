mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Uses<Bell>,
}

#[handlers]
impl Porch {
    #[event(bell)]
    fn rung(&self) {}

    #[command(bell)]
    fn ring(&self, _times: u8) {}
}

fn main() {}

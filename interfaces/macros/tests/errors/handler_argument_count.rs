mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Provides<Bell>,
}

#[handlers]
impl Porch {
    #[command(bell)]
    fn ring(&self) {}
}

fn main() {}

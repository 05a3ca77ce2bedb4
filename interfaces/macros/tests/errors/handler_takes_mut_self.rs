mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Uses<Bell>,
}

#[handlers]
impl Porch {
    #[event(bell)]
    fn rung(&mut self) {}
}

fn main() {}

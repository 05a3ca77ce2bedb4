mod parts;
use parts::*;

#[component]
struct Porch {
    bells: [Uses<Bell>; 2],
}

#[handlers]
impl Porch {
    #[event(bells)]
    fn rung(&self) {}
}

fn main() {}

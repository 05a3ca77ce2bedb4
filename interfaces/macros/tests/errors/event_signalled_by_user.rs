mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Uses<Bell>,
}

#[handlers]
impl Porch {
    #[event(bell)]
    fn rung(&self) {
        self.bell().rung();
    }
}

fn main() {}

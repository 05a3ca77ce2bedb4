mod parts;
use parts::*;

#[component]
struct Porch {
    presses: Cell<u8>,
}

#[handlers]
impl Porch {
    #[interrupt(0)]
    fn edge(&self) {
        self.presses.set(self.presses.get() + 1);
    }
}

fn main() {}

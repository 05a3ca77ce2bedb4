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
        self.count();
    }

    fn count(&self) {
        self.presses.set(1);
    }
}

fn main() {}

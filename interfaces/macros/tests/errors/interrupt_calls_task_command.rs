mod parts;
use parts::*;

#[component]
struct Porch {
    gauge: Uses<Gauge<u8>>,
}

#[handlers]
impl Porch {
    #[interrupt(0)]
    fn edge(&self) {
        self.gauge().level();
    }
}

fn main() {}

mod parts;
use parts::*;

#[component]
struct Porch {
    gauge: Uses<Gauge<u8>>,
}

configuration! {
    struct App { porch: Porch, tank: Tank }
    porch.gauge -> tank.gauge;
}

fn main() {}

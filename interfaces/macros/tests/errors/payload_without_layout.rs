use tinywire::prelude::*;

#[derive(Clone, Debug, Payload)]
struct Report {
    count: usize,
}

fn main() {}

use tinywire::prelude::*;

#[component]
struct Sender {
    #[shared]
    outbox: Buffer,
}

#[handlers]
impl Sender {}

fn main() {}

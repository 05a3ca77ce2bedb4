use tinywire::prelude::*;

struct Helper(Buffer);

#[component]
struct Sender {
    #[initial(Helper(Buffer::INITIAL))]
    helper: Helper,
}

#[handlers]
impl Sender {}

fn main() {}

mod parts;
use parts::*;

#[component]
struct Porch {
    button: Uses<Button>,
}

#[handlers]
impl Porch {
    #[event(button)]
    fn pressed(&self) {}
}

fn main() {}

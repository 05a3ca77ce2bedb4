mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Uses<Bell>,
}

#[handlers]
impl Porch {
    #[event(bel)]
    fn rung(&self) {}
}

configuration! {
    struct App { porch: Porch, chime: Chime }
    porch.bell -> chime.bell;
}

fn main() {}

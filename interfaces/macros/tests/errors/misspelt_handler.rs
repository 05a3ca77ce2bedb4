mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Uses<Bell>,
}

#[handlers]
impl Porch {
    #[event(bell)]
    fn rang(&self) {}
}

configuration! {
    struct App { porch: Porch, chime: Chime }
    porch.bell -> chime.bell;
}

fn main() {}

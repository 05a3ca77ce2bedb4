mod parts;
use parts::*;

#[component]
struct Porch {
    bell: Uses<Bell>,
}

configuration! {
    struct App { porch: Porch, chime: Chime }
    porch.bell -> chime.bell;
}

fn main() {}

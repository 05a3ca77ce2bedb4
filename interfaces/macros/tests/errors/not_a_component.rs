mod parts;
use parts::*;

struct Plain;

configuration! {
    struct App { plain: Plain }
}

fn main() {}

mod parts;
use parts::*;

configuration! {
    struct App { bell: Provides<Bell>, chime: Chime }
}

fn main() {}

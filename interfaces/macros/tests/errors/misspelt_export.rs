mod parts;
use parts::*;

configuration! {
    struct App { bell: Provides<Bell>, chime: Chime }
    bel = chime.bell;
}

fn main() {}

mod parts;
use parts::*;

configuration! {
    struct App { bell: Uses<Bell>, chime: Chime }
    bell = chime.bell;
}

fn main() {}

mod parts;
use parts::*;

configuration! {
    struct App<P: Platform> { board: P::Board, door: Door }
    door.bell -> board.bell;
}

fn main() {}

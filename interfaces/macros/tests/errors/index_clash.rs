mod parts;
use parts::*;

const FIRST: u8 = 0;

configuration! {
    struct App { front: Door, back: Door, tower: Tower<2> }
    front.bell -> tower.bells[0];
    back.bell -> tower.bells[FIRST];
}

fn main() {}

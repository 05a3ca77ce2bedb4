#[path = "../parts/mod.rs"]
mod parts;
use parts::*;

configuration! {
    struct App<const N: usize> { door: Door, tower: Tower<N> }
    door.bell -> tower.bells[2];
}

fn main() {
    tinywire::static_node!(Node: App<2>);
    Node::start();
}

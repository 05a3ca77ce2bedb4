mod parts;
use parts::*;

configuration! {
    struct App { door: Door, tower: Tower<2> }
    door.bell -> tower.bells[2];
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

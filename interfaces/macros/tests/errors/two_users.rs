mod parts;
use parts::*;

configuration! {
    struct App { front: Door, back: Door }
    front.bell -> back.bell;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

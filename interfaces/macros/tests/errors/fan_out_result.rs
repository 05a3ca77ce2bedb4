mod parts;
use parts::*;

configuration! {
    struct App { dial: Dial<u8>, left: Tank, right: Tank }
    dial.gauge -> left.gauge;
    dial.gauge -> right.gauge;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

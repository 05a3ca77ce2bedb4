mod parts;
use parts::*;

configuration! {
    struct App { dial: Dial<u16>, tank: Tank }
    dial.gauge -> tank.gauge;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

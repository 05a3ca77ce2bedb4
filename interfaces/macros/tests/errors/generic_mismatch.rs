mod parts;
use parts::*;

configuration! {
    struct App<T> { dial: Dial<T>, tank: Tank }
    dial.gauge -> tank.gauge;
}

fn main() {
    tinywire::static_node!(Node: App<u8>);
    Node::start();
}

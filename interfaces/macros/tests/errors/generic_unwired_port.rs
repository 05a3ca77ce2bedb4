mod parts;
use parts::*;

configuration! {
    struct App<T> { dial: Dial<T> }
}

fn main() {
    tinywire::static_node!(Node: App<u8>);
    Node::start();
}

mod parts;
use parts::*;

configuration! {
    struct App { door: Door, tank: Tank }
    door.bell -> tank.gauge;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

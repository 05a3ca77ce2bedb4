mod parts;
use parts::*;

configuration! {
    struct App { door: Door, chime: Chime }
    chime.bell -> door.bell;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

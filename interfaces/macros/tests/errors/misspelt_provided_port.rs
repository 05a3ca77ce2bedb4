mod parts;
use parts::*;

configuration! {
    struct App { door: Door, chime: Chime }
    door.bell -> chime.bel;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

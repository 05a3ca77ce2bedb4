mod parts;
use parts::*;

configuration! {
    struct App { door: Door, chime: Chime }
    door.bell -> chime.bell[0];
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

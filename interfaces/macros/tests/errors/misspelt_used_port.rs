mod parts;
use parts::*;

configuration! {
    struct App { door: Door, chime: Chime }
    door.bel -> chime.bell;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

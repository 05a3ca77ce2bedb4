mod parts;
use parts::*;

configuration! {
    struct App { street: Street, chime: Chime }
    street.bells[0] -> chime.bell;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

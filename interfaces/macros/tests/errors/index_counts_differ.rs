mod parts;
use parts::*;

configuration! {
    struct App { street: Street, tower: Tower<3> }
    street.bells -> tower.bells;
}

fn main() {
    tinywire::static_node!(Node: App);
    Node::start();
}

mod parts;
use parts::*;

#[component]
struct Ear {
    radio: Uses<Receive>,
}

#[handlers]
impl Ear {
    #[event(radio)]
    fn receive(&self, message: MessageBuf) -> MessageBuf {
        message
    }
}

configuration! {
    struct App { radio: Uses<Receive>, first: Ear, second: Ear }
    radio = first.radio;
    radio = second.radio;
}

fn main() {}

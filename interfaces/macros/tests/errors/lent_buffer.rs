mod parts;
use parts::*;

#[component]
struct Porch {
    radio: Uses<AmSend>,
    buffer: Buffer,
}

#[handlers]
impl Porch {
    #[task]
    fn greet(&self) {
        let Some(mut message) = self.buffer.take() else { return };
        let _ = self.radio().send(BROADCAST, message);
        message.set_am_type(6);
    }

    #[event(radio)]
    fn send_done(&self, message: MessageBuf, _result: Result<(), Error>) {
        self.buffer.put(message);
    }
}

fn main() {}

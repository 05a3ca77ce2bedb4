use tinywire::prelude::*;

#[derive(Clone, Copy)]
struct Level(u8);

#[component]
struct Meter {
    sensor: Uses<Read<Level>>,
}

#[handlers]
impl Meter {
    #[event(sensor)]
    fn read_done(&self, _result: Result<Level, Error>) {
        let _ = self.sensor().read();
    }
}

fn main() {}

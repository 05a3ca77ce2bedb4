//! `rbo broadcast`, `get` and `listen` against mock motes on ptys.

use std::fs::{self, File};
use std::io::Read;
use std::thread;
use std::time::Duration;

use serialport::SerialPort;

use crate::rig::{DEADLINE, Event, Rig, pty};

const FRUIT: &str = "id,name\n3,apple\n20,pear\n126,~{fig}~\n";

fn found(value: &str) -> (i32, String) {
    (0, format!("{value}\n"))
}

fn failed(status: &str) -> (i32, String) {
    (1, format!("{status}\n"))
}

/// The frames sent and the slots missed.
fn counts(tally: &str) -> (u32, u32) {
    let words: Vec<_> = tally.split(' ').collect();
    (words[0].parse().unwrap(), words[3].parse().unwrap())
}

#[test]
fn get_fetches_what_broadcast_sends() {
    let rig = Rig::new(FRUIT);
    let broadcast = rig.broadcast("");
    assert!(rig.refusal("listen --port gateway").contains("another program has it open"));
    assert_eq!(rig.get("20"), found("pear"));
    assert_eq!(rig.get("126 --baud 115200"), found("~{fig}~"));
    assert_eq!(rig.get("4"), failed("KEY_NOT_PRESENT"));
    assert_eq!(rig.get("20 3"), found("20\tpear\n3\tapple"));
    let partly = (1, "3\tapple\n".into(), "4: KEY_NOT_PRESENT".into());
    assert_eq!(rig.start("get 4 3 --port client").finish(), partly);
    assert!(rig.start("get 020 --port client").finish().2.contains("no leading zeros; try 20"));
    assert_eq!(rig.get("pear"), failed("BAD_MESSAGE"));
    assert_eq!(rig.get("003"), failed("BAD_MESSAGE"));
    assert_eq!(rig.get("003 --key-type u32"), found("apple"));
    thread::sleep(Duration::from_millis(200));
    let (code, tally, _) = broadcast.interrupt();
    assert!(code == 0 && counts(&tally).0 > 0, "{tally}");
}

#[test]
fn get_finds_the_key_type_on_air() {
    for csv in ["id,name\n7,seven\n5000000000,many\n", "id,name\n7,seven\nx,ex\n"] {
        let rig = Rig::new(csv);
        let _broadcast = rig.broadcast("");
        assert_eq!(rig.get("7"), found("seven"));
        assert_eq!(rig.get("8"), failed("KEY_NOT_PRESENT"));
        assert_eq!(rig.get("7 --key-type u32"), failed("BAD_MESSAGE"));
    }
}

#[test]
fn get_fetches_a_range_with_its_duplicates() {
    let rig = Rig::new("id,name\n9,nine\n10,ten\n10,decem\n12,twelve\n8,eight\n5000000000,many\n");
    let _broadcast = rig.broadcast("");
    assert_eq!(rig.get("9"), found("nine"));
    // A busy host leaves slots empty, and `get` then says that it may be incomplete.
    let whole = (0..20).map(|_| rig.get("--range 9..11")).find(|result| result.0 == 0);
    assert_eq!(whole, Some(found("9\tnine\n10\tdecem\n10\tten")));
    assert_eq!(rig.get("--range a..b"), failed("BAD_MESSAGE"));
}

#[test]
fn broadcast_warns_of_another_sender() {
    let rig = Rig::new(FRUIT);
    let broadcast = rig.broadcast("");
    // Some of them meet the gateway's own frames.
    for _ in 0..20 {
        rig.cause(Event::Inject(0xB0, vec![1]));
        thread::sleep(Duration::from_millis(13));
    }
    broadcast.says("warning: the gateway hears another RBO sender");
}

#[test]
fn get_times_out_on_a_quiet_channel() {
    let rig = Rig::new(FRUIT);
    rig.cause(Event::Hurry);
    assert_eq!(rig.get("3"), failed("TIMEOUT"));
}

#[test]
fn get_escapes_control_characters_only_on_a_terminal() {
    let rig = Rig::new("id,name\n1,\"a\x1b[2J\nb\"\n");
    let _broadcast = rig.broadcast("");
    assert_eq!(rig.get("1"), found("a\x1b[2J\nb"));
    let (mut screen, terminal) = pty();
    let stdout = File::options().write(true).open(terminal.name().unwrap()).unwrap();
    assert_eq!(rig.start_with("get 1 --port client", stdout.into()).finish().0, 0);
    let mut shown = [0; 64];
    let count = screen.read(&mut shown).unwrap();
    assert_eq!(str::from_utf8(&shown[..count]).unwrap().trim_end(), r"a\u{1b}[2J\nb");
}

fn without_times(lines: &str) -> Vec<&str> {
    lines.lines().map(|line| line.trim_start().split_once("  ").unwrap().1).collect()
}

#[test]
fn listen_decodes_a_broadcast() {
    let rig = Rig::new(FRUIT);
    let _broadcast = rig.broadcast("");
    let (code, lines, _) = rig.start("listen --port station --count 40").finish();
    assert_eq!((code, lines.lines().count()), (0, 40));
    let mut frames = without_times(&lines);
    assert!(frames.iter().all(|line| line.starts_with("0001 > ffff group 0x22  RBO id 0x")), "{lines}");
    frames.sort_unstable();
    frames.dedup();
    assert_eq!(
        frames.iter().map(|line| line.split_once(" slot 10.0 ms ").unwrap().1).collect::<Vec<_>>(),
        [
            r#"rank 0/4 key 3 value "apple""#,
            r#"rank 1/4 copy key 3 value "apple""#,
            r#"rank 2/4 key 20 value "pear""#,
            r#"rank 3/4 key 126 value "~{fig}~""#,
        ]
    );
}

#[test]
fn listen_shows_other_frames_and_fails_when_its_cable_is_pulled() {
    let rig = Rig::new(FRUIT);
    let mut listen = rig.start("listen --port station");
    listen.says("no frame from station so far");
    let text_key = [&[0, 1, 0, 16, 1, 72, 0, 0, 0, 0][..], b"k\x1b\0\0\0\0\0\0\0\0\0\0\0\0\0\0", b"\xff"].concat();
    let (printed, mut lines) = (listen.printed(), String::new());
    for (am_type, payload) in [(6, vec![0, 0x7E]), (0xB0, vec![1]), (0xB0, text_key)] {
        rig.cause(Event::Inject(am_type, payload));
        lines += &(printed.recv_timeout(DEADLINE).unwrap() + "\n");
    }
    let [other, invalid, text] = without_times(&lines)[..] else { panic!("{lines}") };
    assert_eq!(other, "0009 > ffff group 0x22  type 0x06 <00 7e>");
    assert!(invalid.contains("invalid RBO") && invalid.ends_with("<01>"), "{invalid}");
    assert!(text.ends_with(r#"rank 0/1 key "k\u{1b}" value <ff>"#), "{text}");

    rig.cause(Event::Unplug("station"));
    listen.says("error: lost the port station");
    assert_eq!(listen.finish().0, 2);
}

#[test]
fn watch_takes_up_a_good_file_and_no_other() {
    let rig = Rig::new(FRUIT);
    let broadcast = rig.broadcast("--watch");
    let longer = |rest: &str| format!("id,name\n3,apricot\n20,a pear that is longer than the old records\n{rest}");
    rig.save(&longer(""));
    broadcast.says("Reloaded data.csv: 2 records");
    for (rest, complaint) in [
        ("21,plu", "half-written"),
        ("21,\"plum\n", "row 4: a quote opens"),
        ("plum,21\n", "now needs text keys"),
        (&format!("21,{}\n", "m".repeat(100)), "no longer fits: 115200 baud"),
    ] {
        rig.save(&longer(rest).replace("apricot", "avocado"));
        broadcast.says(complaint);
        assert_eq!(rig.get("3"), found("apricot"));
    }
    fs::remove_file(rig.folder.path().join("data.csv")).unwrap();
    broadcast.says("the old data stays on air: data.csv is gone");
    assert_eq!(rig.get("20"), found("a pear that is longer than the old records"));
    rig.save(&longer("21,plum\n"));
    broadcast.says("Reloaded data.csv: 3 records");
    thread::sleep(Duration::from_secs(1));
    assert_eq!(rig.get("21"), found("plum"));
}

#[test]
fn watch_follows_its_column_by_name() {
    let rig = Rig::new("sku;price\nA-1;1,30\nA-2;0,85\n");
    let broadcast = rig.broadcast("--watch");
    rig.save("sku;cost;price\nA-1;0,60;1,35\nA-2;0,40;0,85\n");
    broadcast.says("Reloaded");
    rig.save("sku;cost;margin\nA-1;0,60;0,75\nA-2;0,40;0,45\n");
    broadcast.says("the old data stays on air: data.csv: no header has the columns");
    assert_eq!(rig.get("A-1"), found("1,35"));
}

#[test]
fn an_absent_key_gets_a_note_of_one_like_it() {
    let rig = Rig::new("ean,price\n036000291452,1.20\n");
    let (code, printed, notes) = rig.start("simulate data.csv --key 36000291452").finish();
    assert!(code == 0 && printed.contains("KEY_NOT_PRESENT"), "{printed}");
    assert!(notes.contains("but it has \"036000291452\""), "{notes}");
}

#[test]
fn watch_keeps_the_key_type_when_a_smaller_one_would_do() {
    let rig = Rig::new("id,name\n7,seven\nx,ex\n");
    let broadcast = rig.broadcast("--watch");
    rig.save("id,name\n7,sieben\n");
    broadcast.says("Reloaded");
    thread::sleep(Duration::from_secs(1));
    assert_eq!(rig.get("7 --key-type text"), found("sieben"));
}

#[test]
fn broadcast_reconnects_at_the_last_speed_that_it_tries() {
    let rig = Rig::new(FRUIT);
    rig.cause(Event::OnlyAt(1_000_000));
    let broadcast = rig.broadcast("");
    rig.cause(Event::Unplug("gateway"));
    broadcast.says("lost the port gateway");
    rig.cause(Event::Plug("gateway"));
    broadcast.says("Reconnected to gateway");
}

#[test]
fn broadcast_outlasts_a_pulled_cable_and_a_reset() {
    let rig = Rig::new(FRUIT);
    let broadcast = rig.broadcast("");
    rig.cause(Event::Unplug("gateway"));
    broadcast.says("lost the port gateway");
    thread::sleep(Duration::from_secs(2));
    rig.cause(Event::Plug("gateway"));
    broadcast.says("Reconnected to gateway");
    assert_eq!(rig.get("3"), found("apple"));
    rig.cause(Event::ResetGateway);
    broadcast.says("the gateway was reset");
    assert_eq!(rig.get("20"), found("pear"));
    let (code, tally, _) = broadcast.interrupt();
    assert!(code == 0 && counts(&tally).1 > 0 && tally.ends_with(", 1 gateway restart\n"), "{tally}");
}

#[test]
fn a_slot_that_is_too_short_is_refused_with_one_that_works() {
    let rig = Rig::new(&format!("id,name\n1,{}\n", "~".repeat(50)));
    // 29 bytes of framing, a key of 4 and 50 escaped bytes are 1330 bits, or 11.55 ms, and a tenth more is 417 ticks.
    let message =
        "error: 115200 baud cannot carry the longest record in one slot; the shortest that works is --slot-ms 12.73";
    assert_eq!(rig.refusal("broadcast data.csv --port gateway"), message);
    assert_eq!(rig.refusal("broadcast data.csv --port gateway --slot-ms 12.7 --watch"), message);
    assert_eq!(rig.refusal("broadcast data.csv --port gateway --slot-ms 0.1"), message);
    let _broadcast = rig.broadcast("--slot-ms 12.73");
    assert_eq!(rig.get("1"), found(&"~".repeat(50)));
}

#[test]
fn a_wrong_port_or_mote_or_key_is_named() {
    let rig = Rig::new(FRUIT);
    let cases = [
        ("broadcast data.csv --port nowhere", "cannot open the port nowhere (No such file"),
        ("get 3 --port nowhere", "cannot open the port nowhere"),
        ("listen --port nowhere", "cannot open the port nowhere"),
        ("listen --port data.csv", "check that it is a serial port"),
        ("broadcast data.csv --port client", "no rbo-gateway answers on client at 115200 or 57600 or 1000000 baud"),
        ("get 3 --port gateway --baud 57600", "no rbo-client answers on gateway at 57600 baud"),
        ("broadcast - --port gateway --watch", "--watch needs a regular file"),
        ("broadcast absent.csv --port gateway --watch", "absent.csv: cannot be read: No such file"),
        ("get pear --key-type u64 --port client", "is not a u64"),
        ("get seventeen-letters --port client", "the limit for a text key is 16"),
    ];
    // Side by side, since two of them wait for an answer.
    for (args, cause, rbo) in cases.map(|(args, cause)| (args, cause, rig.start(args))) {
        let message = rbo.refusal();
        assert!(message.contains(cause), "{args}: {message}");
    }
}

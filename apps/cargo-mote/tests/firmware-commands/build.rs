use std::collections::BTreeMap;

use ihex::Record;

use crate::sandbox::{PUBLISH, Sandbox};

/// The bytes of an Intel HEX file, by address.
fn memory(hex: &str) -> BTreeMap<u32, u8> {
    let (mut memory, mut base) = (BTreeMap::new(), 0);
    for record in ihex::Reader::new(hex) {
        match record.unwrap() {
            Record::Data { offset, value } => memory.extend((base + u32::from(offset)..).zip(value)),
            Record::ExtendedSegmentAddress(segment) => base = u32::from(segment) << 4,
            Record::ExtendedLinearAddress(page) => base = u32::from(page) << 16,
            _ => {}
        }
    }
    memory
}

/// What `IMAGE.ihex` holds, which must be what objcopy finds in `IMAGE.elf`.
fn checked_memory(sandbox: &Sandbox, image: &str) -> BTreeMap<u32, u8> {
    sandbox.run(&format!("objcopy -I elf32-little -O ihex {image}.elf {image}.objcopy"));
    let [ours, theirs] = ["ihex", "objcopy"].map(|kind| memory(&sandbox.read(&format!("{image}.{kind}"))));
    assert_eq!(ours, theirs);
    ours
}

#[test]
fn a_new_app_builds_for_telosb_whatever_the_hosts_flags() {
    let sandbox = Sandbox::with_app("fresh");
    let printed = sandbox.run("cargo mote build telosb fresh --out images");
    assert!(printed.starts_with("images/fresh.elf\nimages/fresh.ihex\n"), "{printed}");
    let memory = checked_memory(&sandbox, "images/fresh");
    assert!(printed.contains(&format!("\n{} bytes of flash", memory.len())), "{printed}");
    // The MSP430F1611's flash starts at 0x4000, and its last word is the reset vector.
    assert!(memory.keys().all(|address| (0x4000..=0xffff).contains(address)));
    assert!(memory.contains_key(&u16::from_le_bytes([memory[&0xfffe], memory[&0xffff]]).into()));
    assert!(sandbox.run("nm images/fresh.elf").contains("tinywire"));

    let flags = "RUSTFLAGS='-Ctarget-cpu=native -Copt-level=0' CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS=true";
    sandbox.run(&format!("cd fresh; {flags} cargo mote build telosb --out ../again"));
    assert_eq!(sandbox.read("again/fresh.ihex"), sandbox.read("images/fresh.ihex"));
}

#[test]
fn builds_at_once_for_an_outside_board_each_get_their_own_settings() {
    let sandbox = Sandbox::with_app("racing");
    sandbox.add_board("");
    let cases = [
        ("", [1, 0, 0x22, 0, 26, 0]),
        ("--node-id 0xfffe --group 255 --channel 11", [0xfe, 0xff, 0xff, 0, 11, 0]),
        ("--node-id 258 --group 0x7d", [2, 1, 0x7d, 0, 26, 0]),
        ("--node-id 0", [0, 0, 0x22, 0, 26, 0]),
    ];
    std::thread::scope(|scope| {
        for (at, (options, settings)) in cases.into_iter().enumerate() {
            let sandbox = &sandbox;
            scope.spawn(move || {
                let printed = sandbox.run(&format!("cargo mote build port racing --out {at} {options}"));
                assert!(printed.ends_with("\n8 bytes of flash, 12 bytes of static RAM\n"), "{printed}");
                let expected = (0xfffc..).zip(settings.into_iter().chain([0xef, 0xbe])).collect();
                assert_eq!(checked_memory(sandbox, &format!("{at}/racing")), expected);
            });
        }
    });
}

#[test]
fn bad_settings_boards_and_apps_are_refused_with_the_cause() {
    let sandbox = Sandbox::with_app("refused");
    sandbox.add_board("rust-flags = []\n");
    for (rest, cause) in [
        ("telosb refused --node-id 0xffff", "broadcast address"),
        ("telosb refused --node-id -1", "from 0 to 65534"),
        ("telosb refused --group 0x100", "from 0 to 255"),
        ("telosb refused --group 7d", "in decimal or with 0x"),
        ("telosb refused --channel 10", "from 11 to 26"),
        ("telosb refused --channel 27", "from 11 to 26"),
        ("telos refused", "`telos` is neither a built-in board (telosb"),
        ("refused refused", "has no [package.metadata.tinywire.board]"),
        ("port refused", "port/Cargo.toml`: unknown field `rust-flags`"),
    ] {
        sandbox.refuses(&format!("cargo mote build {rest}"), cause);
    }
    sandbox.write("refused/src/lib.rs", "");
    sandbox.refuses("cargo mote build telosb refused", "An app is `no_std`");
}

#[test]
fn a_build_without_the_toolchain_says_to_run_setup() {
    let sandbox = Sandbox::with_app("unlinked");
    sandbox.add_board("");
    sandbox.write("port/Cargo.toml", &sandbox.read("port/Cargo.toml").replace("ld.lld", "absent-ld"));
    let message = sandbox.fails("cargo mote build port unlinked");
    assert_eq!(message, "error: the linker `absent-ld` is missing: run `cargo mote setup`\n");
}

#[test]
fn a_built_in_board_comes_from_the_apps_git_source() {
    let sandbox = Sandbox::with_app("fetched");
    let revision = sandbox.run(PUBLISH);
    let repository = sandbox.run("echo \"file://$CARGO_TARGET_DIR/tinywire.git\"");
    let source = format!("{{ git = '{}', rev = '{}' }}", repository.trim(), revision.trim());
    let package = "[workspace]\n[package]\nname = 'fetched'\nedition = '2024'\n[dependencies]\n";
    sandbox.write("fetched/Cargo.toml", &format!("{package}tinywire = {source}\ntinywire-system = {source}\n"));
    sandbox.run("cargo mote build telosb fetched --out .");
    assert!(checked_memory(&sandbox, "fetched").contains_key(&0xfffe));

    // This board takes `tinywire` from the checkout instead.
    let board = crate::sandbox::checkout().join("platforms/telosb");
    let refusal = sandbox.expect(2, &format!("cargo mote build '{}' fetched", board.display()));
    let message = String::from_utf8(refusal.stderr).unwrap();
    let places = message.split_once("takes `tinywire` from two places").expect(&message).1;
    assert!(places.contains(revision.trim()) && places.contains("interfaces/tinywire"), "{message}");
}

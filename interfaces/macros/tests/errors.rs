//! The text of each compile error. After a change, run with `TRYBUILD=overwrite` and read the difference.

#[test]
#[rustversion::attr(
    not(stable(1.95)),
    ignore = "skipped: the pinned errors are Rust 1.95's, and other versions word theirs differently"
)]
fn each_mistake_is_reported_in_the_users_words() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");

    // A generic configuration's indices are checked when code is generated for it. One passing case
    // makes trybuild build these instead of only checking them.
    let built = trybuild::TestCases::new();
    built.pass("tests/errors/at_build/sound.rs");
    built.compile_fail("tests/errors/at_build/generic_*.rs");
}

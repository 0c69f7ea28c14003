//! The file tests of the passes. `OPTC_BLESS=1` rewrites their expected results.

#[test]
fn passes_give_the_expected_results() {
    optc_testkit::FileTests::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/passes")).run();
}

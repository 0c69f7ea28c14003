//! Fuzzes one reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| optc_fuzz::read(bytes, optc::formats::Format::Csc));

//! Writes a listing in a random mix of the spellings that optc reads, and reads it back.

use fastrand::Rng;

/// Checks that the listing for `seed` means the same in its dialect, and comes back in it.
///
/// # Errors
///
/// What went wrong, with the listing.
pub fn check_spellings(seed: u64) -> Result<(), String> {
    let mut rng = Rng::with_seed(seed);
    let core = listing(&mut rng);
    let spelled = optc_listing::respell_at_random(&core, &mut |bound| rng.usize(..bound));
    let fail = |why: String| format!("seed {seed}: {why}\n--- listing\n{spelled}");
    let read = |text: &str| optc::parse(text).map_err(|error| fail(error.to_string()));
    let (expected, found) = (read(&core)?, read(&spelled)?);
    if expected.native().to_string() != found.native().to_string() {
        return Err(fail(format!("it is read as\n{}", found.native())));
    }
    let words = |text: &str| text.split_whitespace().collect::<String>().to_lowercase();
    if words(&found.to_string()) != words(&spelled) {
        return Err(fail(format!("it comes back as\n{found}")));
    }
    Ok(())
}

/// A listing in the core grammar, with every statement that has other spellings.
fn listing(rng: &mut Rng) -> String {
    let has_function = rng.bool();
    let mut lines = Vec::new();
    if has_function {
        let header =
            ["function f(a, b)", "function f\nformal a\nformal b", "function f\npop b\npop a"];
        lines.push(format!("{}\nt1 = a * b\nreturn t1\nend function", header[rng.usize(..3)]));
    }
    lines.push("x = 7\nread y\nt2 = x + 2".to_owned());
    for label in 1..rng.usize(2..12) {
        let mut pick = |words: &[&'static str]| words[rng.usize(..words.len())];
        let (a, b) = (pick(&["x", "y", "t2"]), pick(&["x", "y", "3"]));
        let (operator, relation) =
            (pick(&["+", "-", "*", "/", "%"]), pick(&["<", "<=", "==", "!=", ">", ">="]));
        lines.push(match rng.u8(..8) {
            0 => format!("y = {a} {operator} {b}"),
            1 => format!("x = {a} {relation} {b}"),
            2 => format!("if {a} {relation} 3 goto L{label}\nprint {b}\nL{label}:"),
            3 => format!("iffalse {a} goto L{label}\nx = -{a}\nL{label}:"),
            4 => format!("L{label}:\nnop\nif {a} goto L{label}"),
            5 => format!("if {a} goto M{label}\ngoto L{label}\nM{label}:\ny = {b}\nL{label}:"),
            6 if has_function => format!("param {a}\nparam {b}\ny = call f, 2"),
            _ => format!("print {a}"),
        });
    }
    lines.join("\n") + "\nprint y\nhalt\n"
}

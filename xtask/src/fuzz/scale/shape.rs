//! A random composition of motifs, which can be written at any size.

use std::fmt;
use std::ops::Range;

use fastrand::Rng;

use super::motifs::{self, Motif};

/// How the copies of the motifs follow one another.
#[derive(Clone, Copy, Debug)]
enum Order {
    /// All copies of one motif, then all of the next.
    Grouped,
    /// One copy of each motif in turn.
    Interleaved,
    /// The same, but each copy holds all that follow.
    Nested,
}

/// What holds the copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Frame {
    TopLevel,
    Function,
    /// A function for every few copies.
    Functions,
}

/// How many copies each of [`Frame::Functions`] holds.
const COPIES_IN_A_FUNCTION: usize = 4;

pub struct Shape {
    /// Each motif, and whether its variables are used at the end.
    motifs: Vec<(&'static Motif, bool)>,
    order: Order,
    frame: Frame,
    is_in_loop: bool,
}

impl Shape {
    /// Successive seeds lead with each motif in turn, so that a short run has them all.
    pub fn new(seed: u64) -> Shape {
        let mut rng = Rng::with_seed(seed);
        let mut others: Vec<_> = motifs::ALL.iter().collect();
        let first = others.remove(seed as usize % others.len());
        rng.shuffle(&mut others);
        others.truncate(rng.usize(..3));
        let chosen = [first].into_iter().chain(others);
        Shape {
            motifs: chosen.map(|motif| (motif, rng.u8(..3) > 0)).collect(),
            order: [Order::Grouped, Order::Interleaved, Order::Nested][rng.usize(..3)],
            frame: match rng.u8(..8) {
                0..3 => Frame::TopLevel,
                3..7 => Frame::Function,
                _ => Frame::Functions,
            },
            is_in_loop: rng.bool(),
        }
    }

    /// A listing with about `size` copies in all.
    pub fn listing(&self, size: usize) -> String {
        let count = size.div_ceil(self.motifs.len());
        let all = 0..count;
        let params: Vec<_> = (1..=count).map(|number| format!("p{number}")).collect();
        let mut text = String::from("array table\n");
        for (motif, _) in &self.motifs {
            text += &motif
                .shared
                .replace("{many}", &vec!["x"; count].join(", "))
                .replace("{params}", &params.join(", "));
            text += "\n";
        }
        text += &self.each(&all, |motif, _| motif.functions).concat();

        let function =
            |name: &str, body: &str| format!("internal fun {name}(a, n) {{\n{body}return x\n}}\n");
        if self.frame != Frame::Function {
            text += &function("again", "x := a + n\n");
        }
        match self.frame {
            Frame::TopLevel => text += &self.body(&all).replace("return y", "goto exit"),
            Frame::Function => {
                text += &function("again", &self.body(&all));
                text += "x := again(a, n); x := again(n, a); print x\n";
            }
            Frame::Functions => {
                let mut calls = String::new();
                for start in all.step_by(COPIES_IN_A_FUNCTION) {
                    let copies = start..count.min(start + COPIES_IN_A_FUNCTION);
                    text += &function(&format!("part{start}"), &self.body(&copies));
                    calls += &format!("x := part{start}(a, n); print x\n");
                }
                text += &calls;
            }
        }
        text.replace("; ", "\n")
    }

    fn body(&self, copies: &Range<usize>) -> String {
        let bytes = 8 * (copies.end + 1);
        let mut text = format!("x := a; y := 0; flag := 0; trips := 0; cells := malloc({bytes})\n");
        text += &self.each(copies, |motif, _| motif.setup).concat();
        text += "head:\n";
        let opens = self.each(copies, |motif, _| motif.open);
        let closes = self.each(copies, |motif, _| motif.close);
        let mut positions: Vec<_> = (0..opens.len()).collect();
        match self.order {
            Order::Grouped => positions.sort_by_key(|position| position % self.motifs.len()),
            Order::Interleaved => {}
            Order::Nested => {
                positions.clear();
                text.extend(opens.iter().chain(closes.iter().rev()).map(String::as_str));
            }
        }
        text.extend(positions.into_iter().flat_map(|it| [&*opens[it], &*closes[it]]));
        if self.is_in_loop {
            text += "trips := trips + 1; if trips < n goto head\n";
        }
        text += "exit: print x\n";
        text + &self.each(copies, |motif, is_used| if is_used { motif.uses } else { "" }).concat()
    }

    /// One `part` of each motif for the first of `copies`, then for the second, and so on.
    fn each(
        &self,
        copies: &Range<usize>,
        part: impl Fn(&Motif, bool) -> &'static str,
    ) -> Vec<String> {
        let mut pieces = Vec::new();
        for copy in copies.clone() {
            let last = copy.saturating_sub(1).max(copies.start);
            let far = copies.start + (copy * 7919 + 1) % copies.len();
            for (slot, &(motif, is_used)) in self.motifs.iter().enumerate() {
                let piece = part(motif, is_used)
                    .replace("{id}", &format!("{slot}_{copy}"))
                    .replace("{last}", &format!("{slot}_{last}"))
                    .replace("{far}", &format!("{slot}_{far}"))
                    .replace("{k}", &(copy + 1).to_string());
                pieces.push(if piece.is_empty() { piece } else { piece + "\n" });
            }
        }
        pieces
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.motifs.iter().map(|(motif, _)| motif.name).collect();
        let place = if self.is_in_loop { "a loop in " } else { "" };
        let layout = format!("{:?}, in {place}{:?}", self.order, self.frame).to_lowercase();
        write!(f, "{}, {layout}", names.join(" + "))
    }
}

#[test]
fn every_shape_is_a_program_that_grows_linearly() {
    for seed in 0..4 * motifs::ALL.len() as u64 {
        let shape = Shape::new(seed);
        let [small, large] = [24, 96].map(|size| shape.listing(size));
        optc::parse(&small).unwrap_or_else(|error| panic!("{error} in {shape}:\n{small}"));
        let [small, large] = [small, large].map(|text| super::cost::words(&text));
        assert!((2 * small..=4 * small).contains(&large), "{shape}: {small} and {large} words");
    }
}

//! Turning copies that happen at once into copies that happen in turn.
//!
//! A copy may run as soon as no waiting copy still reads its destination. When none may, the rest
//! are cycles, and saving one destination in a temporary opens one of them.

use optc_ir::entity::SecondaryMap;
use optc_ir::{Function, Operand, Var};

/// Tables that are empty between calls, kept for their storage.
#[derive(Default)]
pub(crate) struct Sequencer {
    source: SecondaryMap<Var, Option<Operand>>,
    readers: SecondaryMap<Var, u32>,
}

impl Sequencer {
    /// Orders `copies`, whose destinations differ from each other and from their own sources.
    pub(crate) fn order(
        &mut self,
        func: &mut Function,
        copies: &[(Var, Operand)],
    ) -> Vec<(Var, Operand)> {
        for &(dest, source) in copies {
            self.source[dest] = Some(source);
            if let Operand::Var(var) = source {
                self.readers[var] += 1;
            }
        }

        // Emit every copy that is in no cycle.
        let mut ordered = Vec::with_capacity(copies.len());
        for &(dest, _) in copies {
            self.drain(dest, &mut ordered);
        }

        // Open each cycle with a temporary.
        for &(dest, _) in copies {
            if self.source[dest].is_some() {
                let saved = func.new_var(func[dest].ty, None);
                ordered.push((saved, dest.into()));
                // The one reader of `dest` is the copy that closes the cycle, and it comes last.
                let closing = self.find_reader(dest);
                self.source[closing] = Some(saved.into());
                (self.readers[dest], self.readers[saved]) = (0, 1);
                self.drain(dest, &mut ordered);
            }
        }
        ordered
    }

    /// Emits the copy to `dest` if it may run, then the copy to its source, and so on.
    fn drain(&mut self, mut dest: Var, ordered: &mut Vec<(Var, Operand)>) {
        while self.readers[dest] == 0
            && let Some(source) = self.source[dest].take()
        {
            ordered.push((dest, source));
            let Operand::Var(var) = source else { break };
            self.readers[var] -= 1;
            dest = var;
        }
    }

    fn find_reader(&self, start: Var) -> Var {
        let sources = std::iter::successors(Some(start), |&var| self.source[var]?.as_var());
        let mut cycle = sources.filter(|&var| self.source[var] == Some(start.into()));
        cycle.next().expect("the copies that cannot run form cycles")
    }
}

#[cfg(test)]
mod tests {
    use optc_ir::Type;
    use optc_ir::entity::EntityRef;

    use super::*;

    #[test]
    fn every_assignment_of_four_variables_keeps_its_meaning() {
        let mut sequencer = Sequencer::default();
        for code in 0..256usize {
            let mut func = Function::default();
            let vars = [(); 4].map(|()| func.new_var(Type::INT, None));
            let sources = [0, 1, 2, 3].map(|k| code >> (2 * k) & 3);
            let moved = (0..4).filter(|&k| sources[k] != k);
            let copies: Vec<_> = moved.map(|k| (vars[k], vars[sources[k]].into())).collect();
            let mut values = [0, 1, 2, 3, 9, 9];
            for (dest, source) in sequencer.order(&mut func, &copies) {
                values[dest.index()] = values[source.as_var().unwrap().index()];
            }
            assert_eq!(values[..4], sources);
        }
    }
}

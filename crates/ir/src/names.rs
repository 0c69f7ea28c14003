//! The names that the source gave to a function's variables, blocks and instructions.

use cranelift_entity::EntityRef;

use crate::Name;

/// Strings stored end to end, which costs no allocation for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<u32>,
}

impl Names {
    pub(crate) fn add(&mut self, name: &str) -> Name {
        self.text.push_str(name);
        self.ends.push(u32::try_from(self.text.len()).expect("a function's names fit in 4 GiB"));
        Name::new(self.ends.len() - 1)
    }

    #[inline]
    pub(crate) fn get(&self, name: Name) -> &str {
        let start = name.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[name.index()] as usize]
    }
}

/// Whether `name` looks like a compiler's temporary: `t` or `T` and digits, or a leading `_`.
pub fn is_temporary_name(name: &str) -> bool {
    let numbered = |digits: &str| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit());
    name.starts_with('_') || name.strip_prefix(['t', 'T']).is_some_and(numbered)
}

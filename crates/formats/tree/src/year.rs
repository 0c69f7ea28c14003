//! The dialects of tree IR, and the conventions that differ between them.

/// A dialect of tree IR, named for the year of the course that used it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Year {
    /// Arguments start at `_ARG0` and results at `_RET0`.
    Y2018,
    /// The dialect of 2019 and 2020, whose names may also hold `*`, `.` and `-`.
    Y2019,
    /// Adds DATA, constructors, ULT and a CALL_STMT without a count.
    Y2021,
    /// Arguments start at `_ARG1` and results at `_RV1`, and CALL_STMT counts its results.
    Y2022,
    /// The runtime's names start with `_eta_` in place of `_xi_`.
    #[default]
    Y2023,
}

impl Year {
    /// The dialect of a calendar year from 2018 to 2023.
    pub fn of(year: u16) -> Option<Year> {
        use Year::*;
        [Y2018, Y2019, Y2019, Y2021, Y2022, Y2023]
            .get(usize::from(year.checked_sub(2018)?))
            .copied()
    }

    /// The first calendar year of the dialect.
    #[doc(hidden)]
    pub fn number(self) -> u16 {
        match self {
            Year::Y2018 => 2018,
            Year::Y2019 => 2019,
            Year::Y2021 => 2021,
            Year::Y2022 => 2022,
            Year::Y2023 => 2023,
        }
    }

    /// The temporary that holds an argument. The first has `index` 0 in every year.
    pub fn argument_temp(self, index: usize) -> String {
        format!("_ARG{}", index + usize::from(self >= Year::Y2022))
    }

    /// The temporary that holds a result. The first has `index` 0 in every year.
    pub fn result_temp(self, index: usize) -> String {
        if self >= Year::Y2022 { format!("_RV{}", index + 1) } else { format!("_RET{index}") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn temporaries_count_from_one_since_2022() {
        assert_eq!([Year::Y2021.argument_temp(0), Year::Y2021.result_temp(0)], ["_ARG0", "_RET0"]);
        assert_eq!([Year::Y2022.argument_temp(0), Year::Y2022.result_temp(0)], ["_ARG1", "_RV1"]);
    }
}

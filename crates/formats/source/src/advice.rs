//! Advice on a mistyped name.

/// What to tell someone who gave `name` where one of `known` was needed.
pub fn advice_on_name<'a>(name: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    /// Below this, names have too little in common for one to be a slip for the other.
    const MIN_LIKENESS: f64 = 0.8;
    let likeness = |known: &str| {
        let (name, known) = (name.to_lowercase(), known.to_lowercase());
        // One slip in a short name leaves little in common.
        let is_one_slip = strsim::osa_distance(&name, &known) <= 1;
        strsim::jaro_winkler(&name, &known) + f64::from(is_one_slip)
    };
    match known.clone().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= MIN_LIKENESS => {
            format!("did you mean `{nearest}`?")
        }
        _ => format!("expected one of {}", known.collect::<Vec<_>>().join(", ")),
    }
}

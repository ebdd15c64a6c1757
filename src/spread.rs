//! Where in a table a key belongs.

/// How many multipliers are tried.
const TRIALS: u64 = 32;

/// Multiply and shift, to a place below a count. Cells and references are numbered in runs, and
/// some multipliers keep such runs apart far better than chance would.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    multiplier: u64,
    count: u64,
}

impl Spread {
    /// Over `count` places, with a multiplier under which few of `words` collide.
    pub(crate) fn fitting(words: &[u64], count: usize) -> Self {
        let trial = |number: u64| Self {
            multiplier: 0x9E37_79B9_7F4A_7C15_u64.wrapping_pow(number as u32 + 1),
            count: count as u64,
        };
        let mut taken = vec![false; count];
        let collisions = |spread: &Self| {
            taken.fill(false);
            let words = words.iter();
            words
                .filter(|&&word| std::mem::replace(&mut taken[spread.place(word)], true))
                .count()
        };
        (0..TRIALS)
            .map(trial)
            .min_by_key(collisions)
            .unwrap_or(trial(0))
    }

    #[inline(always)]
    pub(crate) fn place(self, word: u64) -> usize {
        ((u128::from(word.wrapping_mul(self.multiplier)) * u128::from(self.count)) >> 64) as usize
    }
}

//! The locks by which nodes on one database keep out of each other's way.

use std::collections::HashSet;

/// A lock on whatever has that name. Several nodes can hold one that is shared.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Lock {
    pub name: String,
    pub shared: bool,
}

/// The locks that commands wait for. A later command that needs one waits behind them.
#[derive(Clone, Default)]
pub struct Awaited(HashSet<Lock>);

impl Awaited {
    pub fn extend(&mut self, locks: &[Lock]) {
        self.0.extend(locks.iter().cloned());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn conflicts_with(&self, lock: &Lock) -> bool {
        let has = |shared| {
            let name = lock.name.clone();
            self.0.contains(&Lock { name, shared })
        };
        has(false) || !lock.shared && has(true)
    }
}

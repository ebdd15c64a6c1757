//! A map that forgets what has been idle longest.

use std::{
    collections::{BTreeMap, HashMap},
    hash::{DefaultHasher, Hash, Hasher},
};

/// At most `LIMIT` entries. Its hasher is keyed, because the keys come from a file.
pub struct Recent<K, V, const LIMIT: usize> {
    entries: HashMap<K, (u64, V)>,
    by_use: BTreeMap<u64, K>,
    clock: u64,
}

impl<K, V, const LIMIT: usize> Default for Recent<K, V, LIMIT> {
    fn default() -> Self {
        Self {
            entries: HashMap::new(),
            by_use: BTreeMap::new(),
            clock: 0,
        }
    }
}

impl<K: Copy + Eq + Hash, V, const LIMIT: usize> Recent<K, V, LIMIT> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key).map(|(_, value)| value)
    }

    /// Does not count as a use.
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.entries.get_mut(key).map(|(_, value)| value)
    }

    pub fn is_full(&self) -> bool {
        self.entries.len() >= LIMIT
    }

    pub fn take(&mut self, key: &K) -> Option<V> {
        let (used, value) = self.entries.remove(key)?;
        self.by_use.remove(&used);
        Some(value)
    }

    /// Stores `value` as the newest. Returns what it replaced or pushed out.
    #[must_use]
    pub fn put(&mut self, key: K, value: V) -> Option<V> {
        self.clock += 1;
        self.by_use.insert(self.clock, key);
        if let Some((used, old)) = self.entries.insert(key, (self.clock, value)) {
            self.by_use.remove(&used);
            return Some(old);
        }
        (self.entries.len() > LIMIT).then(|| self.take_oldest())?
    }

    pub fn take_oldest(&mut self) -> Option<V> {
        let (_, key) = self.by_use.pop_first()?;
        self.entries.remove(&key).map(|(_, value)| value)
    }
}

/// Stands for `value` where only sameness matters.
pub fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

//! Remembering what was costly to make.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::Result;

/// A lock that a panic elsewhere does not spoil.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Slot<T> = Arc<OnceLock<Result<Arc<T>>>>;

/// The last few values, each made once even if several threads ask for it together.
#[derive(Debug)]
pub(super) struct Memo<T> {
    capacity: usize,
    /// By key, the latest first.
    slots: Mutex<Vec<(String, Slot<T>)>>,
}

impl<T> Memo<T> {
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            slots: Mutex::default(),
        }
    }

    pub fn get(&self, key: &str, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut slots = lock(&self.slots);
        let entry = match slots.iter().position(|(other, _)| other == key) {
            Some(at) => slots.remove(at),
            None => (key.into(), Slot::default()),
        };
        let slot = Arc::clone(&entry.1);
        slots.insert(0, entry);
        slots.truncate(self.capacity);
        drop(slots);
        slot.get_or_init(|| make().map(Arc::new)).clone()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    #[test]
    fn a_value_is_made_once_until_newer_ones_push_it_out() {
        let (memo, made) = (super::Memo::new(2), AtomicUsize::new(0));
        let get = |key: &str| {
            *memo
                .get(key, || Ok(made.fetch_add(1, Ordering::Relaxed)))
                .unwrap()
        };
        std::thread::scope(|scope| {
            (0..8).for_each(|_| drop(scope.spawn(|| assert_eq!(get("a"), 0))));
        });
        assert_eq!(["b", "a", "c", "a", "b"].map(get), [1, 0, 2, 0, 3]);
    }
}

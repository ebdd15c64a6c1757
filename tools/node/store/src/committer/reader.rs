//! A thread that answers the commands which do not write.

use super::shared::{POLL, Shared};
use crate::{group::Access, locks::Awaited, store::Store};

pub fn run(shared: &Shared, mut store: Store, access: Access) {
    // The answer to one scan does not wait for the next.
    let group = match access {
        Access::Scan => 1,
        _ => shared.options.group.max(1),
    };
    let note = |result: Result<(), _>| shared.lock().lanes[access as usize].error = result.err();
    loop {
        let mut state = shared.wait(access, 1, POLL, |state| state.health.stopping);
        let (node, stopping) = (state.node.clone(), state.health.stopping);
        let queue = &mut state.lanes[access as usize].jobs;
        let jobs: Vec<_> = queue.drain(..queue.len().min(group)).collect();
        drop(state);
        if !jobs.is_empty() {
            // Nothing holds up a command that takes no lock.
            let awaited = &mut Awaited::default();
            shared.carry_out(&mut store, &node, (access, jobs), awaited, |_, it| note(it));
        } else if stopping {
            return;
        } else {
            // A dead connection is replaced before a call needs it.
            note(store.poll());
        }
    }
}

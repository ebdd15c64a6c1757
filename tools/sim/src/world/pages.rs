//! The cell broadcast that radios validate their sectors with.

use erec_node::broadcast::page;
use rustc_hash::FxHashSet;

use super::{
    air::Air,
    map::Map,
    message::{Due, Message, Party, ToRadio},
};
use crate::trace::{Sectors, StepKind};

#[derive(Default)]
pub struct Pages {
    /// The trains for which a page is due.
    awaited: FxHashSet<usize>,
}

pub fn octets(map: &Map<'_>, cell: usize) -> Vec<u8> {
    page(map.cells[cell].sectors, None).encode().into()
}

impl Pages {
    /// Has a radio receive its cell's next page. Only the first after a change of
    /// cell or sectors can make a difference, so the others are not sent.
    pub fn await_next(&mut self, air: &mut Air<'_>, train: usize) {
        if self.awaited.insert(train) {
            let period = air.scenario.settings.cycle.period().as_millis() as u64;
            air.after(period - air.now % period, Due::Page(train));
        }
    }

    /// Sends the page that is due. Says whether it was lost.
    pub fn broadcast(&mut self, air: &mut Air<'_>, train: usize) -> bool {
        self.awaited.remove(&train);
        let Some((cell, switch)) = air.serving(train) else {
            return false;
        };
        let (id, sectors) = (air.map.id(cell), air.map.cells[cell].sectors);
        let what = ToRadio::Page { cell };
        let sent = air.send(
            (Party::Switch(switch), Party::Train(train)),
            StepKind::Broadcast,
            format_args!("page of {id}: {}", Sectors(sectors)),
            Message::Radio { train, what },
        );
        if let Some(step) = air.journal.steps.last_mut() {
            step.octets = octets(air.map, cell);
        }
        !sent
    }
}

//! What can happen next. A [`Pick`] chooses among whatever exists at that moment.

use proptest::{
    bool::weighted,
    prelude::*,
    sample::{Index, select},
};

use super::{
    plan::{CELLS, DISPATCHERS, Edit, MSCS, REFERENCES},
    register::Naming,
};

pub const DRIVERS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Pick(Index);

impl Pick {
    pub fn of<T>(self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.0.index(items.len())))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Fate {
    Delivered,
    Repeated,
    Lost,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A driver moves to a cell, and dials.
    Dial(usize, usize, u32),
    /// A driver moves to a cell, and asks to end a call of that MSC: if `None`, its originator.
    End(Option<usize>, usize, Pick, Naming),
    DispatcherDials(usize, u32),
    DispatcherEnds(usize, u32),
    AnchorEnds {
        call: Pick,
        lost: bool,
    },
    /// The second driver gets a new TMSI, and the first gets the one that he had.
    PassTmsi(usize, usize),
    /// One message overtakes the others.
    Message(Pick, Fate),
    /// The oldest few arrive, in order.
    Flow(usize),
    Wait {
        minutes: u64,
        refresh: bool,
    },
    /// The datafill is edited, and these MSCs reload.
    Reload {
        edit: Edit,
        mscs: [bool; 3],
        forced: bool,
    },
    /// A forced reload gives a cell a reference that its MSC holds, and a driver there dials it.
    Strand(usize, Pick),
    /// An MSC exports its calls and gives way to a standby, which may import them at once.
    Takeover {
        msc: usize,
        import: bool,
    },
    /// An MSC imports one of its predecessors' texts.
    Import(Pick),
}

fn any_edit() -> impl Strategy<Value = Edit> {
    let reference = || select(&REFERENCES[..]);
    prop_oneof![
        3 => (0..CELLS, reference()).prop_map(|(cell, to)| Edit::Move(cell, to)),
        3 => (reference(), reference()).prop_map(|(one, other)| Edit::Swap(one, other)),
        2 => (reference(), reference()).prop_map(|(from, to)| Edit::Merge(from, to)),
        1 => reference().prop_map(Edit::Delete),
        2 => (reference(), 0..CELLS, 0..DISPATCHERS.len()).prop_map(|(of, cell, dispatcher)| Edit::Reach(of, cell, dispatcher)),
    ]
}

#[rustfmt::skip]
pub fn any_step() -> impl Strategy<Value = Step> {
    let pick = || any::<Index>().prop_map(Pick);
    let dispatcher = || (0..DISPATCHERS.len(), select(&REFERENCES[..]));
    let naming = select(&[Naming::Connection, Naming::Reference, Naming::Digits][..]);
    let fate = select(&[Fate::Delivered, Fate::Repeated, Fate::Repeated, Fate::Lost][..]);
    let minutes = select(&[1, 1, 4, 5, 10, 29, 30][..]);
    let mscs = [weighted(0.8), weighted(0.8), weighted(0.8)];
    prop_oneof![
        24 => (0..DRIVERS, 0..CELLS, select(&[299, 7299][..]))
            .prop_map(|(driver, cell, dialled)| Step::Dial(driver, cell, dialled)),
        12 => (prop::option::weighted(0.4, 0..DRIVERS), 0..CELLS, pick(), naming)
            .prop_map(|(driver, cell, call, naming)| Step::End(driver, cell, call, naming)),
        3 => dispatcher().prop_map(|(one, reference)| Step::DispatcherDials(one, reference)),
        2 => dispatcher().prop_map(|(one, reference)| Step::DispatcherEnds(one, reference)),
        3 => (pick(), any::<bool>()).prop_map(|(call, lost)| Step::AnchorEnds { call, lost }),
        3 => (0..DRIVERS, 0..DRIVERS).prop_map(|(to, from)| Step::PassTmsi(to, from)),
        20 => (pick(), fate).prop_map(|(message, fate)| Step::Message(message, fate)),
        12 => (1..6_usize).prop_map(Step::Flow),
        6 => (minutes, weighted(0.7)).prop_map(|(minutes, refresh)| Step::Wait { minutes, refresh }),
        6 => (any_edit(), mscs, weighted(0.6))
            .prop_map(|(edit, mscs, forced)| Step::Reload { edit, mscs, forced }),
        3 => (0..CELLS, pick()).prop_map(|(cell, call)| Step::Strand(cell, call)),
        2 => (0..MSCS.len(), any::<bool>()).prop_map(|(msc, import)| Step::Takeover { msc, import }),
        4 => pick().prop_map(Step::Import),
    ]
}

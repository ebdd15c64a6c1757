//! Encoded set-ups, with the answers that they must get.

use erec::{
    CellId, Gcr, GroupId, LoadError, Options, Priority, Sector, Service, Subscriber, Tmsi,
    unstable::{Site, datafill::Datafill, open_datafill},
    wire::{Access, Body, CallField, Message, TalkerPriority, Transaction},
};
use fastrand::Rng;

use crate::{Answer, BATCH, Entry, Model};

/// A driver presses the red button.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    /// Where.
    pub cell: CellId,
    /// IMMEDIATE SETUP 2.
    pub message: [u8; 20],
    /// The caller's IMSI as C text, for a host with a VLR of its own.
    pub(crate) imsi: [u8; 16],
    /// What the [`Model`] answers.
    pub expected: Answer,
}

impl Attempt {
    /// What `caller`, who has a TMSI, sends from a cell to call a group.
    pub fn new(model: &Model, caller: &Subscriber, entry: Entry) -> Self {
        let (digits, mut imsi) = (caller.imsi.to_string(), [0; 16]);
        imsi[..digits.len()].copy_from_slice(digits.as_bytes());
        Self {
            cell: entry.0,
            message: immediate_setup(caller.tmsi.expect("the caller has a TMSI"), entry),
            imsi,
            expected: model.answer(entry),
        }
    }
}

/// IMMEDIATE SETUP 2 for a group, with or without a sector digit.
pub(crate) fn immediate_setup(tmsi: Tmsi, (_, group, sector): Entry) -> [u8; 20] {
    let body = Body::ImmediateSetup2 {
        access: Access {
            talker: Some(TalkerPriority::Normal),
            cksn: 0,
            classmark2: [0x53, 0x5f, 0x81],
        },
        tmsi,
        call: CallField {
            value: sector.map_or(0, |sector| 1000 * u32::from(sector.get())) + group.get(),
            priority: Some(Priority::Level0),
        },
        otdi: format!("002{:07}01", tmsi.0 % 100_000).parse().ok(),
    };
    let message = Message {
        service: Service::Vgcs,
        transaction: Transaction::default(),
        sequence: false,
        body,
    };
    let encoded = message.encode().expect("every field is in range");
    (*encoded).try_into().expect("it has no optional part")
}

/// A network, its subscribers, and emergency calls from random ones in random cells.
pub struct Workload {
    /// The network.
    pub datafill: Datafill,
    /// Its entries.
    pub model: Model,
    /// Who is in the VLR.
    pub subscribers: Vec<Subscriber>,
    /// Whole batches, and enough of them that nearly every subscriber calls.
    pub attempts: Vec<Attempt>,
}

impl Workload {
    /// Of ten calls, six dial a sector that the cell has if it has any, two dial
    /// any sector, one dials plain 299 and one plain 599.
    ///
    /// # Errors
    /// The datafill names an MSC that it does not have.
    pub fn new(
        datafill: Datafill,
        subscribers: Vec<Subscriber>,
        seed: u64,
    ) -> Result<Self, LoadError> {
        let site = Site::new(&datafill, None)?;
        let (model, mut rng) = (Model::new(&site), Rng::with_seed(seed));
        let callers = Vec::from_iter(subscribers.iter().filter(|one| one.tmsi.is_some()));
        let sectors = || (1..=9).filter_map(|digit| Sector::new(digit).ok());
        let attempts = (0..(2 * callers.len()).next_multiple_of(BATCH)).map(|_| {
            let cell = site.cell_id(rng.usize(..datafill.cells.len()));
            let train = GroupId::TRAIN_EMERGENCY;
            let has = |&sector: &Sector| model.entries.contains_key(&(cell, train, Some(sector)));
            let (group, sector) = match rng.u8(..10) {
                0..6 => (train, rng.choice(Vec::from_iter(sectors().filter(has)))),
                6..8 => (train, sectors().nth(rng.usize(..9))),
                8 => (train, None),
                _ => (GroupId::SHUNTING_EMERGENCY, None),
            };
            Attempt::new(
                &model,
                callers[rng.usize(..callers.len())],
                (cell, group, sector),
            )
        });
        Ok(Self {
            attempts: attempts.collect(),
            datafill,
            model,
            subscribers,
        })
    }

    /// A register with the datafill and the subscribers.
    pub fn register(&self) -> Gcr {
        let options = Options::new().subscribers(self.subscribers.len());
        let gcr = open_datafill(&options, &self.datafill).expect("its site was found before");
        self.fill(&gcr);
        gcr
    }

    /// Puts the subscribers into the VLR of `gcr`.
    pub(crate) fn fill(&self, gcr: &Gcr) {
        for subscriber in &self.subscribers {
            let inserted = gcr.vlr().insert(subscriber.clone());
            inserted.expect("subscribers are checked when they are read");
        }
    }
}

//! Invented networks of a given size, the same for the same seed.

mod grid;
mod rules;
mod text;

use std::{collections::HashSet, fs, io, path::Path};

use erec::{
    GroupId, Subscriber, Tmsi,
    unstable::datafill::{Datafill, SourceFile, Sources},
};
use fastrand::Rng;

use crate::Workload;
use grid::Grid;

/// How large a network is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// Cells.
    pub cells: usize,
    /// Group call references.
    pub references: usize,
    /// Subscribers in the VLR.
    pub subscribers: usize,
}

impl Size {
    /// Above any European network.
    pub const NATIONAL: Self = Self::of(5_000);
    /// Ten times that.
    pub const TEN_TIMES: Self = Self::of(50_000);

    /// With 4 references and 10 subscribers for each of up to 50,000 cells.
    pub const fn of(cells: usize) -> Self {
        Self {
            cells,
            references: 4 * cells,
            subscribers: 10 * cells,
        }
    }
}

/// A datafill's files and its subscribers.
pub struct Network {
    /// The name and text of each file.
    pub files: Vec<(String, String)>,
    /// Each has a TMSI and the groups 200, 299 and 599. One in ten is roaming.
    pub subscribers: Vec<Subscriber>,
    grid: Grid,
    seed: u64,
}

impl Network {
    /// Cells on a grid of crossing lines, each with its 299 and 599.
    pub fn new(size: Size, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let grid = Grid::new(size.cells, &mut rng);
        Self {
            files: text::files(&grid, size.references, &mut rng),
            subscribers: subscribers(size.subscribers, &mut rng),
            grid,
            seed,
        }
    }

    /// Adds rules with every kind of condition and action. None changes the
    /// reference that an emergency call gets.
    #[must_use]
    pub fn with_rules(mut self, count: usize) -> Self {
        let text = rules::text(&self.grid, count, &mut Rng::with_seed(self.seed));
        self.files.push(("rules.toml".into(), text));
        self
    }

    /// Writes the datafill's files into `folder`.
    ///
    /// # Errors
    /// The system's.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let mut files = self.files.iter();
        files.try_for_each(|(name, text)| fs::write(folder.join(name), text))
    }

    /// The checked datafill.
    pub fn datafill(&self) -> Datafill {
        let files = self.files.iter();
        let files = files.map(|(name, text)| SourceFile::new(name.as_str(), name, text));
        Datafill::parse(Sources::new(files.collect())).expect("it has no errors")
    }

    /// The network with traffic.
    pub fn workload(self) -> Workload {
        Workload::new(self.datafill(), self.subscribers, self.seed).expect("it has one MSC")
    }
}

pub(crate) fn subscribers(count: usize, rng: &mut Rng) -> Vec<Subscriber> {
    let mut taken = HashSet::new();
    let subscribers = (0..count).map(|serial| {
        let network = if rng.u8(..10) == 0 { 26210 } else { 20421 };
        let imsi = format!("{network}{serial:010}").parse();
        let mut subscriber = Subscriber::new(imsi.expect("it has 15 digits"));
        // TS 23.003 §2.4: a VLR's TMSIs do not start with two one bits.
        let mut tmsis = std::iter::repeat_with(|| Tmsi(rng.u32(..0xC000_0000)));
        subscriber.tmsi = tmsis.find(|&tmsi| taken.insert(tmsi));
        let groups = [200, 299, 599, 500].into_iter().take(3 + rng.usize(..2));
        subscriber.groups = groups.flat_map(GroupId::new).collect();
        subscriber
    });
    subscribers.collect()
}

//! A datafill, compiled once for many runs.

use erec::{LoadError, unstable::datafill::Datafill};

use super::{
    driver::World,
    error::Error,
    journal::Trace,
    map::{Map, Register},
};
use crate::{scenario::Scenario, trace::Run};

/// A datafill's networks, ready for trains. To run scenarios in parallel, make one for each thread.
pub struct Railway<'d> {
    map: Map<'d>,
    registers: Vec<Register>,
}

impl<'d> Railway<'d> {
    /// Compiles a register for each MSC. A network without an `international_code` is lent one.
    pub fn new(datafill: &'d Datafill) -> Result<Self, LoadError> {
        let (map, registers) = Map::new(datafill)?;
        Ok(Self { map, registers })
    }

    /// Runs a scenario to its end.
    pub fn run(&mut self, scenario: &Scenario, trace: Trace) -> Result<Run, Error> {
        self.start(scenario, trace)?.run()
    }

    /// Places a scenario's trains, at time 0.
    pub fn start<'a>(
        &'a mut self,
        scenario: &'a Scenario,
        trace: Trace,
    ) -> Result<World<'a>, Error> {
        World::new(&self.map, &mut self.registers, scenario, trace)
    }
}

//! The networks and the trains, on one virtual clock.
//!
//! ```text
//! let mut railway = Railway::new(&datafill)?;            // compiles the registers, once
//! let run = railway.run(&scenario, Trace::Off)?;         // any number of times
//!
//! let mut world = railway.start(&scenario, Trace::Off)?; // or step by step:
//! world.advance(at_ms);
//! world.act(train, &Action::Emergency);
//! world.train(train) -> TrainState; world.trains_in(cell) -> &[usize]; world.calls() -> &[CallRecord]
//! let run = world.finish();
//! ```

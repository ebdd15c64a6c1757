//! Call control on an anchor and two relays, against a plain model, over any order of events.
//!
//! | Promise | Held by |
//! |---|---|
//! | A driver's call starts, or he is sent to one that his cell hears | `Model::driver_dials` |
//! | The host is told what a running call lacks | `Answer::Held` |
//! | Only the originator, an entitled dispatcher or the host ends a call | `Register::terminate`, `Network::ended_by`; for imports and reloads, `Register::compare` |
//! | A reference has one holder, for at most one lease after its call | `Model::put`, `World::fall_silent` |
//! | Each claim that ends leaves one count and one audit record | `Register::compare` |

mod model;
mod network;
mod plan;
mod reached;
mod register;
mod seen;
mod step;
mod world;

use proptest::{collection::vec, test_runner::TestRunner};

use crate::support::cases;
use world::World;

#[test]
fn three_registers_keep_the_promises_over_any_order_of_events() {
    let result = TestRunner::new(cases(40)).run(&vec(step::any_step(), 0..240), |steps| {
        let mut world = World::new();
        steps.iter().for_each(|step| world.take(step));
        world.fall_silent();
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    reached::assert_all();
}

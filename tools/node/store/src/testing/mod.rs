//! For the tests of this crate and of those that use it.

mod cluster;
mod proxy;

use std::ffi::OsString;

pub use cluster::Cluster;
use erec_node::{Command, Node, Reply, Stored, Tick, Time};
pub use proxy::Proxy;

use crate::{
    group::{Access, Outcome},
    location::Location,
    locks::Awaited,
    postgresql::server::{InvalidLocation, Server},
    schema::MIGRATIONS,
    store::{Connection, Store},
    timers::Timers,
};

/// Opens a store as a later release would, which has these further migrations.
pub fn open_with_migrations(location: &Location, further: &[&str]) -> Stored<Store> {
    Store::open_with(location, &[MIGRATIONS, further].concat())
}

/// Runs statements behind the node's back.
pub fn run_sql(location: &Location, sql: &str) -> Stored<()> {
    Connection::open(location)?.database().batch(sql)
}

/// Reads a URL as a process would that has only these environment variables.
pub fn locate(url: &str, variables: &[(&str, &str)]) -> Result<Location, InvalidLocation> {
    let variable =
        |name: &str| (variables.iter().find(|it| it.0 == name)).map(|it| OsString::from(it.1));
    Ok(Location::Postgres(Box::new(Server::parse(url, &variable)?)))
}

/// Carries out `commands` as a committer would: those in a row that need the same thread,
/// in one group. A command that another node holds up has no reply.
pub fn carry_out(
    store: &mut Store,
    node: &Node,
    clock: &dyn Fn() -> Time,
    commands: &[Command],
) -> Stored<Vec<Option<Reply>>> {
    let (mut replies, mut awaited) = (Vec::new(), Awaited::default());
    for group in commands.chunk_by(|a, b| Access::of(a) == Access::of(b)) {
        let (access, group) = (Access::of(&group[0]), Vec::from_iter(group));
        for outcome in store.carry_out(node, clock, access, &group, &mut awaited) {
            replies.push(match outcome {
                Outcome::Done(reply) => Some(reply),
                Outcome::HeldUp => None,
                Outcome::Failed(error) => return Err(error),
            });
        }
    }
    Ok(replies)
}

/// Runs the timers once, as a committer would.
pub fn tick(store: &mut Store, node: &Node, now: Time, room: usize) -> Stored<Tick> {
    store.poll()?;
    store.piecemeal(|records| node.forget(records, now))?;
    let fired = Timers::default().run(store, node, &|| now, room);
    fired.error.map_or(Ok(fired.tick), Err)
}

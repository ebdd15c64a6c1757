//! For the tests of this crate and of those that use it.

use std::{
    fs,
    net::TcpListener,
    os::unix::{fs::MetadataExt, process::CommandExt},
    path::{Path, PathBuf},
    process::{Command, Output},
};

use erec_node::Stored;

use crate::{Location, Store, schema::MIGRATIONS, store::connect};

/// Opens a store as a later release would, which has these further migrations.
pub fn open_with_migrations(location: &Location, further: &[&str]) -> Stored<Store> {
    Store::open_with(location, &[MIGRATIONS, further].concat())
}

/// Runs statements behind the node's back.
pub fn run_sql(location: &Location, sql: &str) -> Stored<()> {
    connect(location)?.batch(sql)
}

/// A throw-away PostgreSQL server on loopback, stopped when this is dropped. Any failure panics.
pub struct Cluster {
    folder: PathBuf,
    port: u16,
    /// The user and group to run as: PostgreSQL refuses to run as root.
    owner: Option<(u32, u32)>,
}

impl Cluster {
    /// The password in every [`url`](Self::url).
    pub const PASSWORD: &str = "not-for-logs";

    /// Makes a server in `folder`, an empty temporary one, and starts it.
    pub fn start(folder: &Path) -> Self {
        let is_root = folder.metadata().expect("the folder exists").uid() == 0;
        let owner = is_root.then(|| (postgres_id("-u"), postgres_id("-g")));
        if let Some((user, group)) = owner {
            std::os::unix::fs::chown(folder, Some(user), Some(group)).expect("chown");
        }
        fs::write(folder.join("password"), Self::PASSWORD).expect("the folder is writable");
        let mut cluster = Self {
            folder: folder.into(),
            port: 0,
            owner,
        };
        let arguments = "--no-sync --no-locale -E UTF8 -U erec -A scram-sha-256 --pwfile password";
        let made = cluster.run("initdb", &arguments.split(' ').collect::<Vec<_>>());
        assert!(made.status.success(), "{made:?}");
        // Another process may take a free port before the server does.
        for _ in 0..5 {
            let free = TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr());
            cluster.port = free.expect("a free port").port();
            if cluster.try_resume() {
                return cluster;
            }
        }
        panic!("PostgreSQL does not start: {}", cluster.log());
    }

    /// The URL of the database `name`. The database `postgres` is always there.
    pub fn url(&self, name: &str) -> String {
        let (password, port) = (Self::PASSWORD, self.port);
        format!("postgres://erec:{password}@127.0.0.1:{port}/{name}")
    }

    /// Makes an empty database, and returns its URL.
    pub fn database(&self, name: &str) -> String {
        let server = self.url("postgres").parse().expect("a valid URL");
        run_sql(&server, &format!("CREATE DATABASE {name}")).expect("a new database");
        self.url(name)
    }

    /// Stops the server as a crash would.
    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "--wait", "--mode=immediate"]);
    }

    /// Starts the server again after [`crash`](Self::crash), on the same port.
    pub fn resume(&self) {
        assert!(self.try_resume(), "{}", self.log());
    }

    fn try_resume(&self) -> bool {
        // Without fsync a commit still outlives the server, though not the machine.
        let options = format!("-h 127.0.0.1 -p {} -k '' -c fsync=off", self.port);
        let arguments = ["start", "--wait", "--log=log", "-o", &options];
        self.run("pg_ctl", &arguments).status.success()
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.join("log")).unwrap_or_default()
    }

    fn run(&self, program: &str, arguments: &[&str]) -> Output {
        let mut command = Command::new(find(program));
        command.args(arguments).current_dir(&self.folder);
        command.env("PGDATA", self.folder.join("data"));
        if let Some((user, group)) = self.owner {
            command.uid(user).gid(group);
        }
        (command.output()).unwrap_or_else(|error| panic!("needs PostgreSQL's {program}: {error}"))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if self.port != 0 {
            self.crash();
        }
    }
}

/// Debian keeps the server's programs off the `PATH`.
fn find(program: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
    let paths = (versions.flatten()).map(|version| version.path().join("bin").join(program));
    let newest = paths.filter(|path| path.exists()).max();
    newest.unwrap_or_else(|| program.into())
}

fn postgres_id(which: &str) -> u32 {
    let output = Command::new("id").args([which, "postgres"]).output();
    let id = String::from_utf8_lossy(&output.expect("id runs").stdout).into_owned();
    id.trim().parse().expect("needs the user postgres")
}

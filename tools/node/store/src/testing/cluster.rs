//! PostgreSQL servers for tests.

use std::{
    fs,
    net::TcpListener,
    os::unix::{
        fs::{MetadataExt, PermissionsExt},
        process::CommandExt,
    },
    path::{Path, PathBuf},
    process::{Command, Output},
    thread,
    time::Duration,
};

/// A throw-away PostgreSQL server on loopback and on a socket in its folder,
/// stopped when this is dropped. Any failure panics.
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
        let cluster = Self::own(folder);
        fs::write(folder.join("password"), Self::PASSWORD).expect("the folder is writable");
        let arguments = "--no-sync --no-locale -E UTF8 -U erec -A scram-sha-256 --pwfile password";
        cluster.must("initdb", &arguments.split(' ').collect::<Vec<_>>());
        // Without fsync a commit still outlives the server, though not the machine.
        cluster.write("postgresql.auto.conf", "fsync = off\n");
        cluster.on_a_free_port()
    }

    /// Starts a standby in `folder`. From then on this server's commits wait for it.
    pub fn standby(&self, folder: &Path) -> Self {
        let standby = Self::own(folder);
        let (source, target) = (self.url("postgres"), "--pgdata=data");
        let arguments = [
            "-R",
            "--no-sync",
            "--checkpoint=fast",
            target,
            "-d",
            &source,
        ];
        standby.must("pg_basebackup", &arguments);
        let standby = standby.on_a_free_port();
        self.set("synchronous_standby_names", "*");
        let query = "SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'";
        while self.ask(query) != "1" {
            thread::sleep(Duration::from_millis(20));
        }
        standby
    }

    /// Makes a standby the primary.
    pub fn promote(&self) {
        self.must("pg_ctl", &["promote", "--wait"]);
    }

    /// Changes a setting, which takes effect a moment later.
    pub fn set(&self, name: &str, value: &str) {
        self.ask(&format!("ALTER SYSTEM SET {name} = '{value}'"));
        self.must("pg_ctl", &["reload"]);
    }

    /// Writes a file of the data folder, such as `pg_hba.conf`, for the server alone.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.folder.join("data").join(name);
        fs::write(&path, contents).expect("the folder is writable");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).expect("chmod");
        self.give(&path);
    }

    /// What psql prints for `sql` in the database `postgres`.
    pub fn ask(&self, sql: &str) -> String {
        let output = self.must("psql", &["-XAt", "-c", sql, &self.url("postgres")]);
        String::from_utf8_lossy(&output.stdout).trim().into()
    }

    /// PostgreSQL's own client.
    pub fn psql() -> Command {
        Command::new(find("psql"))
    }

    /// Where it listens.
    pub fn port(&self) -> u16 {
        self.port
    }

    fn own(folder: &Path) -> Self {
        let is_root = folder.metadata().expect("the folder exists").uid() == 0;
        let owner = is_root.then(|| (postgres_id("-u"), postgres_id("-g")));
        let cluster = Self {
            folder: folder.into(),
            port: 0,
            owner,
        };
        cluster.give(folder);
        cluster
    }

    fn give(&self, path: &Path) {
        if let Some((user, group)) = self.owner {
            std::os::unix::fs::chown(path, Some(user), Some(group)).expect("chown");
        }
    }

    fn on_a_free_port(mut self) -> Self {
        // Another process may take a free port before the server does.
        for _ in 0..5 {
            let free = TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr());
            self.port = free.expect("a free port").port();
            if self.try_resume() {
                return self;
            }
        }
        panic!("PostgreSQL does not start: {}", self.log());
    }

    /// The URL of the database `name`. The database `postgres` is always there.
    pub fn url(&self, name: &str) -> String {
        let (password, port) = (Self::PASSWORD, self.port);
        format!("postgres://erec:{password}@127.0.0.1:{port}/{name}")
    }

    /// Makes an empty database, and returns its URL.
    pub fn database(&self, name: &str) -> String {
        self.ask(&format!("CREATE DATABASE {name}"));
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
        let options = format!(
            "-h 127.0.0.1 -p {} -k '{}'",
            self.port,
            self.folder.display()
        );
        let arguments = ["start", "--wait", "--log=log", "-o", &options];
        self.run("pg_ctl", &arguments).status.success()
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.join("log")).unwrap_or_default()
    }

    fn must(&self, program: &str, arguments: &[&str]) -> Output {
        let output = self.run(program, arguments);
        assert!(output.status.success(), "{program}: {output:?}");
        output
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

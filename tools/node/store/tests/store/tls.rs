//! TLS to PostgreSQL, with psql as the witness of what each setting means.

use std::{fs, path::Path, process::Command};

use erec_node_store::testing::{Cluster, locate, run_sql};

const MODES: [&str; 6] = [
    "disable",
    "allow",
    "prefer",
    "require",
    "verify-ca",
    "verify-full",
];

/// The first three are made as in "Creating Certificates" of the PostgreSQL manual.
const CERTIFICATES: &str = r#"set -e
key="-newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
request() { openssl req -new -nodes -text $key -out $1.csr -keyout $1.key -subj "/CN=$2"; }
sign() { name=$1 by=$2; shift 2
    openssl x509 -req -in $name.csr -text -days 9 -CA $by.crt -CAkey $by.key -CAcreateserial -out $name.crt "$@"; }
names() { echo "subjectAltName=$3" > names; request $1 localhost; sign $1 $2 -extfile names; }
printf 'basicConstraints=critical,CA:true\nsubjectKeyIdentifier=hash\n' > authority

openssl req -new -x509 -days 9 -nodes -text -out own.crt -keyout own.key -subj /CN=localhost
for root in root other; do
    request $root root.example
    openssl x509 -req -in $root.csr -text -days 9 -extfile authority -signkey $root.key -out $root.crt
done
request plain localhost; sign plain root

request middle middle.example; sign middle root -extfile authority
names chained middle 'DNS:*.db.example,IP:127.0.0.1'; cat middle.crt >> chained.crt
names misnamed root DNS:elsewhere.example
request expired localhost; sign expired root -days -1
cat root.crt own.crt > both.crt
mkdir -p home/.postgresql; cp both.crt home/.postgresql/root.crt
"#;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Connection {
    Refused,
    Clear,
    Encrypted,
}
use Connection::{Clear, Encrypted, Refused};

/// Fails, and says in the error whether the connection is encrypted.
const TELL: &str = "SELECT ('ssl=' || ssl)::int FROM pg_stat_ssl WHERE pid = pg_backend_pid()";

fn told(error: &str) -> Connection {
    match (error.contains("ssl=true"), error.contains("ssl=false")) {
        (true, _) => Encrypted,
        (_, true) => Clear,
        _ => Refused,
    }
}

struct Bench<'a> {
    cluster: Cluster,
    folder: &'a Path,
}

impl Bench<'_> {
    fn path(&self, name: &str) -> String {
        self.folder.join(name).display().to_string()
    }

    /// `access` is the kind of connection that `pg_hba.conf` lets in.
    fn serve(&self, certificate: Option<&str>, access: &str, settings: &str) {
        self.cluster.crash();
        for (name, kind) in certificate.iter().flat_map(|it| [(it, "crt"), (it, "key")]) {
            let contents = fs::read(self.path(&format!("{name}.{kind}"))).unwrap();
            self.cluster.write(&format!("server.{kind}"), contents);
        }
        let settings = format!("fsync = off\nssl = {}\n{settings}", certificate.is_some());
        self.cluster.write("postgresql.auto.conf", settings);
        let rules = format!("{access} bound all all scram-sha-256\n{access} all all all trust\n");
        self.cluster.write("pg_hba.conf", rules);
        self.cluster.resume();
    }

    fn url(&self, host: &str, query: &str) -> String {
        let (password, port) = (Cluster::PASSWORD, self.cluster.port());
        format!("postgres://erec:{password}@{host}:{port}/postgres?hostaddr=127.0.0.1&{query}")
    }

    fn node(&self, url: &str, variables: &[(&str, &str)]) -> String {
        match locate(url, variables) {
            Ok(location) => run_sql(&location, TELL).unwrap_err().0,
            Err(error) => error.to_string(),
        }
    }

    #[track_caller]
    fn agreed(&self, host: &str, query: &str, variables: &[(&str, &str)]) -> Connection {
        let (url, mut psql) = (self.url(host, query), Cluster::psql());
        psql.env_clear()
            .env("HOME", self.folder)
            .envs(variables.iter().copied());
        let theirs = psql.args(["-Xc", TELL, &url]).output().unwrap().stderr;
        let (ours, theirs) = (self.node(&url, variables), String::from_utf8_lossy(&theirs));
        assert_eq!(
            told(&ours),
            told(&theirs),
            "{url} {variables:?}\n{ours}\n{theirs}"
        );
        told(&ours)
    }
}

#[test]
#[ignore = "needs postgresql"]
fn every_sslmode_means_what_it_means_to_psql() {
    let [server, files] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let made = (Command::new("sh")
        .args(["-c", CERTIFICATES])
        .current_dir(&files))
    .output();
    assert!(made.as_ref().unwrap().status.success(), "{made:?}");
    let bench = Bench {
        cluster: Cluster::start(server.path()),
        folder: files.path(),
    };
    bench.cluster.database("bound");
    let [both, other, home] = ["both.crt", "other.crt", "home"].map(|it| bench.path(it));

    let mut seen = Vec::new();
    for (certificate, access, settings) in [
        (None, "host", ""),
        (Some("own"), "host", ""),
        (
            Some("own"),
            "hostssl",
            "ssl_max_protocol_version = 'TLSv1.2'",
        ),
        (Some("own"), "hostnossl", ""),
        (Some("plain"), "hostssl", ""),
        (
            Some("misnamed"),
            "host",
            "ssl_max_protocol_version = 'TLSv1.2'",
        ),
        (Some("expired"), "host", ""),
        (Some("chained"), "host", ""),
    ] {
        bench.serve(certificate, access, settings);
        for roots in ["", &both, &other] {
            let query = |mode| format!("sslmode={mode}&sslrootcert={roots}");
            seen.extend(MODES.map(|mode| bench.agreed("localhost", &query(mode), &[])));
        }
        for host in [
            "LOCALHOST",
            "127.0.0.1",
            "a.db.example",
            "a.b.db.example",
            "db.example",
        ] {
            seen.push(bench.agreed(host, "sslmode=verify-full", &[("HOME", &home)]));
        }
    }
    for kind in [Refused, Clear, Encrypted] {
        assert!(
            seen.iter().filter(|&&it| it == kind).count() > 30,
            "{seen:?}"
        );
    }

    bench.serve(Some("own"), "host", "");
    let full = [("PGSSLMODE", "verify-full"), ("PGSSLROOTCERT", &*other)];
    for (query, variables, expected) in [
        ("", &[][..], Encrypted),
        ("", &[("PGSSLMODE", "disable")], Clear),
        ("sslmode=require", &[("PGSSLMODE", "disable")], Encrypted),
        ("", &full, Refused),
        ("sslmode=require", &full, Refused),
        ("sslmode=disable", &full, Clear),
        (&format!("sslrootcert={both}"), &full, Encrypted),
        ("dbname=bound&channel_binding=require", &[], Encrypted),
        (
            "dbname=bound&sslmode=disable",
            &[("PGCHANNELBINDING", "require")],
            Refused,
        ),
    ] {
        assert_eq!(
            bench.agreed("localhost", query, variables),
            expected,
            "{query}"
        );
    }

    // What psql would ignore, or knows only from release 16 on.
    let error = |query: &str| bench.node(&bench.url("localhost", query), &[("HOME", &home)]);
    assert!(error("sslrootcert=system").contains("is not signed by any"));
    assert!(error("sslmode=require&sslrootcert=missing").contains("root certificates in missing"));
    let text = fs::read_to_string(&both).unwrap().replace('\n', "\r\n");
    let saved = format!("\u{feff}{}", &text[text.find("-----BEGIN").unwrap()..]);
    let wide = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [saved.into_bytes(), wide] {
        fs::write(&both, bytes).unwrap();
        assert_eq!(
            told(&error(&format!("sslmode=verify-full&sslrootcert={both}"))),
            Encrypted
        );
    }
    fs::write(bench.path("home/.postgresql/root.crl"), "").unwrap();
    assert!(error("sslmode=verify-ca").contains("root.crl"));
}

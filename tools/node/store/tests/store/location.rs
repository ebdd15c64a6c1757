//! What `--db` takes.

use erec_node_store::{Location, testing::locate};

#[test]
fn a_location_is_shown_without_its_password() {
    for (text, shown) in [
        (
            "postgres://erec:s3cret@db.example/erec",
            "postgres://db.example:5432/erec",
        ),
        (
            "postgresql://erec:s3%40cret@a:1,b:2/erec",
            "postgres://a:1,b:2/erec",
        ),
        (
            "postgres://db.example/erec?password=s3cret",
            "postgres://db.example:5432/erec",
        ),
        ("state/node.db", "state/node.db"),
    ] {
        let location: Location = text.parse().unwrap();
        assert_eq!([location.to_string(), format!("{location:?}")], [shown; 2]);
    }
}

#[test]
fn a_mistyped_url_is_neither_a_file_nor_quoted() {
    for text in [
        "",
        "mysql://erec:s3cret@db.example/erec",
        "postgres:/erec:s3cret@db.example/erec",
        "host=db.example password=s3cret",
        "postgres://erec:x@s3cret@db.example/erec",
        "postgres://db.example/erec?password=x@s3cret",
        "postgres://erec:s3cret/erec",
    ] {
        let message = text.parse::<Location>().unwrap_err().to_string();
        assert!(message.starts_with("a database is a file or"), "{text}");
    }
}

#[test]
fn an_option_on_security_is_honoured_or_refused_by_name() {
    let refusal = |query: &str, variables: &[_]| {
        let url = format!("postgres://erec:s3cret@db.example/erec?{query}");
        locate(&url, variables).err().map(|it| it.to_string())
    };
    for (key, variable, value) in [
        ("sslmode", "PGSSLMODE", "verify"),
        ("sslmode", "PGSSLMODE", ""),
        ("sslcert", "PGSSLCERT", "client.crt"),
        ("sslkey", "PGSSLKEY", "client.key"),
        ("sslcrl", "PGSSLCRL", "root.crl"),
        ("sslsni", "PGSSLSNI", "0"),
        ("sslnegotiation", "PGSSLNEGOTIATION", "direct"),
        (
            "ssl_min_protocol_version",
            "PGSSLMINPROTOCOLVERSION",
            "TLSv1.3",
        ),
        ("requiressl", "PGREQUIRESSL", "1"),
        ("gssencmode", "PGGSSENCMODE", "require"),
        ("channel_binding", "PGCHANNELBINDING", "yes"),
        ("service", "PGSERVICE", "erec"),
    ] {
        assert!(
            refusal(&format!("{key}={value}"), &[])
                .unwrap()
                .starts_with(key)
        );
        assert!(
            refusal("", &[(variable, value)])
                .unwrap()
                .starts_with(variable)
        );
    }
    assert_eq!(
        refusal("sslmode=require&sslsni=1", &[("PGSSLMODE", "x")]),
        None
    );
    assert_eq!(
        refusal("sslrootcert=system", &[("PGGSSENCMODE", "disable")]),
        None
    );
    let weak = refusal("sslrootcert=system", &[("PGSSLMODE", "require")]);
    assert!(weak.unwrap().contains("needs sslmode=verify-full"));
    assert!(refusal("ssl_mode=require", &[]).is_some());
    assert!(refusal("target_session_attrs=read-only", &[]).is_some());
}

//! What `--db` takes.

use erec_node_store::Location;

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
fn a_demand_for_tls_is_refused() {
    for mode in ["require", "verify-full"] {
        let location = format!("postgres://db.example/erec?sslmode={mode}").parse::<Location>();
        assert!(location.unwrap_err().to_string().starts_with("TLS"));
    }
}

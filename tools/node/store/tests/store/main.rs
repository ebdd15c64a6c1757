//! The node's state in SQLite or PostgreSQL, committed in groups: tests.

//! The `erec` binary, run as a user runs it. One module for each subcommand.

mod batch;
mod bench;
mod border;
mod broadcast;
mod check;
mod cited;
mod decode;
mod diff;
mod impact;
mod import;
mod init;
mod links;
mod manuals;
mod node;
mod plan;
mod railway;
mod replay;
mod report;
mod resolve;
mod rules;
mod seal;
mod simulate;
mod streams;
mod support;
mod transcripts;

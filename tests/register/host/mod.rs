//! What an MSC needs beside the area: numbers, the console, DTMF, and its own signalling.

mod commands;
mod numbers;
mod signalling;
mod wireshark;

//! Message bytes that may or may not be wrapped in BSSAP.

use erec::{
    CellId, Service,
    wire::{Bssap, DecodeError},
};

/// A layer 3 message, and what stood around it.
#[derive(Clone, Copy)]
pub struct Unwrapped<'a> {
    pub layer3: &'a [u8],
    /// The cell of a COMPLETE LAYER 3 INFORMATION.
    pub cell: Option<CellId>,
    /// How many octets come before `layer3`.
    start: usize,
}

impl<'a> Unwrapped<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let (cell, layer3) = if Bssap::wraps(bytes) {
            Bssap::decode(bytes).map(|bssap| (bssap.cell, bssap.layer3))?
        } else {
            (None, bytes)
        };
        Ok(Self {
            layer3,
            cell,
            start: layer3.as_ptr().addr().saturating_sub(bytes.as_ptr().addr()),
        })
    }

    /// `BSSMAP` or `DTAP`; `None` for a bare message.
    pub fn wrapper(&self) -> Option<&'static str> {
        (self.start != 0).then_some(self.cell.map_or("DTAP", |_| "BSSMAP"))
    }

    /// A fault in `layer3`, with its place counted in the bytes that the user gave.
    pub fn locate(&self, mut error: DecodeError) -> DecodeError {
        error.offset += self.start;
        error
    }
}

/// The protocol that signals a service.
pub fn protocol(service: Service) -> &'static str {
    match service {
        Service::Vgcs => "GCC",
        Service::Vbs => "BCC",
    }
}

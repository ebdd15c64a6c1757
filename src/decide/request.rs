//! What a host asks.

use crate::{
    ids::{CallId, CellId, GroupId, Identity, Party, Service},
    wire::Flaws,
};

/// A request to start or end a call. It borrows all it needs.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub(crate) input: Input<'a>,
    /// The mobile, if the host names it.
    pub(crate) caller: Party,
    pub(crate) subscription: Subscription<'a>,
    /// The number of the call that a termination is for, or 0.
    pub(crate) call: u64,
    /// What was wrong with a C host's arguments.
    pub(crate) flaws: Flaws,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Input<'a> {
    Message {
        cell: CellId,
        layer3: &'a [u8],
    },
    Bssmap(&'a [u8]),
    Dialled {
        cell: CellId,
        service: Service,
        value: u32,
    },
    Number {
        /// `None` for the operator.
        calling: Option<&'a [u8]>,
        called: &'a [u8],
    },
}

/// Who knows the caller's groups.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subscription<'a> {
    Vlr,
    Groups(&'a [GroupId]),
    Checked,
}

impl<'a> Request<'a> {
    #[inline]
    pub(crate) fn new(input: Input<'a>) -> Self {
        Self {
            input,
            caller: Party::default(),
            subscription: Subscription::Vlr,
            call: 0,
            flaws: Flaws::default(),
        }
    }

    /// A GCC or BCC message from a mobile in `cell`.
    #[inline]
    pub fn message(cell: CellId, layer3: &'a [u8]) -> Self {
        Self::new(Input::Message { cell, layer3 })
    }

    /// A whole BSSMAP COMPLETE LAYER 3 INFORMATION, which names the cell.
    #[inline]
    pub fn bssmap(bytes: &'a [u8]) -> Self {
        Self::new(Input::Bssmap(bytes))
    }

    /// The value of a Call Reference element that the host has decoded, such as 7299.
    #[inline]
    pub fn dialled(cell: CellId, service: Service, value: u32) -> Self {
        Self::new(Input::Dialled {
            cell,
            service,
            value,
        })
    }

    /// A call from a dispatcher (O-3151 §3.2.2), or from a relay MSC, whose
    /// `calling` number is the call's own ([`Area::number`](crate::Area::number)).
    ///
    /// `called` is 50 or 51 and the reference, perhaps behind 900 and an
    /// international code, or behind `+` or `00`, a country code and a network code.
    #[inline]
    pub fn dispatcher(calling: &'a str, called: &'a str) -> Self {
        Self::new(Input::Number {
            calling: Some(calling.as_bytes()),
            called: called.as_bytes(),
        })
    }

    /// The host itself starts or ends the call that `called` names, as from the MSC's console.
    /// It needs no right, and no rule bars it.
    #[inline]
    pub fn operator(called: &'a str) -> Self {
        Self::new(Input::Number {
            calling: None,
            called: called.as_bytes(),
        })
    }

    /// Names the mobile, for a message that does not (SETUP, TERMINATION REQUEST),
    /// or in place of the identity in one that does. In a relay's wish to end a call, names
    /// the subscriber for whom it asks.
    #[inline]
    #[must_use]
    pub fn caller(self, identity: Identity) -> Self {
        Self {
            caller: identity.into(),
            ..self
        }
    }

    /// The call that a termination is for, as the host knows from the connection. No other is ended.
    #[inline]
    #[must_use]
    pub fn call(self, call: CallId) -> Self {
        Self {
            call: call.get(),
            ..self
        }
    }

    /// For a host with a VLR of its own: the caller's IDs for the service that
    /// is asked for. The register's VLR is not consulted.
    #[inline]
    #[must_use]
    pub fn groups(self, groups: &'a [GroupId]) -> Self {
        Self {
            subscription: Subscription::Groups(groups),
            ..self
        }
    }

    /// Takes the caller as subscribed, without any check.
    #[inline]
    #[must_use]
    pub fn skip_vlr(self) -> Self {
        Self {
            subscription: Subscription::Checked,
            ..self
        }
    }
}

//! Why parts of a capture were passed over.

use std::collections::{BTreeMap, BTreeSet};

/// How many kinds of tunnel are kept by name.
const MAX_TUNNELS: usize = 16;

macro_rules! reasons {
    ($($variant:ident $name:literal $loss:literal $meaning:literal,)+) => {
        /// A reason to pass over a packet, or a message in one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Skip {
            $(#[doc = $meaning] $variant,)+
        }

        impl Skip {
            /// Every reason.
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            /// A stable name, such as `snap_length`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// What is counted, for an operator.
            pub fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)+ }
            }

            /// Whether a set-up or its answer may have been missed.
            pub fn is_loss(self) -> bool {
                match self { $(Self::$variant => $loss,)+ }
            }
        }
    };
}

reasons! {
    NotIp "not_ip" false "frames without IP",
    OtherIp "other_ip" false "IP packets without SCTP, TCP, UDP or a tunnel",
    OtherUdp "other_udp" false "UDP packets without GSMTAP signalling",
    OtherTcp "other_tcp" false "TCP segments without IPA",
    OtherSctp "other_sctp" false "SCTP data of other protocols",
    Transport "transport" false "acknowledgements, heartbeats and link management",
    Duplicate "duplicate" false "retransmissions and second copies",
    NotSccp "not_sccp" false "messages for other users of MTP or IPA",
    Connectionless "connectionless" false "SCCP messages outside a connection, such as paging",
    NotBssap "not_bssap" false "SCCP messages of other subsystems",
    OtherBssmap "other_bssmap" false "BSSMAP messages that name no cell or caller",
    OtherRadio "other_radio" false "GSMTAP frames of other channels, or without a message",
    OtherLayer3 "other_layer3" false "layer 3 messages that neither start nor answer a call",
    Unpaired "unpaired" false "CONNECT or TERMINATION with no set-up waiting, as at a call's end",
    LinkType "link_type" true "frames of a link type that is not read",
    Unsupported "unsupported" true "SCTP I-DATA chunks and obsolete pcapng packet blocks",
    Tunnel "tunnel" true "packets in a tunnel that is not opened",
    SnapLength "snap_length" true "packets truncated by a mirror port or cut by the capture's snap length",
    Malformed "malformed" true "packets or messages whose lengths or fields are wrong",
    Incomplete "incomplete" true "fragments whose other parts are missing",
    SctpGap "sctp_gap" true "holes in the TSNs of an SCTP association",
    SctpLate "sctp_late" true "SCTP chunks that came too late to fill their hole",
    RadioGap "radio_gap" true "holes in the numbers of LAPDm frames",
    TcpGap "tcp_gap" true "holes in an IPA stream",
    Evicted "evicted" true "associations, open connections or waiting set-ups dropped to bound memory",
}

/// How often one reason applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tally {
    /// Packets or messages.
    pub count: u64,
    /// The first packet to look at.
    pub first_packet: u64,
}

/// Everything passed over, by reason.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    tallies: BTreeMap<Skip, Tally>,
    pub(super) link_types: BTreeSet<u16>,
    tunnels: BTreeSet<String>,
}

impl Skipped {
    /// The reasons that applied, in the order of [`Skip::ALL`].
    pub fn iter(&self) -> impl Iterator<Item = (Skip, Tally)> {
        self.tallies.iter().map(|(&why, &tally)| (why, tally))
    }

    /// How often `why` applied.
    pub fn count(&self, why: Skip) -> u64 {
        self.tallies.get(&why).map_or(0, |tally| tally.count)
    }

    /// The link types behind [`Skip::LinkType`].
    pub fn link_types(&self) -> impl Iterator<Item = u16> {
        self.link_types.iter().copied()
    }

    /// The first kinds of tunnel behind [`Skip::Tunnel`], such as `GTP-U`.
    pub fn tunnels(&self) -> impl Iterator<Item = &str> {
        self.tunnels.iter().map(String::as_str)
    }

    /// Whether a set-up or its answer may have been missed.
    pub fn has_loss(&self) -> bool {
        self.tallies.keys().any(|why| why.is_loss())
    }

    /// Keeps the name, and gives the reason to count.
    pub(crate) fn tunnel(&mut self, name: String) -> Skip {
        if self.tunnels.len() < MAX_TUNNELS {
            self.tunnels.insert(name);
        }
        Skip::Tunnel
    }

    pub(crate) fn add(&mut self, why: Skip, count: u64, first_packet: u64) {
        if count > 0 {
            let tally = self.tallies.entry(why).or_insert(Tally {
                count: 0,
                first_packet,
            });
            tally.count += count;
            tally.first_packet = tally.first_packet.min(first_packet);
        }
    }
}

//! Puts a question to the register, and keeps what is needed to explain the answer.

use std::{
    collections::{HashMap, HashSet},
    path::Path,
};

use erec::{
    AppliedRule, Caller, CellId, Decision, Identity, Plmn, Reader, Reason, Request, Sector,
    Service,
    unstable::{Tables, datafill::Standing, standing_of, tables_of},
    wire::{DecodeError, Message},
};

use crate::{decision, load, output, wrapper::Unwrapped};

pub enum Question<'a> {
    Message {
        cell: Option<CellId>,
        bytes: Vec<u8>,
    },
    Dialled {
        cell: CellId,
        service: Service,
        value: u32,
    },
    Dispatcher {
        calling: &'a str,
        called: &'a str,
    },
}

pub struct Register {
    tables: Tables,
    /// The name and line of each rule that has `admit`.
    admitting: HashSet<(String, u32)>,
    reader: Reader,
    /// The network in which a cell's short name holds.
    home: Plmn,
    /// The cells of other MSCs, with their MSC's name.
    elsewhere: HashMap<CellId, String>,
    /// Who calls, in place of whom a message names.
    pub caller: Option<Identity>,
    has_vlr: bool,
    pub several_mscs: bool,
    /// Whether a rule asks whose IMSI the caller's is.
    pub imsi_rules: bool,
}

pub struct Resolved<'a> {
    pub decision: Decision<'a>,
    /// `None` if the call did not get that far, or is a dispatcher's.
    pub vlr: Option<VlrStep>,
    /// The rules that acted.
    pub rules: Vec<&'a AppliedRule>,
    pub functional_number: Option<String>,
    /// Why it is malformed.
    pub error: Option<String>,
    /// The MSC that has the mobile's cell, if that is not the one that answered.
    pub other_msc: Option<&'a str>,
}

#[derive(Clone, Copy)]
pub enum VlrStep {
    Skipped,
    Subscribed,
    NotSubscribed,
    Unknown,
    Admitted,
}

impl Register {
    pub fn load(path: &Path, msc: Option<&str>, subscribers: Option<&Path>) -> crate::Result<Self> {
        let datafill = load::datafill(path)?;
        let gcr = load::register(&datafill, msc)?;
        if let Some(path) = subscribers {
            load::subscribers(&gcr, path)?;
        }
        let mut mscs = datafill.mscs.iter();
        let served = match msc {
            Some(name) => mscs.find(|msc| *msc.name == *name),
            None => datafill.network.msc.and_then(|index| mscs.nth(index)),
        };
        let several_mscs = datafill.mscs.len() > 1;
        if several_mscs && served.is_none() {
            output::diagnose(
                "note: no MSC is chosen, so the network's MSCs answer as one: use --msc",
            );
        }
        let home = served.map_or(datafill.network.plmn, |msc| msc.plmn);
        let elsewhere = datafill.cells.iter().filter_map(|cell| {
            let msc = &datafill.mscs[cell.msc?];
            let id = cell
                .id
                .in_network(cell.id.plmn().unwrap_or(datafill.network.plmn));
            (msc.name != served?.name).then(|| (id.seen_from(home), msc.name.to_string()))
        });
        let admitting = datafill
            .rules
            .iter()
            .filter(|rule| rule.then.admit.is_some());
        Ok(Self {
            reader: gcr.reader(),
            tables: tables_of(&gcr),
            admitting: admitting
                .map(|rule| (rule.name.clone(), datafill.sources.line(rule.place)))
                .collect(),
            home,
            elsewhere: elsewhere.collect(),
            caller: None,
            has_vlr: subscribers.is_some(),
            several_mscs,
            imsi_rules: datafill.rules.iter().any(|rule| rule.when.imsi.is_some()),
        })
    }

    /// Fails if the question names no cell, or two.
    pub fn ask(&mut self, question: &Question<'_>) -> Result<Resolved<'_>, String> {
        self.ask_as(question, self.caller, self.has_vlr)
    }

    /// Likewise, for a caller of this question's own, whom the VLR may be spared.
    pub fn ask_as(
        &mut self,
        question: &Question<'_>,
        caller: Option<Identity>,
        use_vlr: bool,
    ) -> Result<Resolved<'_>, String> {
        let request = self.request(question)?;
        let request = caller.map_or(request, |who| request.caller(who));
        let request = if use_vlr { request } else { request.skip_vlr() };
        let decision = self.reader.resolve(&request, 0);
        let reason = decision::reason(&decision);
        let vlr = match (question, reason) {
            (Question::Dispatcher { .. }, _) => None,
            _ if !use_vlr => Some(VlrStep::Skipped),
            (_, Some(Reason::Malformed)) => None,
            (_, Some(Reason::UnknownSubscriber)) => Some(VlrStep::Unknown),
            (_, Some(Reason::NotSubscribed)) => Some(VlrStep::NotSubscribed),
            _ if decision.admitted() => Some(VlrStep::Admitted),
            // A caller whom a rule would admit is refused for his cell, and not by the VLR.
            (_, Some(Reason::UnknownCell | Reason::NoEntry))
                if standing_of(&decision) != Standing::Subscribed =>
            {
                Some(VlrStep::Admitted)
            }
            _ => Some(VlrStep::Subscribed),
        };
        let error = (reason == Some(Reason::Malformed)).then(|| why_malformed(question));
        let other_msc = decision.cell().and_then(|cell| self.elsewhere.get(&cell));
        let rules = match decision.area() {
            Some(area) => area.rules().iter().collect(),
            None => {
                let held = rules_of_refusal(&self.tables, &decision).unwrap_or_default();
                held.iter()
                    .filter(|rule| {
                        self.admitting
                            .contains(&(rule.name().into(), rule.source().line()))
                    })
                    .collect()
            }
        };
        Ok(Resolved {
            rules,
            decision,
            functional_number: decision
                .functional_digits()
                .and_then(|_| functional_number(question)),
            vlr,
            error,
            other_msc: other_msc.map(String::as_str),
        })
    }

    fn request<'a>(&self, question: &'a Question<'_>) -> Result<Request<'a>, String> {
        Ok(match *question {
            Question::Dialled {
                cell,
                service,
                value,
            } => Request::dialled(cell, service, value),
            Question::Dispatcher { calling, called } => Request::dispatcher(calling, called),
            Question::Message { cell, ref bytes } => match Unwrapped::new(bytes) {
                Ok(message) => Request::message(self.cell(cell, message.cell)?, message.layer3),
                // The register refuses it too.
                Err(_) => Request::bssmap(bytes),
            },
        })
    }

    fn cell(&self, given: Option<CellId>, wrapped: Option<CellId>) -> Result<CellId, String> {
        let (Some(given), Some(wrapped)) = (given, wrapped) else {
            let missing = "no cell is given, and only a BSSMAP COMPLETE LAYER 3 INFORMATION \
                           names its own: use --cell, or in a batch \"CELL HEX\"";
            return given.or(wrapped).ok_or_else(|| missing.into());
        };
        // A BSC may name the cell by its CI alone.
        let agree = match wrapped.lac() {
            0 => wrapped.ci() == given.ci(),
            _ => wrapped.seen_from(self.home) == given.seen_from(self.home),
        };
        let clash = || format!("cell {given} is given, but the BSSMAP message names {wrapped}");
        agree.then_some(given).ok_or_else(clash)
    }
}

/// The rules that hold for an emergency call that the VLR has refused.
fn rules_of_refusal<'a>(tables: &'a Tables, decision: &Decision<'_>) -> Option<&'a [AppliedRule]> {
    let standing = Some(standing_of(decision)).filter(|&it| it != Standing::Subscribed)?;
    let nationality = match decision.caller() {
        Some(Caller::Imsi(imsi)) => Some(tables.nationality(imsi)),
        _ => None,
    };
    let group = decision
        .group()
        .filter(|group| group.is_emergency(decision.service()))?;
    let dialled = erec_railway::dialled(group, decision.sector().unwrap_or(Sector::DEFAULT));
    let answer = tables.answer(
        decision.cell()?,
        (decision.service(), dialled),
        (standing, nationality),
    )?;
    Some(answer.area.rules())
}

fn why_malformed(question: &Question<'_>) -> String {
    match question {
        Question::Message { bytes, .. } => match message_name(bytes) {
            Ok(name) => format!("a {name} does not start a call"),
            Err(error) => error.to_string(),
        },
        Question::Dialled { .. } => "a mobile dials 1 to 8 digits".into(),
        Question::Dispatcher { .. } => "a dispatcher dials 50 or 51 and a reference of up to 8 \
                                        digits, perhaps after an international prefix"
            .into(),
    }
}

/// The fault that stopped the register comes before one that it would have let pass.
fn message_name(bytes: &[u8]) -> Result<&'static str, DecodeError> {
    let unwrapped = Unwrapped::new(bytes)?;
    let layer3 = unwrapped.layer3;
    let message = Message::decode_tolerantly(layer3).and_then(|_| Message::decode(layer3));
    Ok(message
        .map_err(|error| unwrapped.locate(error))?
        .body
        .name())
}

fn functional_number(question: &Question<'_>) -> Option<String> {
    let Question::Message { bytes, .. } = question else {
        return None;
    };
    let (message, _) = Message::decode_tolerantly(Unwrapped::new(bytes).ok()?.layer3).ok()?;
    decision::functional_number(&message.body)
}

impl Resolved<'_> {
    pub fn json(&self) -> decision::Json<'_> {
        let mut json = decision::Json::new(&self.decision, &self.rules);
        json.error = self.error.as_deref();
        json.functional_number = self.functional_number.as_deref();
        json.vlr = self.vlr.map(|step| match step {
            VlrStep::Skipped => "skipped",
            VlrStep::Subscribed => "subscribed",
            VlrStep::NotSubscribed => "not_subscribed",
            VlrStep::Unknown => "unknown",
            VlrStep::Admitted => "admitted",
        });
        json
    }
}

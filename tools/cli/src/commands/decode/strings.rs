//! The fields of Follow Me strings and their eREC parts.
//!
//! Every string of a kind has every key, so that scripts see one shape.

use erec_node::codec::{
    Answer, Detail, FunctionalNumber, Grant, Location, Notification, Operation, Request,
    SectorList, Settings, Validation, Validity,
};

use super::Fields;

pub fn number(number: &FunctionalNumber, fields: &mut Fields) {
    any_number(Some(*number), fields);
}

fn any_number(number: Option<FunctionalNumber>, fields: &mut Fields) {
    let call_type = number.map(FunctionalNumber::call_type);
    fields.add("functional_number", "functional number", number);
    fields.add(
        "international_code",
        "international code",
        number.map(FunctionalNumber::international_code),
    );
    fields.add_code(
        "call_type",
        "call type",
        call_type.map(|it| it.digit()),
        call_type.map(|it| it.name()),
    );
    fields.add("root", "root", number.map(FunctionalNumber::root));
    fields.add(
        "function_code",
        "function code",
        number.map(FunctionalNumber::function_code),
    );
    let dummy = number.map(FunctionalNumber::is_dummy);
    fields
        .add(
            "dummy",
            if dummy == Some(true) { "dummy" } else { "" },
            dummy,
        )
        .shown_as(Some("yes"));
}

pub fn request(request: &Request, fields: &mut Fields) {
    let (mut location, mut holder, mut erec) = Default::default();
    let procedure = match request.operation {
        Operation::Register { erec: at, .. } => {
            let asks = if request.is_pull() {
                "registration_or_pull"
            } else {
                "registration"
            };
            (location, erec) = (at, at.map(|_| asks));
            "register"
        }
        Operation::Erase { erec: ends, .. } => {
            erec = ends.then_some("deregistration");
            "erase"
        }
        Operation::ForcedErase { holder: it } => {
            holder = Some(it);
            "forced_erase"
        }
        Operation::Interrogate => "interrogate",
    };
    fields.add_words("procedure", "procedure", Some(procedure));
    number(&request.number, fields);
    fields.add("holder", "holder", holder);
    fields.add_list("bulk", "bulk", request.bulk().map(|bulk| bulk.codes()));
    fields.add_words("erec", "eREC", erec);
    position(location, fields);
}

fn position(location: Option<Location>, fields: &mut Fields) {
    fields.add("lac", "LAC", location.map(|at| at.lac));
    fields.add("ci", "CI", location.map(|at| at.ci));
    let at = location.unwrap_or_default();
    for (key, angle) in [("latitude", at.latitude), ("longitude", at.longitude)] {
        let degrees =
            angle.map(|angle| (f64::from(angle) / f64::from(Location::DEGREE) * 1e6).round() / 1e6);
        fields.add(key, key, degrees).with_unit("°");
    }
    fields.add("height_m", "height", at.height).with_unit(" m");
    fields
        .add("speed_kmh", "speed", at.speed)
        .with_unit(" km/h");
    fields.add("heading", "heading", at.heading).with_unit("°");
    fields
        .add("elapsed_s", "since the fix", at.elapsed)
        .with_unit(" s");
    fields.add("distance", "distance", at.distance);
}

pub fn answer(answer: &Answer, fields: &mut Fields) {
    let outcome = answer.outcome;
    let doubt = if outcome.is_confirmed() {
        ""
    } else {
        "; meaning unconfirmed"
    };
    let meaning = outcome
        .meaning()
        .map(|meaning| format!("{outcome} ({meaning}{doubt})"));
    fields.add("outcome", "outcome", outcome).shown_as(meaning);
    fields.add("success", "", outcome.is_success());
    let (mut holder, mut lists, mut words) = Default::default();
    match &answer.detail {
        Some(Detail::Holder(it)) => holder = Some(it),
        Some(Detail::Bulk { done, failed }) => lists = Some((&done[..], &failed[..])),
        Some(Detail::Text(it)) => words = Some(it),
        None => {}
    }
    fields.add("holder", "holder", holder);
    fields.add_list("done", "done", lists.map(|lists| lists.0));
    fields.add_list("failed", "failed", lists.map(|lists| lists.1));
    fields.add("remark", "remark", words);
    let (erec, list) = match answer.erec {
        Some(Grant::Confirmation(_)) => (Some("confirmation"), None),
        Some(Grant::Update(update)) => (Some("update"), Some(update.sectors)),
        None => (None, None),
    };
    fields.add("erec", "eREC", erec);
    sectors(list, fields);
    settings(answer.erec.map(Grant::settings), fields);
}

pub fn notification(notification: &Notification, fields: &mut Fields) {
    let (procedure, update, number, supervisor) = match *notification {
        Notification::Update(update) => ("push", Some(update), None, None),
        Notification::ForcedErasure { number, supervisor } => {
            ("forced_erasure_notice", None, Some(number), supervisor)
        }
    };
    fields.add_words("procedure", "procedure", Some(procedure));
    any_number(number, fields);
    fields.add("supervisor", "supervisor", supervisor);
    sectors(update.map(|update| update.sectors), fields);
    settings(update.map(|update| update.settings), fields);
}

pub fn sectors(list: Option<SectorList>, fields: &mut Fields) {
    fields.add_list("sectors", "sectors", list.map(Vec::from).as_deref());
}

fn settings(settings: Option<Settings>, fields: &mut Fields) {
    let methods = settings.map(|it| {
        let all = [
            ("hmi", it.methods.hmi),
            ("balise", it.methods.balise),
            ("ussd", it.methods.ussd),
        ];
        Vec::from_iter(
            all.into_iter()
                .filter_map(|(name, allowed)| allowed.then_some(name)),
        )
    });
    let validation = settings.map(|it| match it.validation {
        Validation::CellBroadcast => "cell_broadcast",
        Validation::None => "none",
    });
    fields.add("network", "network", settings.map(|it| it.plmn.to_string()));
    fields.add_list("update_methods", "update methods", methods.as_deref());
    fields.add_words("validation", "validation", validation);
    let periods = [
        ("tsi_s", "Tsi", settings.map(|it| it.tsi)),
        ("tsr_s", "Tsr", settings.map(|it| it.tsr)),
    ];
    for (key, label, period) in periods {
        let field = fields.add(key, label, period);
        match period.and_then(Validity::seconds) {
            Some(_) => field.with_unit(" s"),
            None => field.shown_as(Some("no expiry")),
        }
    }
}

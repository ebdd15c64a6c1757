//! Every row of `tests/vectors/railway-services.tsv`.

use erec_node::codec::{
    Answer, Component, Notification, OperationCode, Page, Request, call, gsup, ipa::Frame, ss,
};

use super::{bytes, parse};

pub struct Row {
    pub name: &'static str,
    pub layer: &'static str,
    pub bytes: Vec<u8>,
    text: Option<&'static str>,
    fields: &'static str,
}

pub fn rows() -> Vec<Row> {
    let table = include_str!("../../../../../tests/vectors/railway-services.tsv");
    let rows = table.lines().skip(1).map(|line| {
        let columns: Vec<_> = line.split('\t').collect();
        Row {
            name: columns[0],
            layer: columns[1],
            bytes: bytes(columns[3]),
            text: Some(columns[4]).filter(|&text| text != "-"),
            fields: columns[5],
        }
    });
    rows.collect()
}

impl Row {
    #[track_caller]
    fn says(&self, facts: impl IntoIterator<Item = String>) {
        for fact in facts {
            let ends = |(at, _)| !self.fields[at + fact.len()..].starts_with(char::is_alphanumeric);
            assert!(
                self.fields.match_indices(&fact).any(ends),
                "{}: {fact}",
                self.name
            );
        }
    }

    fn component(&self, component: Option<&Component>) {
        let ussd = component.and_then(Component::ussd);
        assert_eq!(ussd.and_then(|it| it.1.text()).as_deref(), self.text);
        self.says(
            component
                .and_then(Component::id)
                .map(|id| format!("id={id}")),
        );
        self.says(match component {
            Some(Component::Error { code, .. }) => {
                Some(format!("error={} {}", code.0, code.name().unwrap()))
            }
            Some(Component::Reject { problem: it, .. }) => Some(format!(
                "{} problem={} {}",
                it.kind.name(),
                it.code,
                it.meaning().unwrap()
            )),
            _ => ussd.map(|it| format!("op={}", it.0 as u8)),
        });
        let (Some(text), Some((operation, ussd))) = (self.text, ussd) else {
            return;
        };
        assert_eq!(*ussd, erec_node::codec::Ussd::new(text).unwrap());
        let emitted = match (component, operation) {
            (Some(Component::Result { .. }), _) => parse::<Answer>(text).to_string(),
            (_, OperationCode::Notify) => parse::<Notification>(text).to_string(),
            _ => parse::<Request>(text).to_string(),
        };
        assert_eq!(
            emitted != text,
            self.fields.contains("do not emit"),
            "{emitted}"
        );
    }

    fn ss(&self) -> Vec<u8> {
        let message = ss::Message::decode(&self.bytes).unwrap();
        self.says([message.body.name().into()]);
        self.component(message.body.component());
        message.encode()
    }

    fn call(&self) -> Vec<u8> {
        assert!(call::carries_confirmation(&self.bytes));
        let message = call::Message::decode(&self.bytes).unwrap();
        match &message.body {
            call::Body::Setup {
                called,
                confirmation: it,
            } => self.says([
                format!(
                    "SETUP to {called}; tag={}; t_dur={}",
                    it.role as u8, it.duration
                ),
                format!("t_rel={}", it.since_end),
                format!("pl_call={}", it.priority.unwrap().code()),
                format!("cause={:#04x}", it.cause.0),
                format!("gc_ref={}", it.reference),
                it.functional_number()
                    .map_or("tag 5 empty".into(), |it| format!("fn={it}")),
            ]),
            call::Body::ReleaseComplete(it) => {
                let name = it.name().to_uppercase().replace('_', "-");
                self.says([format!("value={:#04x} {name}", it.0)]);
            }
        }
        message.encode().unwrap()
    }

    fn page(&self) -> Vec<u8> {
        let page = Page::decode(&self.bytes).unwrap();
        let sectors = Vec::from_iter(page.sectors.iter().map(|it| it.to_string()));
        self.says([
            format!("scope={} code={}", page.scope(), page.message_code()),
            format!("update={}", page.update_number()),
            format!("sectors={}", sectors.join(",")),
        ]);
        assert!(self.text.unwrap().ends_with(&page.text()));
        page.encode().into()
    }

    fn frame(&self) -> Vec<u8> {
        assert_eq!(Frame::complete(&self.bytes), Some(self.bytes.len()));
        let frame = Frame::decode(&self.bytes).unwrap();
        match &frame {
            Frame::IdentityRequest(tags) => assert_eq!(tags, &[8, 7, 2, 3, 4, 5, 1, 0]),
            Frame::IdentityResponse(serial) => self.says([format!("serial={serial}")]),
            Frame::Gsup(octets) => {
                let message = gsup::Message::decode(octets).unwrap();
                let state = format!("{:?}", message.state).to_uppercase();
                self.says([format!("type={:#04x}", message.kind as u8), state]);
                self.says(message.cause.map(|cause| format!("cause={cause:#04x}")));
                self.component(Component::decode(&message.component).ok().as_ref());
                assert_eq!(message.imsi, parse("204210000000001"));
                assert_eq!(message.encode(), *octets);
            }
            other => panic!("{other:?}"),
        }
        frame.encode()
    }
}

#[test]
fn every_vector_decodes_to_its_columns_and_encodes_to_its_octets() {
    assert_eq!(rows().len(), 35);
    for row in rows() {
        let encoded = match row.layer {
            "ss" => row.ss(),
            "cc" => row.call(),
            "cb_page" => row.page(),
            "ipa" => row.frame(),
            other => panic!("{other}"),
        };
        // The one row with an item that is skipped.
        let lossy = row.name == "cb_validation_two_tlv";
        assert_eq!(encoded != row.bytes, lossy, "{}", row.name);
    }
}

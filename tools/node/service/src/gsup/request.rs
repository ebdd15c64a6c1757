//! Answering a mobile's request.
//!
//! osmo-hlr turns every error component into "facility not supported", from which a
//! mobile would learn that there is no Follow Me. So each failure is an outcome code.

use erec_node::codec::{
    Answer, Component, InternationalCode, Msisdn, OperationCode, Outcome, Ussd,
    gsup::{Kind, Message, State},
};

use super::directory::Directory;
use crate::log;

/// Whoever answers Follow Me strings.
pub trait Answerer: Clone + Send + Sync + 'static {
    /// The answer to `text`, once it is durable; none if the node cannot give one now.
    fn answer(&self, from: Msisdn, text: String) -> impl Future<Output = Option<Answer>> + Send;

    /// How the numbers that it keeps start.
    fn international_code(&self) -> InternationalCode;
}

/// A session that a mobile has opened.
pub struct Request {
    message: Message,
    invoke_id: u8,
    /// None if it is no phase 2 request in the default alphabet.
    text: Option<String>,
}

impl Request {
    /// The request, if `message` opens a session.
    pub fn new(message: Message) -> Option<Self> {
        let component = Component::decode(&message.component).ok();
        let text = match &component {
            Some(Component::Invoke {
                operation: OperationCode::Process,
                ussd,
                ..
            }) => ussd.text(),
            _ => None,
        };
        let invoke_id = component.and_then(|it| it.id()).unwrap_or_default();
        let opens = (message.kind, message.state) == (Kind::Request, State::Begin);
        opens.then_some(Self {
            message,
            invoke_id,
            text,
        })
    }

    /// The message that ends the session.
    pub async fn answer(self, directory: &Directory, node: &impl Answerer) -> Message {
        let answer = self.ask(directory, node).await;
        let text = self.text.as_deref().unwrap_or_default();
        self.end(&answer.unwrap_or_else(|outcome| Answer::refusal(text, outcome)))
    }

    /// The same when there is no room for the request.
    pub fn refuse(self) -> Message {
        self.end(&Outcome::TRY_AGAIN.into())
    }

    async fn ask(&self, directory: &Directory, node: &impl Answerer) -> Result<Answer, Outcome> {
        let text = self.text.clone().ok_or(Outcome::INSUFFICIENT_INFORMATION)?;
        let imsi = self.message.imsi;
        let subscriber = directory.by_imsi(imsi).await.map_err(|why| {
            log::warning(format_args!("IMSI {imsi} is told to try again: {why}"));
            Outcome::TRY_AGAIN
        })?;
        let msisdn = subscriber.and_then(|it| it.msisdn).ok_or_else(|| {
            log::warning(format_args!(
                "IMSI {imsi} is refused: the HLR has no MSISDN for it"
            ));
            Outcome::NOT_SUBSCRIBED
        })?;
        node.answer(msisdn, text).await.ok_or(Outcome::TRY_AGAIN)
    }

    fn end(&self, answer: &Answer) -> Message {
        let ussd =
            Ussd::new(&answer.to_string()).or_else(|_| Ussd::new(&answer.outcome.to_string()));
        self.message.end(&Component::Result {
            id: self.invoke_id,
            answer: ussd.ok().map(|ussd| (OperationCode::Process, ussd)),
        })
    }
}

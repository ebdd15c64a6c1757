//! One connection to the HLR's GSUP port, from the handshake to its loss.

use std::{collections::VecDeque, io, sync::Arc};

use erec_node::{
    Delivery,
    codec::{
        FunctionalNumber,
        gsup::{Kind, Message},
        ipa::Frame,
    },
};
use tokio::{
    sync::{mpsc, watch},
    task::JoinSet,
    time::{Instant, sleep_until},
};

use super::{
    Answerer, Options,
    directory::Directory,
    link::{Link, silence, within},
    notify::{Notifier, Report},
    request::Request,
    route::{Route, is_check},
};
use crate::log;

/// A ping that awaits its pong. One follows each notification, which counts as
/// sent only when the HLR has read that far: a write to a dead connection succeeds too.
struct Ping {
    deadline: Instant,
    /// The notification's session, and who waits for it.
    behind: Option<(u32, Report)>,
}

pub struct Session<'a, A> {
    options: &'a Options,
    attached: &'a watch::Sender<bool>,
    route: Route<'a>,
    node: A,
    directory: Arc<Directory>,
    link: Link,
    answers: JoinSet<Message>,
    pings: VecDeque<Ping>,
    stopping: bool,
}

impl<'a, A: Answerer> Session<'a, A> {
    /// Connects, and gives the node's name when asked. The HLR confirms nothing.
    pub async fn open(
        options: &'a Options,
        attached: &'a watch::Sender<bool>,
        routed: &'a watch::Sender<bool>,
        node: A,
        directory: Arc<Directory>,
    ) -> io::Result<Self> {
        let handshake = async {
            let mut link = Link::connect(&options.gsup).await?;
            while !matches!(link.read().await?, Frame::IdentityRequest(_)) {}
            link.write(&identity(options)).await?;
            Ok(link)
        };
        Ok(Self {
            link: within(options.timeout, handshake).await?,
            options,
            attached,
            route: Route::new(options, routed),
            node,
            directory,
            answers: JoinSet::new(),
            pings: VecDeque::new(),
            stopping: false,
        })
    }

    /// Ends well only after `stop`, and with an error only before it.
    pub async fn run(
        mut self,
        notifier: &mut Notifier,
        stop: impl Future<Output = ()> + Unpin,
    ) -> io::Result<()> {
        let (addressed, ready) = mpsc::channel(1);
        let ended = tokio::select! {
            ended = self.exchange(ready, stop) => ended,
            () = notifier.address(addressed) => Ok(()),
        };
        if self.stopping { Ok(()) } else { ended }
    }

    async fn exchange(
        &mut self,
        mut ready: mpsc::Receiver<(Message, Report)>,
        mut stop: impl Future<Output = ()> + Unpin,
    ) -> io::Result<()> {
        let mut next_ping = Instant::now();
        while !(self.stopping && self.answers.is_empty() && self.pings.is_empty()) {
            let overdue = self.pings.front().map(|ping| ping.deadline);
            let has_room = self.pings.len() < self.options.queue && !self.stopping;
            let checks = *self.attached.borrow() && !self.stopping;
            tokio::select! {
                frame = self.link.read() => self.receive(frame?).await?,
                Some(Ok(answer)) = self.answers.join_next() => self.send(&answer).await?,
                Some((message, report)) = ready.recv(), if has_room => {
                    self.send(&message).await?;
                    self.ping(Some((message.session, report))).await?;
                }
                () = sleep_until(overdue.unwrap_or(next_ping)) => {
                    if overdue.is_some() {
                        return Err(silence());
                    }
                    next_ping = Instant::now() + self.options.keep_alive;
                    self.ping(None).await?;
                }
                () = sleep_until(self.route.due()), if checks => self.check_route().await?,
                () = &mut stop, if !self.stopping => self.stopping = true,
            }
        }
        Ok(())
    }

    async fn receive(&mut self, frame: Frame) -> io::Result<()> {
        match frame {
            Frame::Ping => self.write(&Frame::Pong).await?,
            Frame::Pong => self.pong(),
            Frame::IdentityRequest(_) => self.write(&identity(self.options)).await?,
            Frame::Gsup(octets) => match Message::decode(&octets) {
                Ok(message) if is_check(&message) => self.route.receive(&message),
                Ok(message) if message.kind == Kind::Error => self.refused(&message),
                Ok(message) => self.request(message).await?,
                Err(why) => log::warning(format_args!("a message from the HLR is ignored: {why}")),
            },
            // An identity ack is not echoed: the HLR would echo it again.
            _ => {}
        }
        Ok(())
    }

    async fn check_route(&mut self) -> io::Result<()> {
        let dummy = FunctionalNumber::dummy_train(self.node.international_code());
        let checks = self.route.check(dummy);
        // The HLR then gives the name to this connection, if it has become free.
        if !self.route.is_proven() {
            self.write(&identity(self.options)).await?;
        }
        for message in checks {
            self.send(&message).await?;
        }
        Ok(())
    }

    async fn request(&mut self, message: Message) -> io::Result<()> {
        let Some(request) = Request::new(message) else {
            return Ok(());
        };
        if self.stopping || self.answers.len() >= self.options.queue {
            return self.send(&request.refuse()).await;
        }
        let (directory, node) = (self.directory.clone(), self.node.clone());
        self.answers
            .spawn(async move { request.answer(&directory, &node).await });
        Ok(())
    }

    fn refused(&mut self, error: &Message) {
        let (imsi, cause) = (error.imsi, error.cause.unwrap_or_default());
        log::warning(format_args!(
            "the HLR refuses a message for IMSI {imsi} with cause {cause}"
        ));
        for ping in &mut self.pings {
            ping.behind
                .take_if(|(session, _)| *session == error.session);
        }
    }

    fn pong(&mut self) {
        if !self.attached.send_replace(true) {
            let Options { gsup, name, .. } = self.options;
            log::info(format_args!("attached to the HLR at {gsup} as {name}"));
        }
        if let Some((_, report)) = self.pings.pop_front().and_then(|ping| ping.behind) {
            _ = report.send(Delivery::SentNotConfirmable);
        }
    }

    async fn ping(&mut self, behind: Option<(u32, Report)>) -> io::Result<()> {
        let deadline = Instant::now() + self.options.timeout;
        self.pings.push_back(Ping { deadline, behind });
        self.write(&Frame::Ping).await
    }

    async fn send(&mut self, message: &Message) -> io::Result<()> {
        self.write(&Frame::Gsup(message.encode())).await
    }

    async fn write(&mut self, frame: &Frame) -> io::Result<()> {
        within(self.options.timeout, self.link.write(frame)).await
    }
}

fn identity(options: &Options) -> Frame {
    Frame::IdentityResponse(format!("EUSE-{}", options.name))
}

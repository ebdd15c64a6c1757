//! Calls.

use super::{Scope, claims::Claims, gather};
use crate::datafill::{
    Call, MscIndex,
    draft::{CallDraft, Draft},
    quoted,
    walk::distinct,
};

impl<'s> Scope<'_, 's> {
    pub fn calls(&mut self, drafts: &mut [Draft<'s>]) -> Vec<Call> {
        let count = drafts.iter().map(|draft| draft.calls.len()).sum();
        let claims = Claims::of(drafts, count);
        let (report, own) = (self.report, self.cells.own);
        let mut calls = Vec::with_capacity(count);
        let drafts = gather(drafts, |draft| &mut draft.calls);
        let resolved = drafts.filter_map(|draft| self.call(draft));
        let ((), repeats) = rayon::join(|| calls.extend(resolved), || claims.check(report, own));
        if !repeats.is_empty() {
            calls.retain(|call| repeats.binary_search(&call.place).is_err());
        }
        calls
    }

    fn call(&mut self, draft: CallDraft<'s>) -> Option<Call> {
        let (anchor, relays) = self.anchor_and_relays(&draft);
        let origins = self.cells.indices(draft.origins);
        let cells = self.cells.indices(draft.cells);
        let dispatchers = self.dispatchers.indices(draft.dispatchers);
        let mut entitled = |names| match names {
            Some(names) => self.dispatchers.indices(names),
            None => dispatchers.clone(),
        };
        let may_initiate = entitled(draft.may_initiate);
        let may_terminate = entitled(draft.may_terminate);
        let entry = draft.entry.ok().filter(|_| !cells.is_empty())?;
        Some(Call {
            place: draft.place,
            service: entry.service,
            area: entry.area,
            group: entry.group,
            reference: entry.reference.value,
            sector: entry.sector.ok()?,
            origins,
            cells,
            dispatchers,
            may_initiate,
            may_terminate,
            priority: draft.priority,
            no_activity_s: draft.no_activity_s,
            channel: draft.channel.over(self.channel),
            anchor,
            relays,
        })
    }

    fn anchor_and_relays(&mut self, draft: &CallDraft<'s>) -> (Option<MscIndex>, Vec<MscIndex>) {
        self.mscs.in_doubt |= draft.anchor.is_err();
        let named = draft.anchor.as_ref().ok().and_then(Option::as_ref);
        let anchor = named.and_then(|name| self.mscs.index(name));
        if let Some(anchor) = anchor {
            self.mscs.add_anchor(anchor);
        }
        let mut relays = Vec::with_capacity(draft.relays.len());
        for name in &draft.relays {
            match self.mscs.index(name) {
                relay @ Some(_) if relay == anchor => {
                    let message = format!("MSC {} is both anchor and relay", quoted(&name.value));
                    (self.report).error(
                        name.place,
                        "anchor-is-relay",
                        message,
                        "take it out of relays",
                    );
                }
                relay => relays.extend(relay),
            }
        }
        (anchor, distinct(relays))
    }
}

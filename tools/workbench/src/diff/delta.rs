//! How two answers differ.

use erec::{
    Area, CellId, Digits, Sector,
    unstable::datafill::{
        Call, DispatcherIndex,
        keys::{CALL, needed_of_radios},
    },
};

use super::{Attribute, Cells, Delta, Effect, Party, side::Side};
use crate::sets::{common, has, sorted};

/// How many cells a list still shows once the diff has listed its most.
const ALWAYS_LISTED: usize = 10;

type Answer<'a> = (&'a Side<'a>, Option<&'a Area>);

/// `None` if they are alike. `cells_left` is how many more cells may be listed.
pub fn between<'a>(
    (old, before): Answer<'a>,
    (new, after): Answer<'a>,
    cells_left: &mut usize,
) -> Option<Delta> {
    let either = before.or(after)?;
    let cells =
        |side: &'a Side<'a>, area: Option<&Area>| area.map_or(&[][..], |area| side.entry(area).1);
    let (had, has) = (cells(old, before), cells(new, after));
    let (attributes, worse) = match before.zip(after) {
        Some((before, after)) => attributes(&Facts::of(old, before), &Facts::of(new, after)),
        None => (Vec::new(), false),
    };
    let mut delta = Delta {
        effect: Effect::Gain,
        emergency: either.group().is_emergency(either.service()),
        old: before.map(Area::reference),
        new: after.map(Area::reference),
        cells_lost: only_in(had, has, cells_left),
        cells_gained: only_in(has, had, cells_left),
        dispatchers_lost: only_called_in(before, after),
        dispatchers_gained: only_called_in(after, before),
        attributes,
    };
    if worse || delta.cells_lost.count > 0 || !delta.dispatchers_lost.is_empty() {
        delta.effect = Effect::Loss;
    } else if !delta.attributes.is_empty() || (before.is_some() && delta.old != delta.new) {
        delta.effect = Effect::Change;
    } else if delta.cells_gained.count == 0 && delta.dispatchers_gained.is_empty() {
        return None;
    }
    Some(delta)
}

fn only_in(these: &[CellId], those: &[CellId], cells_left: &mut usize) -> Cells {
    if these == those {
        return Cells::default();
    }
    let count = these.len() - common(these, those).count();
    let listed = count.min(ALWAYS_LISTED.max(*cells_left));
    *cells_left = cells_left.saturating_sub(listed);
    let only = these.iter().copied().filter(|&cell| !has(those, cell));
    Cells {
        count,
        listed: only.take(listed).collect(),
    }
}

fn only_called_in(this: Option<&Area>, that: Option<&Area>) -> Vec<Party> {
    let those = sorted(
        that.into_iter()
            .flat_map(Area::dispatchers)
            .map(|one| one.number()),
    );
    let these = this.into_iter().flat_map(Area::dispatchers);
    sorted(
        these
            .filter(|one| !has(&those, one.number()))
            .map(|one| Party {
                name: one.name().into(),
                number: one.number().to_string(),
            }),
    )
}

/// What an accepted call is, apart from who hears it.
struct Facts<'a> {
    side: &'a Side<'a>,
    area: &'a Area,
    /// The sector that mobiles read from an emergency call's area (O-3151 §3.1).
    notified: Option<Sector>,
    /// Whether trains join on that sector: all do on 0, and otherwise those that have it.
    notifies_trains: bool,
    may_initiate: Vec<Digits>,
    may_terminate: Vec<Digits>,
    anchor: Option<&'a str>,
    relays: Vec<&'a str>,
}

impl<'a> Facts<'a> {
    fn of(side: &'a Side<'a>, area: &'a Area) -> Self {
        let (datafill, call) = (side.datafill, side.entry(area).0);
        let numbers = |list: &[DispatcherIndex]| {
            sorted(list.iter().map(|&one| datafill.dispatchers[one].number))
        };
        let Call { group, service, .. } = *call;
        // Not the area's own anchor and relays, which are only one MSC's view.
        let (anchor, relays) = side.routing(area);
        let name = |&msc: &usize| &*datafill.mscs[msc].name;
        let emergency_area = call.area.filter(|_| group.is_emergency(service));
        let notified = emergency_area.map(|id| id.last_digit());
        Self {
            side,
            area,
            notified,
            notifies_trains: notified
                .is_none_or(|digit| digit == Sector::DEFAULT || side.has_trains_with(area, digit)),
            may_initiate: numbers(&call.may_initiate),
            may_terminate: numbers(&call.may_terminate),
            anchor: anchor.as_ref().map(name),
            relays: sorted(relays.iter().map(name)),
        }
    }
}

/// The attributes that differ, and whether any is now worse.
fn attributes(old: &Facts<'_>, new: &Facts<'_>) -> (Vec<Attribute>, bool) {
    let (a, b) = (old.area, new.area);
    let [before, after] = [old, new].map(|it| (it.side.datafill, it.side.index(it.area)));
    let addresses = lost_addresses(old, new);
    let ahead = [
        Attribute::of("notified_sector", old.notified, new.notified),
        Attribute::of("group", Some(a.group()), Some(b.group())),
        Attribute::of("priority", a.priority(), b.priority()),
        Attribute::of_lists("may_initiate", &old.may_initiate, &new.may_initiate),
        Attribute::of_lists("may_terminate", &old.may_terminate, &new.may_terminate),
    ];
    let behind = [
        Attribute::of("frmcs_group", a.frmcs_group(), b.frmcs_group()),
        Attribute::of("anchor", old.anchor, new.anchor),
        Attribute::of_lists("relays", &old.relays, &new.relays),
        Attribute::of_lists("bsc_address", &addresses, &[]),
    ];
    let loses = |old: &[Digits], new: &[Digits]| old.iter().any(|&one| !has(new, one));
    let worse = b.priority() < a.priority()
        || needed_of_radios(a.channel()) != needed_of_radios(b.channel())
        || !addresses.is_empty()
        || goes_nowhere(old, new)
        || (old.notifies_trains
            && old.notified != new.notified
            && new.notified != Some(Sector::DEFAULT))
        || loses(&old.may_initiate, &new.may_initiate)
        || loses(&old.may_terminate, &new.may_terminate)
        || (a.frmcs_group().is_some() && b.frmcs_group().is_none())
        || old
            .relays
            .iter()
            .any(|&msc| !has(&new.relays, msc) && new.anchor != Some(msc));
    let mut differing = Vec::from_iter(ahead.into_iter().flatten());
    differing.extend(Attribute::of_plain(&CALL, before, after));
    differing.extend(behind.into_iter().flatten());
    (differing, worse)
}

/// Whether the call newly goes to an MSC that has no address, as a slip in a name would make it.
fn goes_nowhere(old: &Facts<'_>, new: &Facts<'_>) -> bool {
    let (datafill, (anchor, relays)) = (new.side.datafill, new.side.routing(new.area));
    let others = anchor
        .iter()
        .chain(relays)
        .filter(|&&msc| datafill.network.msc != Some(msc));
    let is_new = |name: &str| old.anchor != Some(name) && !has(&old.relays, name);
    let is_alone = relays.is_empty() && datafill.network.msc.is_none() && datafill.mscs.len() == 1;
    !is_alone
        && others
            .map(|&msc| &datafill.mscs[msc])
            .any(|msc| msc.address.is_none() && is_new(&msc.name))
}

/// The addresses by which cells that stay in the call were reached, and that now have none.
fn lost_addresses<'a>(old: &Facts<'a>, new: &Facts<'_>) -> Vec<&'a str> {
    if old.side.addresses.is_empty() {
        return Vec::new();
    }
    let kept = common(old.side.entry(old.area).1, new.side.entry(new.area).1);
    let without = kept.filter(|cell| !new.side.addresses.contains_key(cell));
    sorted(without.filter_map(|cell| old.side.addresses.get(&cell).copied()))
}

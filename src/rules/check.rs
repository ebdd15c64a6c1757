//! Rules that are dangerous, or idle.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Matcher, RuleSet};
use crate::{
    datafill::{
        Call, CellIndex, Condition, Datafill, DispatcherIndex, Finding, MscIndex, Rule, Severity,
        Standing,
    },
    ids::{Priority, Service},
};

pub(crate) fn check(datafill: &Datafill) -> Vec<Finding> {
    if datafill.rules.is_empty() {
        return Vec::new();
    }
    let matcher = Matcher::new(datafill);
    let matching = matching_rules(datafill, &matcher);
    let skipped = skipped_by_anchors(datafill, &matcher);
    let emergencies = datafill
        .calls
        .iter()
        .filter(|call| call.group.is_emergency(call.service));
    // The highest level that an emergency call can have when it reaches a rule.
    let mut level = emergencies
        .filter_map(|call| call.priority)
        .fold(Priority::Level0, Ord::max);

    let mut findings = Vec::new();
    for (
        index,
        Rule {
            place,
            name,
            when,
            then,
        },
    ) in datafill.rules.iter().enumerate()
    {
        let mut report = |severity, code, problem: &str, help: &str| {
            let message = format!("rule {name:?} {problem}");
            findings.push(
                datafill
                    .sources
                    .finding(*place, severity, code, message, help),
            );
        };
        if reaches_emergency(when) {
            let help = match when.groups {
                Some(_) => "take 299 and 599 out of its `groups`",
                None => {
                    "with no `groups` it acts on 299 and 599 too; list the groups that are meant"
                }
            };
            if then.bar == Some(true) {
                let problem = "could bar a railway emergency call";
                report(Severity::Error, "rule-bars-emergency", problem, help);
            }
            if let Some(lower) = then.priority.filter(|&priority| priority < level) {
                let problem = format!(
                    "could lower a railway emergency call from priority {level} to {lower}"
                );
                report(Severity::Error, "rule-lowers-emergency", &problem, help);
            }
            level = level.max(then.priority.unwrap_or(level));
        }
        if !matching.contains(index) {
            let problem = "can never match: no call in this datafill meets all its conditions";
            let help = "check its groups, sectors, cells and tags against the calls' origins \
                        (a dispatcher has no cell or IMSI; a caller whom the VLR refuses needs \
                        `admit`, which acts on emergency calls only), or remove it";
            report(Severity::Warning, "rule-never-matches", problem, help);
        }
        if let Some(skip) = skipped.get(&index) {
            let problem = format!(
                "does not call {:?} when {} starts in cell {}: only the anchor, MSC {:?}, calls \
                 dispatchers, and it learns neither the cell nor who the caller is",
                datafill.dispatchers[skip.dispatcher].name,
                skip.call.reference,
                datafill.cells[skip.origin].id,
                datafill.mscs[skip.anchor].name,
            );
            let help = "make the rule hold for every subscribed caller in all the call's origins \
                        outside its anchor, or give those cells a call of their own";
            report(Severity::Warning, "rule-skipped-by-anchor", &problem, help);
        }
    }
    findings
}

/// Judged on the rule alone, so that no later change of the calls can arm it.
fn reaches_emergency(when: &Condition) -> bool {
    let groups = when.groups.as_deref();
    when.service != Some(Service::Vbs)
        && groups.is_none_or(|groups| groups.iter().any(|id| id.is_emergency(Service::Vgcs)))
}

/// The rules that hold for at least one call from at least one caller.
fn matching_rules(datafill: &Datafill, matcher: &Matcher<'_>) -> RuleSet {
    let none = RuleSet::of(&datafill.rules, |_| false);
    let (mut matching, mut any_class, mut subscribed) = (none.clone(), none.clone(), none);
    matcher.by_class.iter().for_each(|rules| any_class |= rules);
    for class in Class::all().filter(|class| class.standing == Standing::Subscribed) {
        subscribed |= &matcher.by_class[class.index()];
    }
    let admits = datafill.rules.iter().any(|rule| rule.then.admit.is_some());
    for call in &datafill.calls {
        let rules = &matcher.for_call(call);
        if !call.may_initiate.is_empty() {
            matching |= &(rules & &matcher.for_dispatcher);
        }
        // A caller whom the VLR refuses meets no rule, unless the call can be admitted.
        let admissible = admits && call.group.is_emergency(call.service);
        let for_subscribers = rules & if admissible { &any_class } else { &subscribed };
        for &origin in &call.origins {
            matching |= &(&for_subscribers & &matcher.for_cell(origin));
        }
    }
    matching
}

/// A dispatcher whom a rule adds, and whom nobody calls.
struct Skip<'a> {
    call: &'a Call,
    anchor: MscIndex,
    origin: CellIndex,
    dispatcher: DispatcherIndex,
}

/// For each rule that a relay applies and the anchor does not, the first case in which that matters.
fn skipped_by_anchors<'a>(
    datafill: &'a Datafill,
    matcher: &Matcher<'_>,
) -> FxHashMap<usize, Skip<'a>> {
    let mut skipped = FxHashMap::default();
    let mut for_mobiles = RuleSet::of(&datafill.rules, |_| false);
    matcher
        .by_class
        .iter()
        .for_each(|rules| for_mobiles |= rules);
    let adding = for_mobiles & &matcher.adding;
    let adds = |rule: usize| &datafill.rules[rule].then.add_dispatchers;
    for call in datafill.calls.iter().filter(|_| !adding.is_empty()) {
        let Some(anchor) = datafill.anchor(call) else {
            continue;
        };
        let has = |cell| datafill.msc_has(anchor, cell);
        let Some(applied) = matcher.for_relayed(call, has) else {
            continue;
        };
        let called: FxHashSet<_> = applied
            .iter()
            .flat_map(adds)
            .chain(&call.dispatchers)
            .collect();
        let rules = matcher.for_call(call) & &adding;
        for &origin in call.origins.iter().filter(|&&cell| !has(cell)) {
            for rule in (matcher.for_cell(origin) & &rules).iter() {
                if let Some(&dispatcher) = adds(rule).iter().find(|one| !called.contains(one)) {
                    skipped.entry(rule).or_insert(Skip {
                        call,
                        anchor,
                        origin,
                        dispatcher,
                    });
                }
            }
        }
    }
    skipped
}

//! Rules that are dangerous, or idle.

use super::{Class, Matcher, RuleSet};
use crate::{
    Finding, Priority, Service, Severity,
    datafill::{Condition, Datafill, Rule, Standing},
};

pub(crate) fn check(datafill: &Datafill) -> Vec<Finding> {
    if datafill.rules.is_empty() {
        return Vec::new();
    }
    let matching = matching_rules(datafill);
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
fn matching_rules(datafill: &Datafill) -> RuleSet {
    let matcher = Matcher::new(datafill);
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

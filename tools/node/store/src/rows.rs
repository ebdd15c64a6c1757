//! Records to columns and back, in the order of the tables.

use erec_node::{
    Binding, Deadlines, Mobile, Notice, Position, Receipt, Stored, Subject, Told, Topic,
    UpdateState,
};

use crate::sql::{Row, Value, damaged, integer, optional_text, text, time};

pub fn binding(row: &mut Row) -> Stored<Binding> {
    Ok(Binding {
        number: row.parsed()?,
        holder: row.parsed()?,
        since: row.time()?,
    })
}

pub fn mobile(row: &mut Row) -> Stored<Mobile> {
    Ok(Mobile {
        msisdn: row.parsed()?,
        number: row.parsed()?,
        cell: row.optional_parsed()?,
        since: row.time()?,
        expires: row.optional_time()?,
        told: told(row)?,
    })
}

fn told(row: &mut Row) -> Stored<Option<Told>> {
    let Some(sectors) = row.optional_parsed()? else {
        return Ok(None);
    };
    let (source, at, name) = (row.optional_parsed()?, row.time()?, row.parsed::<String>()?);
    let state = UpdateState::ALL.into_iter().find(|it| it.name() == name);
    Ok(Some(Told {
        sectors,
        source,
        at,
        state: state.ok_or_else(|| damaged(name))?,
    }))
}

pub fn of_mobile(mobile: &Mobile) -> [Value; 9] {
    let told = mobile.told;
    [
        text(mobile.msisdn),
        text(mobile.number),
        optional_text(mobile.cell),
        time(mobile.since),
        time(mobile.expires),
        optional_text(told.map(|told| told.sectors)),
        optional_text(told.and_then(|told| told.source)),
        time(told.map(|told| told.at)),
        optional_text(told.map(|told| told.state.name())),
    ]
}

pub fn position(row: &mut Row) -> Stored<Position> {
    Ok(Position {
        subject: subject(row)?,
        sectors: row.parsed()?,
        at: row.time()?,
        expires: row.time()?,
        disputed: row.integer()? != 0,
    })
}

pub fn subject(row: &mut Row) -> Stored<Subject> {
    let key: String = row.parsed()?;
    let subject = match key.strip_prefix('+') {
        Some(msisdn) => msisdn.parse().map(Subject::Mobile).ok(),
        None => key.parse().map(Subject::Number).ok(),
    };
    subject.ok_or_else(|| damaged(key))
}

pub fn of_subject(subject: Subject) -> String {
    match subject {
        Subject::Mobile(msisdn) => format!("+{msisdn}"),
        Subject::Number(number) => number.to_string(),
    }
}

pub fn notice(row: &mut Row) -> Stored<Notice> {
    Ok(Notice {
        id: row.integer()?,
        to: row.parsed()?,
        topic: match (row.optional_parsed()?, row.optional_parsed()?) {
            (Some(number), supervisor) => Topic::Erasure { number, supervisor },
            (None, _) => Topic::Sectors,
        },
        attempts: row.integer()?.try_into().unwrap_or(u32::MAX),
        due: row.optional_time()?,
        expires: row.time()?,
    })
}

/// All but the ID.
pub fn of_notice(notice: &Notice) -> [Value; 6] {
    let (number, supervisor) = match notice.topic {
        Topic::Sectors => (None, None),
        Topic::Erasure { number, supervisor } => (Some(number), supervisor),
    };
    [
        text(notice.to),
        optional_text(number),
        optional_text(supervisor),
        integer(notice.attempts),
        time(notice.due),
        time(notice.expires),
    ]
}

pub fn receipt(row: &mut Row) -> Stored<Receipt> {
    Ok(Receipt {
        from: row.parsed()?,
        received: row.time()?,
        expires: row.time()?,
        reference: row.integer()?.try_into().map_err(damaged)?,
        octets: {
            let text: String = row.parsed()?;
            hex::decode(&text).map_err(|_| damaged(text))?
        },
    })
}

/// All but the ID.
pub fn of_receipt(receipt: &Receipt) -> [Value; 5] {
    [
        integer(receipt.reference),
        text(receipt.from),
        time(receipt.received),
        time(receipt.expires),
        text(hex::encode(&receipt.octets)),
    ]
}

pub fn deadlines(row: &mut Row) -> Stored<Deadlines> {
    let notice = row.optional_time()?;
    let (stale, last_stale) = (row.optional_time()?, row.optional_time()?);
    let expiries: Vec<_> = (0..3).map(|_| row.optional_time()).collect::<Stored<_>>()?;
    Ok(Deadlines {
        expiry: expiries.into_iter().flatten().min(),
        stale,
        last_stale,
        notice,
    })
}

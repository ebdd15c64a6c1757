//! The node's records as SQL that both databases take.

use erec_node::{
    Binding, Counts, Deadlines, Mobile, Notice, Position, Receipt, ReceiptFilter, Records, Stored,
    Subject, Time,
    codec::{FunctionalNumber, Msisdn},
};

use crate::{
    rows,
    sql::{Row, Sql, Value, integer, optional_text, present, text, time},
};

/// The tables, read and written one statement at a time.
pub struct Tables<'a>(pub &'a mut dyn Sql);

macro_rules! select {
    (numbers $rest:literal) => {
        concat!("SELECT number, holder, since FROM erec_numbers ", $rest)
    };
    (mobiles $rest:literal) => {
        concat!(
            "SELECT msisdn, number, cell, since, expires, told_sectors, told_source, told_at, ",
            "told_state FROM erec_mobiles ",
            $rest
        )
    };
    (positions $rest:literal) => {
        concat!(
            "SELECT subject, sectors, reported, expires, disputed FROM erec_positions ",
            $rest
        )
    };
    (notifications $rest:literal) => {
        concat!(
            "SELECT id, msisdn, number, supervisor, attempts, due, expires ",
            "FROM erec_notifications ",
            $rest
        )
    };
    (confirmations $rest:literal) => {
        concat!(
            "SELECT msisdn, received, expires, reference, octets FROM erec_confirmations ",
            "WHERE received >= $1 AND received < $2 AND msisdn = coalesce($3, msisdn) ",
            $rest
        )
    };
}

pub(crate) use select;

pub const DEADLINES: &str = "SELECT
    (SELECT min(due) FROM erec_notifications),
    (SELECT min(expires) FROM erec_positions),
    (SELECT max(expires) FROM erec_positions),
    (SELECT min(expires) FROM erec_mobiles),
    (SELECT min(expires) FROM erec_notifications),
    (SELECT min(expires) FROM erec_confirmations)";

/// The numbers from $1 to $2. Longer train numbers that start alike lie in the same range.
pub const BESIDE: &str = select!(numbers "WHERE number BETWEEN $1 AND $2 AND length(number) = length($1) ORDER BY number");

/// The parameters of [`BESIDE`].
pub fn beside(number: FunctionalNumber) -> [Value; 2] {
    let digits = number.to_string();
    let root = &digits[..digits.len() - 2];
    ["00", "99"].map(|code| text(format_args!("{root}{code}")))
}

/// The statement that finds confirmations, with its parameters.
pub fn find_receipts(filter: &ReceiptFilter) -> (&'static str, Vec<Value>) {
    let from = optional_text(filter.from);
    let mut parameters = vec![time(filter.since), time(filter.until), from];
    // Two statements, so that each can use its index.
    let sql = match filter.reference {
        Some(reference) => {
            parameters.push(integer(reference.value()));
            select!(confirmations "AND reference = $4 ORDER BY received DESC, id DESC LIMIT $5")
        }
        None => select!(confirmations "ORDER BY received DESC, id DESC LIMIT $4"),
    };
    parameters.push(integer(filter.limit));
    (sql, parameters)
}

impl Tables<'_> {
    /// Adds a notice under the ID that it has.
    pub fn put_notice(&mut self, notice: &Notice) -> Stored<()> {
        let sql = "
            INSERT INTO erec_notifications (msisdn, number, supervisor, attempts, due, expires, id)
            VALUES ($1, $2, $3, $4, $5, $6, $7)";
        self.run(
            sql,
            &[&rows::of_notice(notice)[..], &[integer(notice.id)]].concat(),
        )
    }

    fn all<T>(
        &mut self,
        sql: &str,
        parameters: &[Value],
        read: impl FnMut(&mut Row) -> Stored<T>,
    ) -> Stored<Vec<T>> {
        let mut rows = self.0.query(sql, parameters)?;
        rows.iter_mut().map(read).collect()
    }

    fn row(&mut self, sql: &str, parameters: &[Value]) -> Stored<Row> {
        present(self.0.query(sql, parameters)?.pop())
    }

    fn run(&mut self, sql: &str, parameters: &[Value]) -> Stored<()> {
        self.0.query(sql, parameters).map(drop)
    }

    fn expire_in(&mut self, table: &str, key: &str, now: Time, limit: usize) -> Stored<u64> {
        let sql = format!(
            "DELETE FROM {table} WHERE {key} {{among}}
             SELECT {key} FROM {table} WHERE expires <= $1 ORDER BY expires LIMIT $2 {{unlocked}}
             RETURNING expires"
        );
        Ok(self.0.query(&sql, &[time(now), integer(limit)])?.len() as u64)
    }
}

/// The key after which a page starts. Every key follows the empty one.
fn page_after(key: Option<impl ToString>) -> Value {
    key.map_or_else(|| text(""), text)
}

impl Records for Tables<'_> {
    fn binding(&mut self, number: FunctionalNumber) -> Stored<Option<Binding>> {
        let sql = select!(numbers "WHERE number = $1");
        Ok(self.all(sql, &[text(number)], rows::binding)?.pop())
    }

    fn bindings_of(&mut self, holder: Msisdn) -> Stored<Vec<Binding>> {
        let sql = select!(numbers "WHERE holder = $1");
        let mut held = self.all(sql, &[text(holder)], rows::binding)?;
        held.sort_unstable_by_key(|binding| binding.number);
        Ok(held)
    }

    fn bindings_beside(&mut self, number: FunctionalNumber) -> Stored<Vec<Binding>> {
        self.all(BESIDE, &beside(number), rows::binding)
    }

    fn bindings(&mut self, after: Option<FunctionalNumber>, limit: usize) -> Stored<Vec<Binding>> {
        let sql = select!(numbers "WHERE number > $1 ORDER BY number LIMIT $2");
        self.all(sql, &[page_after(after), integer(limit)], rows::binding)
    }

    fn add_binding(&mut self, it: &Binding) -> Stored<()> {
        let sql = "INSERT INTO erec_numbers (number, holder, since) VALUES ($1, $2, $3)";
        self.run(sql, &[text(it.number), text(it.holder), time(it.since)])
    }

    fn remove_binding(&mut self, number: FunctionalNumber) -> Stored<()> {
        let sql = "DELETE FROM erec_numbers WHERE number = $1";
        self.run(sql, &[text(number)])
    }

    fn mobile(&mut self, msisdn: Msisdn) -> Stored<Option<Mobile>> {
        let sql = select!(mobiles "WHERE msisdn = $1");
        Ok(self.all(sql, &[text(msisdn)], rows::mobile)?.pop())
    }

    fn mobiles(&mut self, now: Time, after: Option<Msisdn>, limit: usize) -> Stored<Vec<Mobile>> {
        let sql = select!(mobiles
            "WHERE msisdn > $1 AND coalesce(expires > $2, TRUE) ORDER BY msisdn LIMIT $3");
        let parameters = [page_after(after), time(now), integer(limit)];
        self.all(sql, &parameters, rows::mobile)
    }

    fn put_mobile(&mut self, mobile: &Mobile) -> Stored<()> {
        let sql = "
            INSERT INTO erec_mobiles (msisdn, number, cell, since, expires,
                told_sectors, told_source, told_at, told_state)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
            ON CONFLICT (msisdn) DO UPDATE SET number = $2, cell = $3, since = $4, expires = $5,
                told_sectors = $6, told_source = $7, told_at = $8, told_state = $9";
        self.run(sql, &rows::of_mobile(mobile))
    }

    fn remove_mobile(&mut self, msisdn: Msisdn) -> Stored<()> {
        let sql = "DELETE FROM erec_mobiles WHERE msisdn = $1";
        self.run(sql, &[text(msisdn)])
    }

    fn position(&mut self, subject: Subject) -> Stored<Option<Position>> {
        let sql = select!(positions "WHERE subject = $1");
        let key = text(rows::of_subject(subject));
        Ok(self.all(sql, &[key], rows::position)?.pop())
    }

    fn put_position(&mut self, it: &Position) -> Stored<()> {
        let sql = "
            INSERT INTO erec_positions (subject, sectors, reported, expires, disputed)
            VALUES ($1, $2, $3, $4, $5)
            ON CONFLICT (subject) DO UPDATE SET sectors = $2, reported = $3, expires = $4,
                disputed = $5";
        let subject = text(rows::of_subject(it.subject));
        let parameters = [
            subject,
            text(it.sectors),
            time(it.at),
            time(it.expires),
            integer(it.disputed),
        ];
        self.run(sql, &parameters)
    }

    fn stale_positions(&mut self, now: Time, limit: usize) -> Stored<Vec<Subject>> {
        let sql =
            "SELECT subject FROM erec_positions WHERE expires <= $1 ORDER BY expires LIMIT $2";
        self.all(sql, &[time(now), integer(limit)], rows::subject)
    }

    fn cut_positions_short(&mut self, latest: Time, now: Time) -> Stored<()> {
        let sql = "UPDATE erec_positions SET expires = $1 WHERE expires > $2";
        self.run(sql, &[time(now), time(latest)])
    }

    fn remove_position(&mut self, subject: Subject) -> Stored<()> {
        let sql = "DELETE FROM erec_positions WHERE subject = $1";
        self.run(sql, &[text(rows::of_subject(subject))])
    }

    fn notice(&mut self, id: u64) -> Stored<Option<Notice>> {
        let sql = select!(notifications "WHERE id = $1");
        Ok(self.all(sql, &[integer(id)], rows::notice)?.pop())
    }

    fn notices_to(&mut self, msisdn: Msisdn) -> Stored<Vec<Notice>> {
        let sql = select!(notifications "WHERE msisdn = $1 ORDER BY id");
        self.all(sql, &[text(msisdn)], rows::notice)
    }

    fn notices(&mut self, after: u64, limit: usize) -> Stored<Vec<Notice>> {
        let sql = select!(notifications "WHERE id > $1 AND due IS NOT NULL ORDER BY id LIMIT $2");
        self.all(sql, &[integer(after), integer(limit)], rows::notice)
    }

    fn due_notices(&mut self, now: Time, limit: usize) -> Stored<Vec<Notice>> {
        let sql = select!(notifications "WHERE due <= $1 ORDER BY due, id LIMIT $2");
        self.all(sql, &[time(now), integer(limit)], rows::notice)
    }

    fn add_notice(&mut self, notice: &Notice) -> Stored<u64> {
        let sql = "
            INSERT INTO erec_notifications (msisdn, number, supervisor, attempts, due, expires)
            VALUES ($1, $2, $3, $4, $5, $6) RETURNING id";
        self.row(sql, &rows::of_notice(notice))?.integer()
    }

    fn update_notice(&mut self, it: &Notice) -> Stored<()> {
        let sql =
            "UPDATE erec_notifications SET attempts = $1, due = $2, expires = $3 WHERE id = $4";
        let (attempts, id) = (integer(it.attempts), integer(it.id));
        self.run(sql, &[attempts, time(it.due), time(it.expires), id])
    }

    fn remove_notice(&mut self, id: u64) -> Stored<()> {
        let sql = "DELETE FROM erec_notifications WHERE id = $1";
        self.run(sql, &[integer(id)])
    }

    fn receipts(&mut self, filter: &ReceiptFilter) -> Stored<Vec<Receipt>> {
        let (sql, parameters) = find_receipts(filter);
        self.all(sql, &parameters, rows::receipt)
    }

    fn add_receipt(&mut self, receipt: &Receipt, keep: u64) -> Stored<()> {
        let sql = "
            INSERT INTO erec_confirmations (id, reference, msisdn, received, expires, octets)
            VALUES ({next_confirmation}, $1, $2, $3, $4, $5)";
        self.run(sql, &rows::of_receipt(receipt))?;
        // The IDs tell how many follow a row, without counting them. Rows go a
        // little at a time, in case the operator has lowered the limit by millions.
        let sql = "
            DELETE FROM erec_confirmations WHERE id {among} SELECT id FROM erec_confirmations
                WHERE id <= (SELECT max(id) FROM erec_confirmations) - $1
                ORDER BY id LIMIT 1000 {unlocked}";
        self.run(sql, &[integer(keep)])
    }

    fn expire(&mut self, now: Time, limit: usize) -> Stored<Counts> {
        Ok(Counts {
            numbers: 0,
            mobiles: self.expire_in("erec_mobiles", "msisdn", now, limit)?,
            positions: 0,
            notifications: self.expire_in("erec_notifications", "id", now, limit)?,
            confirmations: self.expire_in("erec_confirmations", "id", now, limit)?,
        })
    }

    fn deadlines(&mut self) -> Stored<Deadlines> {
        rows::deadlines(&mut self.row(DEADLINES, &[])?)
    }

    fn last_written(&mut self) -> Stored<Option<Time>> {
        let sql = "SELECT
            (SELECT max(since) FROM erec_mobiles),
            (SELECT max(received) FROM erec_confirmations)";
        let mut row = self.row(sql, &[])?;
        Ok(row.optional_time()?.max(row.optional_time()?))
    }

    fn counts(&mut self) -> Stored<Counts> {
        let sql = "SELECT
            (SELECT count(*) FROM erec_numbers),
            (SELECT count(*) FROM erec_mobiles),
            (SELECT count(*) FROM erec_positions),
            (SELECT count(due) FROM erec_notifications),
            (SELECT count(*) FROM erec_confirmations)";
        let mut row = self.row(sql, &[])?;
        Ok(Counts {
            numbers: row.integer()?,
            mobiles: row.integer()?,
            positions: row.integer()?,
            notifications: row.integer()?,
            confirmations: row.integer()?,
        })
    }
}

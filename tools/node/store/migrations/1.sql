-- Times are milliseconds since 1970. Words in braces differ between SQLite and PostgreSQL.
{mark}

CREATE TABLE erec_schema (version BIGINT NOT NULL);
INSERT INTO erec_schema VALUES (1);

CREATE TABLE erec_numbers (
    number {key} PRIMARY KEY,
    holder {key} NOT NULL,
    since BIGINT NOT NULL
) {keyed};
CREATE INDEX erec_numbers_holder ON erec_numbers (holder);

CREATE TABLE erec_mobiles (
    msisdn {key} PRIMARY KEY,
    number TEXT NOT NULL,
    cell TEXT,
    since BIGINT NOT NULL,
    expires BIGINT,
    told_sectors TEXT,
    told_source TEXT,
    told_at BIGINT,
    told_state TEXT
) {keyed};
CREATE INDEX erec_mobiles_expires ON erec_mobiles (expires);

-- A subject is a functional number, or + and an MSISDN.
CREATE TABLE erec_positions (
    subject {key} PRIMARY KEY,
    sectors TEXT NOT NULL,
    reported BIGINT NOT NULL,
    expires BIGINT NOT NULL
) {keyed};
CREATE INDEX erec_positions_expires ON erec_positions (expires);

-- With a number, the notification of its forced erasure; without, a push.
CREATE TABLE erec_notifications (
    id {serial},
    msisdn {key} NOT NULL,
    number TEXT,
    supervisor TEXT,
    attempts BIGINT NOT NULL,
    due BIGINT,
    expires BIGINT NOT NULL
);
CREATE INDEX erec_notifications_msisdn ON erec_notifications (msisdn);
CREATE INDEX erec_notifications_due ON erec_notifications (due, id);
CREATE INDEX erec_notifications_expires ON erec_notifications (expires);

-- The octets are the user-user contents, in hex.
CREATE TABLE erec_confirmations (
    id BIGINT PRIMARY KEY,
    reference BIGINT NOT NULL,
    msisdn TEXT NOT NULL,
    received BIGINT NOT NULL,
    expires BIGINT NOT NULL,
    octets TEXT NOT NULL
) {keyed};
CREATE INDEX erec_confirmations_reference ON erec_confirmations (reference, received);
CREATE INDEX erec_confirmations_received ON erec_confirmations (received);
CREATE INDEX erec_confirmations_expires ON erec_confirmations (expires);

-- Frozen: the tables as schema version 2 made them.
PRAGMA application_id = 1699890030;
CREATE TABLE erec_schema (version BIGINT NOT NULL);
INSERT INTO erec_schema VALUES (2);
CREATE TABLE erec_numbers (number TEXT PRIMARY KEY, holder TEXT NOT NULL, since BIGINT NOT NULL) WITHOUT ROWID;
CREATE INDEX erec_numbers_holder ON erec_numbers (holder);
CREATE TABLE erec_mobiles (msisdn TEXT PRIMARY KEY, number TEXT NOT NULL, cell TEXT, since BIGINT NOT NULL, expires BIGINT, told_sectors TEXT, told_source TEXT, told_at BIGINT, told_state TEXT) WITHOUT ROWID;
CREATE INDEX erec_mobiles_expires ON erec_mobiles (expires);
CREATE TABLE erec_positions (subject TEXT PRIMARY KEY, sectors TEXT NOT NULL, reported BIGINT NOT NULL, expires BIGINT NOT NULL, disputed BIGINT NOT NULL DEFAULT 0) WITHOUT ROWID;
CREATE INDEX erec_positions_expires ON erec_positions (expires);
CREATE TABLE erec_notifications (id INTEGER PRIMARY KEY AUTOINCREMENT, msisdn TEXT NOT NULL, number TEXT, supervisor TEXT, attempts BIGINT NOT NULL, due BIGINT, expires BIGINT NOT NULL);
CREATE INDEX erec_notifications_msisdn ON erec_notifications (msisdn);
CREATE INDEX erec_notifications_due ON erec_notifications (due, id);
CREATE INDEX erec_notifications_expires ON erec_notifications (expires);
CREATE TABLE erec_confirmations (id BIGINT PRIMARY KEY, reference BIGINT NOT NULL, msisdn TEXT NOT NULL, received BIGINT NOT NULL, expires BIGINT NOT NULL, octets TEXT NOT NULL) WITHOUT ROWID;
CREATE INDEX erec_confirmations_reference ON erec_confirmations (reference, received);
CREATE INDEX erec_confirmations_received ON erec_confirmations (received);
CREATE INDEX erec_confirmations_expires ON erec_confirmations (expires);

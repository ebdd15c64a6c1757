-- 1 if something else that the node has heard contradicts the position.
ALTER TABLE erec_positions ADD COLUMN disputed BIGINT NOT NULL DEFAULT 0;

-- Nodes that store confirmations at the same time must not choose the same ID.
{postgresql} CREATE SEQUENCE erec_confirmations_id OWNED BY erec_confirmations.id;
{postgresql} SELECT setval('erec_confirmations_id', coalesce(max(id), 0) + 1, false)
{postgresql}     FROM erec_confirmations;

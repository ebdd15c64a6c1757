-- 1 if something else that the node has heard contradicts the position.
ALTER TABLE erec_positions ADD COLUMN disputed BIGINT NOT NULL DEFAULT 0;

-- spool.sqlite in format 1. Users have such files, so a new format gets a new dump and this one stays.
PRAGMA application_id = 1465341011;
PRAGMA user_version = 1;
CREATE TABLE waiting (
    id INTEGER PRIMARY KEY AUTOINCREMENT, plant TEXT NOT NULL, measurement TEXT NOT NULL,
    signal TEXT NOT NULL, time_ms INTEGER NOT NULL, value REAL, fields TEXT
);
CREATE INDEX waiting_by_time ON waiting (time_ms);
CREATE TABLE refused (
    id INTEGER PRIMARY KEY, refused_ms INTEGER NOT NULL, line TEXT NOT NULL, reason TEXT NOT NULL
);
INSERT INTO waiting VALUES
    (7, 'p', 'reading', 'nh4', 1700000000000, 1.5, '{"quality":"good"}'),
    (8, 'p', 'event', 'mode', 1700000000001, NULL, '{"message":"advise"}');
INSERT INTO refused VALUES
    (1, 1700000000000, 'reading,plant=p,signal=odd finite=true,quality=7,value=1 1699999940000', 'field type conflict');

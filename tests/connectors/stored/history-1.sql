-- history.sqlite in format 1. Users have such files, so a new format gets a new dump and this one stays.
PRAGMA application_id = 1465341000;
PRAGMA user_version = 1;
CREATE TABLE series (
    id INTEGER PRIMARY KEY, plant TEXT NOT NULL, measurement TEXT NOT NULL, signal TEXT NOT NULL,
    UNIQUE (plant, measurement, signal)
);
CREATE TABLE points (
    series INTEGER NOT NULL REFERENCES series, time_ms INTEGER NOT NULL, value REAL, fields TEXT,
    PRIMARY KEY (series, time_ms)
) WITHOUT ROWID;
INSERT INTO series VALUES (1, 'p', 'reading', 'nh4'), (2, 'p', 'event', 'mode');
INSERT INTO points VALUES
    (1, 1700000000000, 1.5, '{"quality":"good"}'),
    (2, 1700000000001, NULL, '{"message":"advise"}');

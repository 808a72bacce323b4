-- Touches the pager in both journal modes, the planner, functions, triggers, virtual tables and the shell.
PRAGMA foreign_keys = ON;
CREATE TABLE team(id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT COLLATE NOCASE UNIQUE, CHECK (length(name) > 0));
CREATE TABLE player(id INTEGER PRIMARY KEY, team REFERENCES team ON DELETE CASCADE, score REAL, notes BLOB);
CREATE TABLE log(what TEXT PRIMARY KEY, n DEFAULT 1) WITHOUT ROWID;
CREATE INDEX by_score ON player(score DESC) WHERE score > 10;
CREATE VIEW best AS SELECT team, max(score) AS top FROM player GROUP BY team;
CREATE TRIGGER counted AFTER INSERT ON player BEGIN
  INSERT INTO log(what) VALUES ('team ' || new.team) ON CONFLICT DO UPDATE SET n = n + 1;
END;
BEGIN;
INSERT INTO team(name) VALUES ('red'), ('Green'), ('BLUE');
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
  INSERT INTO player SELECT i, i % 3 + 1, i * 7 % 50 / 2.0, zeroblob(i * 9) FROM n;
SAVEPOINT trial;
DELETE FROM team WHERE name = 'green';
ROLLBACK TO trial;
COMMIT;
ANALYZE;
SELECT name, top, printf('%6.2f', avg(score)), group_concat(DISTINCT player.id % 4) FROM team
  JOIN best ON best.team = team.id LEFT JOIN player ON player.team = team.id GROUP BY name HAVING count(*) > 1 ORDER BY 1;
SELECT id, rank() OVER w, sum(score) OVER w, lag(id) OVER w FROM player WINDOW w AS (PARTITION BY team ORDER BY score) LIMIT 4;
SELECT upper(name), substr(name, 2), hex(name), replace(name, 'e', 'E'), name LIKE '%e%', name GLOB 'r*', name REGEXP '^r' FROM team;
SELECT date('2020-02-29', '+1 year'), strftime('%s', '2000-01-01'), round(1.5), typeof(random()), quote(x'00'), sha3('a') IS NULL;
SELECT key, value FROM json_each(json_object('a', json_array(1, 2), 'b', json_extract('{"c":3}', '$.c')));
SELECT sum(value) FROM generate_series(1, 20) WHERE value IN (SELECT id FROM player EXCEPT SELECT 3);
SELECT name FROM pragma_table_info('player');
EXPLAIN QUERY PLAN SELECT * FROM player WHERE score > 20 OR id = 3;
UPDATE player SET score = score + 1 WHERE id < 5 RETURNING id;
ALTER TABLE player RENAME COLUMN notes TO remarks;
ALTER TABLE team ADD COLUMN city;
PRAGMA journal_mode = WAL;
DELETE FROM player WHERE id > 60;
PRAGMA wal_checkpoint;
ATTACH ':memory:' AS scratch;
CREATE TABLE scratch.copy AS SELECT * FROM log;
DETACH scratch;
VACUUM;
PRAGMA integrity_check;
.mode box
SELECT * FROM log;
.mode json
SELECT * FROM team;
.schema
.dump log
.backup copy.db

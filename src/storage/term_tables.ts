/** What format 3 adds to the course's tables. */
export const TERM_TABLES = `
  -- The exercise may be missing. \`more\` is the JSON of the late penalty, groups, sittings and networks.
  CREATE TABLE new_assignments (
    name TEXT PRIMARY KEY, exercise TEXT, opens_at INTEGER, due_at INTEGER, based_on TEXT,
    counts TEXT NOT NULL, feedback TEXT NOT NULL, cooldown_seconds REAL NOT NULL,
    weight REAL NOT NULL, opened_at INTEGER, more TEXT NOT NULL
  );
  CREATE INDEX moves_by_ref ON moves (ref, repository);
  INSERT INTO new_assignments SELECT *, 1, iif(opens_at IS NULL, (
    SELECT min(received_at) FROM moves WHERE ref = 'refs/heads/' || name AND repository != 'course'
  ), NULL), '{}' FROM assignments ORDER BY rowid;
  DROP TABLE assignments;
  ALTER TABLE new_assignments RENAME TO assignments;

  CREATE INDEX extensions_by_time ON extensions (assignment, due_at);
  ALTER TABLE submissions ADD COLUMN unreadable_zh TEXT;
  ALTER TABLE openings ADD COLUMN seen INTEGER;
  ALTER TABLE openings ADD COLUMN task TEXT;
  CREATE INDEX openings_by_student ON openings (student);

  -- The commits that the course made for a student, and what each was made from.
  CREATE TABLE deliveries (
    id INTEGER PRIMARY KEY AUTOINCREMENT, assignment TEXT NOT NULL, student TEXT NOT NULL,
    branch TEXT NOT NULL, commit_id TEXT NOT NULL, based_on TEXT, starter TEXT,
    merged INTEGER NOT NULL, troubled INTEGER NOT NULL, details TEXT NOT NULL
  );
  CREATE INDEX deliveries_by_student ON deliveries (assignment, student);
  -- A branch that was given earlier began with its first move, from the starter of that moment.
  INSERT INTO deliveries
    SELECT NULL, name, student, name, first.target, based_on, (
      SELECT target FROM moves WHERE ref = first.ref AND repository = 'course' AND done
      AND id < first.id ORDER BY id DESC LIMIT 1
    ), TRUE, FALSE,
    '{"parent":null,"base":[],"inherited":[],"isAssumed":true,"conflicts":[],"replaced":[]}'
    FROM openings JOIN assignments ON name = openings.assignment
    JOIN moves AS first ON first.id = (
      SELECT min(id) FROM moves WHERE ref = 'refs/heads/' || name AND repository = student
    )
    WHERE has_branch = 1 AND first.target NOT NULL;
  WITH RECURSIVE chain (id, student, next, starter, depth) AS (
    SELECT id, student, based_on, NULL, 0 FROM deliveries
    UNION ALL SELECT chain.id, chain.student, earlier.based_on, earlier.starter, depth + 1
    FROM chain JOIN deliveries AS earlier
    ON earlier.assignment = next AND earlier.student = chain.student AND depth < 64
  )
  UPDATE deliveries SET details = json_set(details, '$.inherited', json(starters)) FROM (
    SELECT id, json_group_array(starter ORDER BY depth DESC) AS starters FROM chain
    WHERE starter NOT NULL GROUP BY id
  ) AS found WHERE found.id = deliveries.id;

  CREATE TABLE marks (
    assignment TEXT NOT NULL, student TEXT NOT NULL, score REAL NOT NULL, reason TEXT NOT NULL,
    author TEXT NOT NULL, at INTEGER NOT NULL, PRIMARY KEY (assignment, student)
  ) WITHOUT ROWID;
  CREATE TABLE announcements (
    id INTEGER PRIMARY KEY AUTOINCREMENT, text TEXT NOT NULL, assignment TEXT, at INTEGER NOT NULL
  );
  -- A push has shown it to the student.
  CREATE TABLE announcements_shown (
    student TEXT NOT NULL, announcement INTEGER NOT NULL, PRIMARY KEY (student, announcement)
  ) WITHOUT ROWID;
  -- What staff changed, from and to which JSON.
  CREATE TABLE log (
    id INTEGER PRIMARY KEY, at INTEGER NOT NULL, author TEXT NOT NULL, action TEXT NOT NULL,
    assignment TEXT, student TEXT COLLATE NOCASE, old TEXT NOT NULL, new TEXT NOT NULL
  );
`;

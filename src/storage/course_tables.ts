/** What src/course keeps beside its repositories. Times are in milliseconds since 1970. */
export const COURSE_TABLES = `
  -- Somebody who has been withdrawn has no token.
  CREATE TABLE people (
    id TEXT PRIMARY KEY COLLATE NOCASE, name TEXT NOT NULL, group_name TEXT, role TEXT NOT NULL,
    token_hash TEXT UNIQUE
  );
  CREATE TABLE assignments (
    name TEXT PRIMARY KEY, exercise TEXT NOT NULL, opens_at INTEGER, due_at INTEGER, based_on TEXT,
    counts TEXT NOT NULL, feedback TEXT NOT NULL, cooldown_seconds REAL NOT NULL
  );
  CREATE TABLE extensions (
    assignment TEXT NOT NULL, student TEXT NOT NULL, due_at INTEGER NOT NULL,
    PRIMARY KEY (assignment, student)
  ) WITHOUT ROWID;
  -- The assignment has opened in the student's repository. There may have been no branch to give.
  CREATE TABLE openings (
    assignment TEXT NOT NULL, student TEXT NOT NULL, has_branch INTEGER NOT NULL,
    PRIMARY KEY (assignment, student)
  ) WITHOUT ROWID;
  -- Every change of a ref, written before git makes it. Without a target the ref is deleted.
  CREATE TABLE moves (
    id INTEGER PRIMARY KEY AUTOINCREMENT, repository TEXT NOT NULL, ref TEXT NOT NULL, target TEXT,
    received_at INTEGER NOT NULL, assignment TEXT, paths TEXT, retry_key TEXT, retry_digest TEXT,
    done INTEGER NOT NULL
  );
  CREATE INDEX moves_under_way ON moves (repository) WHERE NOT done;
  CREATE INDEX moves_by_key ON moves (repository, retry_key) WHERE retry_key NOT NULL;
  -- The queue is the submissions that have been graded fewer times than is wanted.
  CREATE TABLE submissions (
    id INTEGER PRIMARY KEY, move INTEGER NOT NULL UNIQUE, student TEXT NOT NULL,
    assignment TEXT NOT NULL, commit_id TEXT NOT NULL, paths TEXT, received_at INTEGER NOT NULL,
    cooling_until INTEGER, wanted INTEGER NOT NULL, graded INTEGER NOT NULL,
    score REAL, unreadable TEXT, fault TEXT
  );
  CREATE INDEX submissions_by_student ON submissions (student, assignment, received_at);
  CREATE INDEX submissions_by_assignment ON submissions (assignment, student);
  CREATE INDEX submissions_waiting ON submissions (id) WHERE graded < wanted;
  CREATE TABLE submission_reports (
    id INTEGER PRIMARY KEY, submission INTEGER NOT NULL, created_at INTEGER NOT NULL,
    report TEXT NOT NULL
  );
  CREATE INDEX submission_reports_by_submission ON submission_reports (submission);
  -- When a student last had a report without handing in.
  CREATE TABLE practice (
    student TEXT NOT NULL, exercise TEXT NOT NULL, at INTEGER NOT NULL,
    PRIMARY KEY (student, exercise)
  ) WITHOUT ROWID;
`;

import { parseArguments, usageError } from "./arguments.ts";
import { OPTIONS } from "./course/action.ts";
import { ACTIONS } from "./course/actions.ts";
import { Server } from "./course/server.ts";

export const usage = `Usage: moslab course ACTION [ARGUMENT]... [--server URL] [--json]

Runs a course on a server, as the page at /course does. docs/course.md is the guide.

  roster [FILE]             enrols the people in a CSV or xlsx file; without FILE, lists everybody
    --tokens FILE             saves the new people's tokens there, and not to standard output
    --columns LIST            what each column holds, as in firstName,lastName,-,id,group
    --first-row NUMBER        the first row with a person
    --restore ID,ID           brings back these people of the file, who were withdrawn
  token ID                  gives somebody a new token
  withdraw ID               takes somebody off the roster, and keeps their work
  assign NAME               makes the assignment whose branch is NAME, or changes what is given of:
    --exercise ID             what grades it; "none" only collects work
    --starter FOLDER          the files that students get
    --based-on BRANCH         their own branch, into which those are merged
    --opens TIME, --due TIME  at once, and never, unless given
    --counts best|last        which submission counts (best)
    --feedback full|score|none  what a student sees before the deadline (full)
    --cooldown DURATION       the least time between two reports (0s)
    --weight NUMBER           its share of the total (1)
    --late-penalty 10%,3d     late work counts for so many days, less that for each day begun
    --groups A,B              the groups that have it (all)
    --sitting GROUP=TIME,TIME   another opening and deadline for a group; repeatable, or "none"
    --networks CIDR,CIDR      until the deadline, it is reached only from these (any)
    --dry-run                 gives the warnings, and changes nothing
  assignments               lists them
  preview NAME ID [--code]  what the opening would give a student
  update NAME               carries a changed starter or --based-on to the branches that exist
  delete NAME               deletes an assignment without submissions, and its untouched branches
  announce TEXT [--assignment NAME]
  announcements             lists them; "retract NUMBER" takes one back
  started NAME [--group GROUP]   who has not started, or not handed in
  extend NAME [ID]... --due TIME [--group GROUP]
                            gives a later deadline; "--due none" takes it back
  queue                     what is yet to be graded
  mark NAME ID SCORE --reason TEXT
                            stands in place of the judge's score; the SCORE "none" takes it back
  gradebook [--csv] [--details]  each student's scores; the details are totals and reasons
  submissions [NAME] [--student ID]
  show NUMBER [--code]      a submission's report, or its files
  regrade NAME              grades every submission again
  mistakes NAME             the class's commonest mistakes
  export NAME [FILE] [--only PATH]...   a zip of the code that counts, with a folder for each id
  log [NAME] [--student ID]   who changed what
  save [FILE]               writes every assignment's settings
  apply FILE [--shift 52w] [--dry-run]  sets them again, so many weeks or days later
  import ID PATH            brings in a student's repository, from a folder or a URL
  import PATH               the same for each repository in a folder, named ID or ID.git

TIME is like 19:00, "2025-04-02 19:00" (both in this computer's zone), 2025-04-02T19:00+08:00,
+2h (from now) or none. DURATION is like 90s, 5m, 2h or 7d.
The server is --server, MOSLAB_URL or http://127.0.0.1:8000. The token is MOSLAB_TOKEN (a TA's) or
MOSLAB_ADMIN_TOKEN. --json prints the server's own answer.`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals: [name, ...operands] } = parseArguments(args, OPTIONS);
  if (!name || !Object.hasOwn(ACTIONS, name)) {
    const problem = name ? `"course" has no action "${name}"` : "Name an action";
    throw usageError(`${problem}. Use one of: ${Object.keys(ACTIONS).join(", ")}.`);
  }
  const { takes, options = [], run } = ACTIONS[name];
  const wanted = takes.split(" ").filter(Boolean);
  const least = wanted.filter((word) => !word.startsWith("[")).length;
  if (operands.length < least || operands.length > wanted.length && !takes.endsWith("...")) {
    throw usageError(`Write it as: moslab course ${name} ${takes}`.trim());
  }
  const [stray] = Object.entries(values)
    .find(([it, value]) => value !== undefined && !["server", "json", ...options].includes(it)) ??
    [];
  if (stray) throw usageError(`"course ${name}" does not take --${stray}.`);

  const { answer, text, status = 0 } = await run(new Server(values.server), operands, values);
  const output = values.json && answer !== undefined ? JSON.stringify(answer) : text;
  if (output) console.log(output.replace(/\n$/, ""));
  return status;
}

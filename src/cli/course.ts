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
    --exercise ID             what grades it
    --starter FOLDER          the files that students get
    --based-on BRANCH         their own branch, over which those are laid
    --opens TIME, --due TIME  at once, and never, unless given
    --counts best|last        which submission counts (best)
    --feedback full|score|none  what a student sees before the deadline (full)
    --cooldown DURATION       the least time between two reports (0s)
  assignments               lists them
  delete NAME               deletes an assignment that has no submissions
  extend NAME [ID]... --due TIME [--group GROUP]
                            gives a later deadline; "--due none" takes it back
  queue                     what is yet to be graded
  gradebook [--csv]         each student's scores
  submissions [NAME] [--student ID]
  show NUMBER [--code]      a submission's report, or its files
  regrade NAME              grades every submission again
  mistakes NAME             the class's commonest mistakes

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

  const { answer, text } = await run(new Server(values.server), operands, values);
  const output = values.json && answer !== undefined ? JSON.stringify(answer) : text;
  if (output) console.log(output.replace(/\n$/, ""));
  return 0;
}

// Every wrong allocator goes to a real server. A failure's steps are a promise to the student: sent
// to batch, they break the same rule at their last step, and no rule before it.
import type { Violation } from "../../../src/buddy/mod.ts";
import type { Failure, Report } from "../../../src/grader/mod.ts";
import { sourceOf } from "../../solutions/mod.ts";
import { COMMON_MISTAKES, WRONG } from "../../solutions/wrong.ts";
import { afterEach, assert, describe, it } from "../../support/bdd.ts";
import { endSessions, sharedServer } from "../../support/shared_server.ts";
import { needs } from "../../support/tools.ts";

describe(
  "a wrong allocator is caught, and its steps reproduce it through batch",
  needs("gcc"),
  () => {
    const server = sharedServer();
    afterEach(() => endSessions(server));

    async function api(path: string, body?: BodyInit) {
      const response = await fetch(
        `${server.url}/api/${path}`,
        body ? { method: "POST", body } : {},
      );
      const answer = await response.json();
      assert.ok(response.ok, JSON.stringify(answer));
      return answer;
    }

    function upload(source: string) {
      const form = new FormData();
      form.set("source", new File([source], "buddy.c"));
      return form;
    }

    for (const [name, mistake] of Object.entries(WRONG)) {
      it(`for ${name}`, async () => {
        const source = sourceOf(mistake);
        const { score, points }: Report = await api("grade", upload(source));
        const [failure] = points.flatMap(({ failure }) => failure ?? [])
          .sort((a, b) => a.steps.length - b.steps.length);
        const { rule, steps } = failure;
        assert.deepEqual(
          { rule, steps: steps.length, score },
          { rule: mistake.rule, steps: mistake.steps, score: mistake.score },
        );
        assertBilingual(failure);

        const { id } = await api("sessions?stopAt=buddy_init", upload(source));
        if (steps.length > 0) {
          const { results } = await api(`sessions/${id}/batch`, JSON.stringify({ steps }));
          const first = results.findIndex((result: object) => "violations" in result);
          assert.deepEqual([first, results.at(-1).violations[0].rule], [steps.length - 1, rule]);
        }
        const { violations, freeLists } = await api(`sessions/${id}/buddy`);
        assert.equal(violations[0].rule, rule);
        if (failure.found) {
          assert.deepEqual([violations[0].message, freeLists], [failure.message, failure.found]);
        }
        if (name in COMMON_MISTAKES) await assertShownAfterLocalTest(source, failure);
      });
    }

    /** The batch itself is refused if the local test has wrecked the kernel already. */
    async function assertShownAfterLocalTest(source: string, { rule, steps }: Failure) {
      const { id } = await api("sessions", upload(source));
      const body = JSON.stringify({ steps });
      await (await fetch(`${server.url}/api/sessions/${id}/batch`, { method: "POST", body }))
        .json();
      const { violations } = await api(`sessions/${id}/buddy`);
      assert.ok(violations.some((violation: Violation) => violation.rule === rule));
    }
  },
);

function assertBilingual({ message, messages }: Failure) {
  assert.equal(message, messages.en);
  assert.match(messages.zh, /\p{Script=Han}.*。$/u);
  const addresses = (text: string) => new Set(text.match(/0x\w+/g));
  assert.deepEqual(addresses(messages.zh), addresses(messages.en));
}

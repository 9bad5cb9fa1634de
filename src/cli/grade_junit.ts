// JUnit XML, as CI services read it: a suite for each submission, and a case for each point.
import { XMLBuilder } from "fast-xml-parser";
import { describeDiagnostic, type Language, type Point, printable } from "../grader/mod.ts";
import { accountSentences, type Format, type Outcome } from "./grade_format.ts";
import { failureLines } from "./grade_text.ts";

const builder = new XMLBuilder({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  suppressEmptyNode: true,
  suppressBooleanAttributes: false,
  format: true,
});

type Case = { "@name": string; failure?: object; error?: object };

export function junitFormat(language: Language): Format {
  return {
    header: '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n',
    entry: (outcome) => builder.build({ testsuite: suiteOf(outcome, language) }),
    footer: () => "</testsuites>\n",
  };
}

function suiteOf(outcome: Outcome, language: Language): object {
  const { submission, exercise, score, total } = outcome;
  const cases = casesOf(outcome, language);
  const properties = Object.entries({ exercise, score: score ?? "", total });
  // Jenkins takes what follows the last dot for the class, and would call every submission "c".
  const className = xmlText(submission).replaceAll(".", "_");
  return {
    "@name": xmlText(submission),
    "@tests": cases.length,
    "@failures": cases.filter(({ failure }) => failure).length,
    "@errors": cases.filter(({ error }) => error).length,
    properties: {
      property: properties.map(([name, value]) => ({ "@name": name, "@value": value })),
    },
    testcase: cases.map((it) => ({ "@classname": className, ...it })),
    "system-out": accountSentences(outcome, language).map(xmlText).join("\n"),
  };
}

function casesOf(outcome: Outcome, language: Language): Case[] {
  const { status, error, failure, diagnostics, points } = outcome;
  if (error) return [{ "@name": "grade", error: problem(error.code, error.message, []) }];
  if (outcome.feedback) {
    const message = `An assignment holds back the feedback. The score is ${
      outcome.score ?? "hidden"
    }.`;
    const isFull = outcome.score === outcome.total;
    return [{ "@name": "grade", ...!isFull && { failure: problem("held_back", message, []) } }];
  }

  const firstError = diagnostics.find(({ severity }) => severity === "error");
  const whyNot = (point: Point): object => {
    const cause = point.failure ?? failure;
    if (cause) return problem(cause.rule, cause.messages[language], failureLines(cause, language));
    if (point.note) return problem("blocked", point.note[language], []);
    const message = firstError ? describeDiagnostic(firstError) : status;
    return problem(status, message, diagnostics.map(describeDiagnostic));
  };
  return points.map((point) => ({
    "@name": `${point.id}. ${point.names[language]} (${point.max})`,
    ...!point.passed && { failure: whyNot(point) },
  }));
}

/** GitLab shows only the element's text, so that says it all. */
function problem(type: string, message: string, lines: string[]): object {
  const all = lines.some((line) => line.includes(message)) ? lines : [message, ...lines];
  return { "@type": type, "@message": xmlText(message), "#text": all.map(xmlText).join("\n") };
}

/** XML has no way to write most control characters, even as entities. */
function xmlText(text: string): string {
  return printable(text).toWellFormed().replace(/[\ufffe\uffff]/g, "\ufffd");
}

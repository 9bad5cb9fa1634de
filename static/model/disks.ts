// Booting another kernel replaces the session's disks, so what the guest wrote needs a decision.
import { apiUrl, request } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { h } from "../ui/old/dom.ts";
import { icon } from "../ui/old/icons.ts";
import { question } from "../ui/old/question.ts";
import { session, sessionPath } from "./state.ts";

export function diskLink(drive: number | string): HTMLElement {
  return h(
    "a",
    {
      class: "button quiet-look",
      href: apiUrl(sessionPath(`/disks/${drive}`)).href,
      download: `disk${drive}.img`,
      title: t().disks.download,
    },
    icon("download"),
    t().disks.name(String(drive)),
  );
}

/** Whether the boot may go on. Disks that are to be kept are put into `form`. */
export async function settleDisks(form: FormData | undefined): Promise<boolean> {
  const drives = session.value?.disks ?? [];
  if (!session.value?.disksWritten) return true;
  const words = t().disks;
  const answer = await question(
    words.title,
    [h("p", {}, words.warning), h("div", { class: "row" }, drives.map(diskLink))],
    { discard: words.discard, keep: form?.has("kernel") ? words.keep : undefined },
  );
  for (const drive of answer === "keep" ? drives : []) {
    const response = await request("GET", sessionPath(`/disks/${drive}`));
    form!.set(`disk${drive}`, await response.blob(), `disk${drive}.img`);
  }
  return answer !== undefined;
}

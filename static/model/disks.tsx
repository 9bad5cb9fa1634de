// Booting another kernel replaces the session's disks, so what the guest wrote needs a decision.
import type { VNode } from "preact";
import { request } from "../client/http.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { question } from "../ui/dialog.tsx";
import { download } from "../ui/download.ts";
import { uploadName } from "./booted.ts";
import { showError } from "./errors.ts";
import { takesLoneFile } from "./skeleton.ts";
import { session, sessionPath } from "./state.ts";

export function DiskButtons(): VNode {
  const save = (drive: number): Promise<void> =>
    diskImage(drive).then((image) => download(`disk${drive}.img`, image), showError);
  return (
    <>
      {session.value?.disks.map((drive) => (
        <Button
          key={drive}
          label={t().disks.name(String(drive))}
          title={t().disks.download}
          icon="download"
          look="quiet"
          onClick={() => save(drive)}
        />
      ))}
    </>
  );
}

/** Whether the boot may go on. Disks that are to be kept are put into `form`. */
export async function settleDisks(form: FormData | undefined): Promise<boolean> {
  // A tree's disks come from its build, and are made anew by every one.
  const areBuilt = !takesLoneFile.value && !uploadName.value;
  if (!session.value?.disksWritten || areBuilt) return true;
  const words = t().disks;
  const answer = await question(
    words.title,
    <>
      <p>{words.warning}</p>
      <div class="row">
        <DiskButtons />
      </div>
    </>,
    { discard: words.discard, keep: form?.has("kernel") ? words.keep : undefined },
  );
  for (const drive of answer === "keep" ? session.value.disks : []) {
    form!.set(`disk${drive}`, await diskImage(drive), `disk${drive}.img`);
  }
  return answer !== undefined;
}

async function diskImage(drive: number): Promise<Blob> {
  return (await request("GET", sessionPath(`/disks/${drive}`))).blob();
}

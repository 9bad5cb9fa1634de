// For the exercises on the file system and the shell: what is open, and what is on the disk.
import type { VNode } from "preact";
import { session } from "../model/state.ts";
import { Descriptors } from "../structures/descriptors.tsx";
import { Disk } from "../structures/disk.tsx";
import { Note, Shown } from "../structures/parts.tsx";
import { disk, os } from "../structures/state.ts";
import { words } from "../structures/words.ts";
import { Section } from "../ui/section.tsx";
import type { Picture } from "./picture.ts";

export const filesPicture: Picture = { title: () => words().filesTab, View: Files };

function Files(): VNode {
  return (
    <div class="structures">
      <Section id="descriptors" title={words().descriptors}>
        <Shown reading={os.value} View={Descriptors} />
      </Section>
      <Section id="disk" title={words().disk}>
        {session.value?.disks.length
          ? <Shown reading={disk.value} View={Disk} />
          : <Note>{words().noDisk}</Note>}
      </Section>
    </div>
  );
}

// The Kernel tab.
import type { VNode } from "preact";
import { session } from "../model/state.ts";
import { Button } from "../ui/button.tsx";
import { Form } from "../ui/form.tsx";
import { Section } from "../ui/section.tsx";
import { Descriptors } from "./descriptors.tsx";
import { Disk } from "./disk.tsx";
import { PageOwners, PageRuns } from "./pages.tsx";
import { Shown } from "./parts.tsx";
import * as state from "./state.ts";
import { Envs, Findings, Mappings, Tlb, Translation } from "./views.tsx";
import { words } from "./words.ts";

export function StructuresView(): VNode {
  const os = state.os.value;
  const env = state.env.value;
  const hasFiles = !state.pictureHasFiles.value;
  return (
    <div id="structures" class="structures">
      <Section id="check" title={words().check} isOpen={state.showsCheck}>
        <Shown reading={state.check.value} View={Findings} />
      </Section>
      {os.value?.envs && (
        <Section id="envs" title={words().envs}>
          <Envs {...os.value} />
        </Section>
      )}
      {hasFiles && os.value?.envs?.some(({ descriptors }) => descriptors?.length) && (
        <Section id="descriptors" title={words().descriptors}>
          <Descriptors {...os.value} />
        </Section>
      )}
      {hasFiles && !!session.value?.disks.length && (
        <Section id="disk" title={words().disk} isOpen={state.showsDisk}>
          <Shown reading={state.disk.value} View={Disk} />
        </Section>
      )}
      <Section
        id="page-table"
        title={env ? words().pageTableOf(env) : words().pageTable}
        isOpen={state.showsPageTable}
      >
        <Shown reading={state.pageTable.value} View={Mappings} />
      </Section>
      <Section id="page-owners" title={words().pages}>
        <Shown reading={os} View={PageOwners} />
      </Section>
      <Section id="page-runs" title={words().runs} isOpen={state.showsRuns}>
        <Shown reading={os} View={PageRuns} />
      </Section>
      <Section id="translation" title={words().translation}>
        <Form class="row" onSubmit={({ address }) => state.address.value = address.trim()}>
          <input
            name="address"
            defaultValue="0x00400000"
            aria-label={words().address}
            spellcheck={false}
          />
          <Button label={words().translate} />
        </Form>
        {state.address.value && <Shown reading={state.translation.value} View={Translation} />}
      </Section>
      <Section id="tlb-entries" title="TLB">
        <Shown reading={os} View={Tlb} />
      </Section>
    </div>
  );
}

// What students fill in, by lab. The list comes from the marks in our tree: `deno task kernel`.
import MARKED from "../../../kernel/prebuilt/blanks.json" with { type: "json" };
import type { Blank, Lab } from "../recipe.ts";

/**
 * Digests of the blanks as the course handed them out in 2024 and 2025, unless they were empty.
 * src/toolchain/tree/blanks.ts says how one is made.
 */
const COURSE_DIGESTS: Record<string, string> = {
  readelf: "836259aa",
  "kernel.lds": "d54eb53d",
  _start: "d83dfe99",
  vprintfmt: "51b5b702",
  mips_detect_memory: "6ccb43a7",
  page_alloc: "c26c1249",
  page_free: "fce00c59",
  pgdir_walk: "996fbb46",
  page_insert: "5b5d5f69",
  tlb_out: "a7576ffd",
  do_tlb_refill: "26d0b79c",
  _do_tlb_refill: "ec4235c4",
  env_init: "20d3ca7f",
  map_segment: "62b89689",
  env_setup_vm: "41310f46",
  env_alloc: "3aba2997",
  load_icode_mapper: "967b63a1",
  load_icode: "31a122ee",
  env_create: "8c5773dd",
  env_run: "6d053a61",
  exc_gen_entry: "6800ed4a",
  RESET_KCLOCK: "fbe8415c",
  schedule: "fbcc1369",
  envid2env: "919b0a27",
  do_syscall: "32d9009f",
  sys_mem_alloc: "00b2b242",
  sys_mem_map: "7a1a2fa9",
  sys_mem_unmap: "c7390567",
  sys_ipc_recv: "11160ff5",
  sys_ipc_try_send: "ba6787d5",
  sys_exofork: "f80a100d",
  sys_set_tlb_mod_entry: "dc7eaf76",
  sys_set_env_status: "5b4de81f b7f89497",
  do_tlb_mod: "b9f092b9",
  duppage: "44894cb9",
  cow_entry: "3344caa2",
  fork: "6ebcefcc",
  sys_write_dev: "71450af6",
  sys_read_dev: "71450af6",
  ide_read: "b4b5cf7e",
  ide_write: "217eb318",
  create_file: "6fe6c387",
  unmap_block: "4920f217",
  dir_lookup: "f83a3837",
  open: "6f535f1b",
  read: "67d78895",
  serve_remove: "0d489245",
  fsipc_remove: "396ffa6b",
  _pipe_is_closed: "6b2ec96f",
  pipe_read: "9dd10689",
  pipe_write: "8bb6d909",
  spawn: "81c59e9c",
  parsecmd: "00074f92",
};

const BLANKS = MARKED.map(({ lab, name, file, skeletons }) => {
  const ofCourse = COURSE_DIGESTS[name]?.split(" ") ?? [];
  return { lab: lab as Lab, name, file, skeletons: [...skeletons, ...ofCourse] };
});

export function blanksUpTo(lab: Lab): Blank[] {
  return BLANKS.filter((blank) => blank.lab <= lab).map(({ lab: _lab, ...blank }) => blank);
}

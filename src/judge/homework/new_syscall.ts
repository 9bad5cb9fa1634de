// A system call that an exam adds. Students choose its number, so it is reached through their stub.
import { finding, FindingError } from "../../mos/mod.ts";
import type { Contract, Contracts, Kernel } from "../trees/mod.ts";
import { syscallCount } from "./syscall_path.ts";

const NOT_IN_TABLE = finding("dispatch", "is not in syscall_table", "没有加入 syscall_table");

/**
 * One contract for `sys_NAME` in the kernel and for `syscall_NAME` and NAME in the user library, so
 * that a failure is blamed on the innermost of them that is wrong. `library` is NAME's, if it differs.
 */
export function newSystemCall(name: string, begin: Contract["begin"], library = begin): Contracts {
  const handler = `sys_${name}`;
  return {
    [handler]: { begin },
    [`syscall_${name}`]: { programs: "all", begin },
    [name]: {
      programs: "all",
      begin(kernel, args) {
        // Otherwise the call would crash in do_syscall, which is homework and innocent.
        if (!isInTable(kernel, handler)) {
          throw new FindingError({ ...NOT_IN_TABLE, function: handler });
        }
        return library(kernel, args);
      },
    },
  };
}

function isInTable(kernel: Kernel, handler: string): boolean {
  const { image } = kernel;
  const table = kernel.bytes(image.address("syscall_table"), 4 * syscallCount(kernel));
  return new Uint32Array(table.buffer).includes(image.address(handler));
}

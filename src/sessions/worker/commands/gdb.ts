import { GdbStub } from "../../../debug/mod.ts";
import type { Runner } from "../runner.ts";

export function attachGdb(runner: Runner): void {
  const { recording, computer: { machine, kernel: { elf } } } = runner;
  const send = (bytes: Uint8Array): void =>
    recording.notify({ type: "gdb", session: recording.session, bytes });
  runner.attach((output) => new GdbStub(machine, { elf, send, output }));
}

export function sendToGdb(runner: Runner, bytes: Uint8Array): void {
  const stub = runner.debugger;
  if (!(stub instanceof GdbStub)) return;
  stub.receive(bytes);
  if (stub.detached) runner.detach();
  else if (stub.running) runner.pace.wake();
}

export function detachGdb(runner: Runner): void {
  if (runner.debugger instanceof GdbStub) runner.detach();
}

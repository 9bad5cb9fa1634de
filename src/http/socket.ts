import { Buffer } from "node:buffer";
import { LabError } from "../errors.ts";
import { type EndReason, LIMITS, type Viewer } from "../sessions/mod.ts";
import { badInput, STATUS } from "./respond.ts";
import { tokenProtocolOf } from "./tokens.ts";

/** A ping goes out after half of this, which keeps proxies from dropping a quiet socket. */
const IDLE_TIMEOUT_SECONDS = 40;
const MAX_REASON_LENGTH = 123;
const RESEND_MS = 250;

const ENDINGS: Record<EndReason, [code: number, reason: string]> = {
  finished: [1000, ""],
  interrupted: [4503, "The session's worker was replaced. Connect again."],
  gone: [4404, "The session has ended."],
};

export function wantsSocket(request: Request): boolean {
  return request.headers.get("upgrade")?.toLowerCase() === "websocket";
}

/**
 * Accepts a WebSocket and hands it to `open`, which returns what to do once it has closed. A
 * browser cannot read a refused handshake, so an error becomes the close code 4000 + its status.
 */
export function acceptSocket(request: Request, open: (socket: WebSocket) => () => void): Response {
  let upgrade: Deno.WebSocketUpgrade;
  try {
    // A browser hangs up unless one of the subprotocols that it offered is chosen.
    const protocol = tokenProtocolOf(request.headers);
    upgrade = Deno.upgradeWebSocket(request, { idleTimeout: IDLE_TIMEOUT_SECONDS, protocol });
  } catch {
    throw badInput("websocket_needed", {
      en: "This route is a WebSocket. Connect with a ws:// URL.",
      zh: "这个接口是 WebSocket。请用 ws:// 地址连接。",
    });
  }
  const { socket, response } = upgrade;
  socket.binaryType = "arraybuffer";
  socket.onopen = () => {
    try {
      socket.onclose = open(socket);
    } catch (error) {
      closeWithError(socket, error);
    }
  };
  return response;
}

export function refuseSocket(request: Request, error: unknown): Response {
  return acceptSocket(request, () => {
    throw error;
  });
}

export function closeWithError(socket: WebSocket, error: unknown): void {
  if (!(error instanceof LabError)) {
    console.error("A socket failed:", error);
    return socket.close(4500, "The server met an internal error.");
  }
  const reason = error.message.replace(/[^ -~]/g, "?").slice(0, MAX_REASON_LENGTH);
  socket.close(4000 + STATUS[error.kind], reason);
}

export function viewerOn<Message>(
  socket: WebSocket,
  toFrames: (message: Message) => (string | Uint8Array)[],
): Viewer<Message> {
  return {
    send(message) {
      if (socket.readyState !== WebSocket.OPEN) return;
      for (const frame of toFrames(message)) socket.send(frame as Uint8Array<ArrayBuffer>);
    },
    backlog: () => socket.bufferedAmount,
    end: (reason) =>
      typeof reason === "string"
        ? socket.close(...ENDINGS[reason])
        : closeWithError(socket, reason),
  };
}

/**
 * Passes a socket's frames to `deliver`, in order. Frames that arrive meanwhile are joined, and
 * input past the session's rate or the server's capacity waits its turn, so nothing is dropped short of closing the socket.
 */
export function forwardFrames(
  socket: WebSocket,
  deliver: (bytes: Uint8Array) => Promise<void>,
): void {
  const waiting: Uint8Array[] = [];
  let waitingBytes = 0;

  const drain = async (): Promise<void> => {
    while (waitingBytes > 0) {
      const bytes = new Uint8Array(Buffer.concat(waiting.splice(0)));
      try {
        await deliver(bytes);
        waitingBytes -= bytes.length;
      } catch (error) {
        const mayPass = error instanceof LabError &&
          (error.kind === "rate_limited" || error.code === "overloaded");
        if (!mayPass || socket.readyState !== WebSocket.OPEN) return closeWithError(socket, error);
        waiting.unshift(bytes);
        await new Promise((resolve) => setTimeout(resolve, RESEND_MS));
      }
    }
  };

  socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
    const bytes = typeof data === "string" ? new TextEncoder().encode(data) : new Uint8Array(data);
    if (bytes.length === 0) return;
    if (waitingBytes + bytes.length > LIMITS.inputBurstBytes) {
      socket.onmessage = null;
      const message = {
        en: `More than ${LIMITS.inputBurstBytes} bytes of input were waiting. Send less.`,
        zh: `等待处理的输入超过了 ${LIMITS.inputBurstBytes} 字节。请少发送一些。`,
      };
      return closeWithError(socket, new LabError("too_large", "too_large", message));
    }
    waiting.push(bytes);
    if ((waitingBytes += bytes.length) === bytes.length) drain();
  };
}

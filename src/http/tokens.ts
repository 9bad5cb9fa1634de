import { createHash, timingSafeEqual } from "node:crypto";
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";

/** A "person" is anybody on the roster, and "staff" a TA. The admin is both. */
export type Role = "class" | "person" | "staff" | "admin" | "monitor";

export interface TokenOptions {
  classToken?: string;
  adminToken?: string;
  /** Whether other computers can reach the server. */
  exposed: boolean;
  /** The role on the roster of whoever holds a token. */
  roleOf(token: string): Promise<string | undefined>;
}

export class Tokens {
  constructor(private readonly options: TokenOptions) {}

  get classTokenRequired(): boolean {
    return this.options.classToken !== undefined;
  }

  async require(role: Role, request: Request): Promise<void> {
    const { classToken, adminToken, exposed, roleOf } = this.options;
    const given = bearerOf(request);
    if (role === "class" && (classToken === undefined || isOneOf(given, [classToken]))) return;
    if (isOneOf(given, [adminToken])) return;
    if (role === "admin" || role === "monitor") {
      if (adminToken !== undefined) throw refusal(role, given);
      if (role === "monitor" && !exposed) return;
      throw new LabError("unauthorized", "no_admin_token", {
        en: "This needs the admin token, and the server has none. Set " +
          "MOSLAB_ADMIN_TOKEN and start it again.",
        zh: "此操作需要管理员口令，而服务器没有设置。请设置 MOSLAB_ADMIN_TOKEN 后重新启动。",
      });
    }
    const held = given && await roleOf(given);
    if (!held) throw refusal(role, given);
    if (role === "staff" && held === "student") {
      throw new LabError("forbidden", "staff_only", {
        en: "This is for the course's staff.",
        zh: "只有老师和助教可以这样做。",
      });
    }
  }
}

const NAMES: Record<Role, Text> = {
  class: { en: "the class token", zh: "课程口令" },
  person: { en: "a token from the roster", zh: "名单中的个人口令" },
  staff: { en: "the admin token or a TA's", zh: "管理员或助教的口令" },
  admin: { en: "the admin token", zh: "管理员口令" },
  monitor: { en: "the admin token", zh: "管理员口令" },
};

/** Not Hono's bearerAuth, which refuses a token with a space or a "!" in it, and then with 400. */
export function bearerOf({ headers }: Request): string | undefined {
  const bearer = /^Bearer +(.+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  const protocol = bearer ? undefined : tokenProtocolOf(headers);
  return protocol ? new TextDecoder().decode(Uint8Array.fromHex(protocol.split(".")[1])) : bearer;
}

/** A browser's WebSocket takes no headers, so it offers its token in hex, as a subprotocol. */
export function tokenProtocolOf(headers: Headers): string | undefined {
  return /^token\.([0-9a-f]{2})+$/.exec(headers.get("sec-websocket-protocol") ?? "")?.[0];
}

export function isOneOf(given: string | undefined, accepted: (string | undefined)[]): boolean {
  return !!given &&
    accepted.some((token) => token && timingSafeEqual(digest(token), digest(given)));
}

function refusal(role: Role, given?: string): LabError {
  const { en, zh } = NAMES[role];
  const cause = given ? `That is not ${en}` : `This needs ${en}`;
  return new LabError("unauthorized", given ? "bad_token" : "no_token", {
    en: `${cause}. Send it as "Authorization: Bearer TOKEN".`,
    zh: given ? `这不是${zh}。` : `此操作需要${zh}。`,
  });
}

/** Digests have one length, so the comparison tells nothing of the token's. */
function digest(token: string): Uint8Array {
  return createHash("sha256").update(token).digest();
}

import { createHash, timingSafeEqual } from "node:crypto";
import { LabError } from "../errors.ts";

export type Role = "class" | "admin" | "monitor";

export interface TokenOptions {
  classToken?: string;
  adminToken?: string;
  /** Whether other computers can reach the server. */
  exposed: boolean;
}

export class Tokens {
  constructor(private readonly options: TokenOptions) {}

  get classTokenRequired(): boolean {
    return this.options.classToken !== undefined;
  }

  require(role: Role, request: Request): void {
    const { classToken, adminToken, exposed } = this.options;
    if (role === "class") {
      if (classToken !== undefined) demand(request, "class", [classToken, adminToken]);
    } else if (adminToken !== undefined) {
      demand(request, "admin", [adminToken]);
    } else if (role === "admin" || exposed) {
      const message = "This needs the admin token, and the server has none. Set " +
        "MOSLAB_ADMIN_TOKEN and start it again.";
      throw new LabError("unauthorized", "no_admin_token", message);
    }
  }
}

/** Not Hono's bearerAuth, which refuses a token with a space or a "!" in it, and then with 400. */
function demand(request: Request, name: string, accepted: (string | undefined)[]): void {
  const given = /^Bearer +(.+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  if (given && accepted.some((token) => token && timingSafeEqual(digest(token), digest(given)))) {
    return;
  }
  const cause = given ? `That is not the ${name} token` : `This needs the ${name} token`;
  const message = `${cause}. Send it as "Authorization: Bearer TOKEN".`;
  throw new LabError("unauthorized", given ? "bad_token" : "no_token", message);
}

/** Digests have one length, so the comparison tells nothing of the token's. */
function digest(token: string): Uint8Array {
  return createHash("sha256").update(token).digest();
}

import { isIP } from "node:net";
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { quoted } from "./respond.ts";

export function isLoopback(hostname: string): boolean {
  const name = hostname.replace(/^\[|\]$/g, "");
  if (isIP(name)) return name === "::1" || name.startsWith("127.");
  return name === "localhost" || name.endsWith(".localhost");
}

/**
 * Keeps other web sites from using the server through a visitor's browser. A foreign Host is how
 * DNS rebinding shows, and a foreign Origin is how a cross-site request does.
 */
export class OriginGuard {
  #lastGoodHost?: string;

  constructor(private readonly boundTo: string, private readonly publicUrls: URL[]) {}

  check({ headers }: Request): void {
    const host = headers.get("host");
    if (host !== null && host !== this.#lastGoodHost) {
      if (!this.#isOwnHost(host)) {
        const name = quoted(host);
        throw refusal("foreign_host", { en: `the Host ${name}`, zh: `Host 为 ${name} 的请求` });
      }
      this.#lastGoodHost = host;
    }
    const origin = headers.get("origin");
    if (origin !== null && !this.#isOwnOrigin(origin, host)) {
      const name = quoted(origin);
      throw refusal("foreign_origin", {
        en: `pages from the Origin ${name}`,
        zh: `Origin 为 ${name} 的页面`,
      });
    }
  }

  #isOwnHost(host: string): boolean {
    const hostname = /^[\w.:[\]-]+$/.test(host) && URL.parse(`http://${host}`)?.hostname;
    if (!hostname) return false;
    if (isLoopback(hostname) || hostname === this.boundTo.toLowerCase()) return true;
    if (this.publicUrls.some((url) => url.hostname === hostname)) return true;
    // Nobody can rebind an address, and a server on the network is reached by any that it has.
    return !isLoopback(this.boundTo) && isIP(hostname.replace(/^\[|\]$/g, "")) !== 0;
  }

  #isOwnOrigin(origin: string, host: string | null): boolean {
    const url = URL.parse(origin);
    if (!url || !/^https?:$/.test(url.protocol)) return false;
    return url.host === host?.toLowerCase() ||
      this.publicUrls.some((it) => it.origin === url.origin);
  }
}

function refusal(code: string, what: Text): LabError {
  const remedy = "If that is this server's own address, start it with --public-url.";
  return new LabError("forbidden", code, {
    en: `This server does not answer ${what.en}. ${remedy}`,
    zh: `这台服务器不响应 ${what.zh}。如果那正是它自己的地址，请用 --public-url 启动它。`,
  });
}

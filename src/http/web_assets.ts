// The web lab's files. The bundle is built from static/ on first use and cached by content.
import { createHash } from "node:crypto";
import { dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

export interface WebAsset {
  body: Uint8Array<ArrayBuffer>;
  /** The body, compressed once, for clients that accept gzip. */
  gzip: Uint8Array<ArrayBuffer>;
  type: string;
  /** Quoted, ready for the ETag header. */
  etag: string;
}

export interface WebAssetOptions {
  /** The folder that holds static/ and deno.lock. */
  root?: string;
  /** Folders for the bundle, best first. The first writable one keeps it. */
  caches?: string[];
}

/** Text by path. */
type Files = Record<string, string>;

const PACKAGE_ROOT = fileURLToPath(new URL("../../", import.meta.url));
/** Each page's script lies at the top of static/. */
const ENTRY_POINT = /^static\/\w+\.tsx?$/;
const COPIED_FILES = {
  "/": "static/index.html",
  "/course": "static/course.html",
  "/api.html": "static/api.html",
  "/assets/icon.svg": "static/icon.svg",
};
const CONTENT_TYPES: Record<string, string> = {
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};
const CACHE_FILE = /^web-[0-9a-f]+\.json$/;

/** Never rejects: when the bundle cannot be built, the pages say so and the API is unharmed. */
export async function loadWebAssets(
  options: WebAssetOptions = {},
): Promise<(path: string) => WebAsset | undefined> {
  const files = await buildWebFiles(options).catch((error: Error) => {
    const cause = error instanceof Deno.errors.NotCapable
      ? "It is not built, and this process may not build it. Run `deno task web`, then restart."
      : error.message;
    console.error(`The web lab is unavailable; the API still works. ${cause}`);
    return { "/": UNAVAILABLE_PAGE, "/course": UNAVAILABLE_PAGE, "/api.html": UNAVAILABLE_PAGE };
  });
  const assets = new Map(Object.entries(files).map(([path, text]) => [path, toAsset(path, text)]));
  return (path) => assets.get(path);
}

/** The served files by URL path, from a cache if one matches the sources. */
export async function buildWebFiles(options: WebAssetOptions = {}): Promise<Files> {
  const root = options.root ?? PACKAGE_ROOT;
  const caches = options.caches ?? defaultCaches(root);
  const sources = await readSources(root);
  const name = `web-${digest(JSON.stringify(Object.entries(sources).sort()))}.json`;
  for (const cache of caches) {
    const cached = await readCache(join(cache, name));
    if (cached) return cached;
  }
  const files = await bundle(sources);
  for (const cache of caches) {
    if (await writeCache(cache, name, files)) break;
  }
  return files;
}

function defaultCaches(root: string): string[] {
  const home = environment("HOME");
  const userCache = environment("XDG_CACHE_HOME") ?? (home && join(home, ".cache"));
  return [join(root, ".cache"), ...(userCache ? [join(userCache, "moslab")] : [])];
}

function environment(variable: string): string | undefined {
  const { state } = Deno.permissions.querySync({ name: "env", variable });
  return state === "granted" ? Deno.env.get(variable) : undefined;
}

async function readSources(root: string): Promise<Files> {
  const sources: Files = {};
  const visit = async (folder: string): Promise<void> => {
    for await (const entry of Deno.readDir(join(root, folder))) {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory) await visit(path);
      else sources[path] = await Deno.readTextFile(join(root, path));
    }
  };
  await visit("static");
  const lock = await Deno.readTextFile(join(root, "deno.lock")).catch(() => undefined);
  return lock ? { ...sources, "deno.lock": lock } : sources;
}

/** Works on a copy, because the package may be read-only or inside a node_modules folder. */
async function bundle(sources: Files): Promise<Files> {
  const work = await Deno.makeTempDir({ prefix: "moslab-web-" });
  try {
    const workspace = JSON.stringify({ workspace: ["./static"], nodeModulesDir: "none" });
    for (const [path, text] of Object.entries({ ...sources, "deno.json": workspace })) {
      await Deno.mkdir(dirname(join(work, path)), { recursive: true });
      await Deno.writeTextFile(join(work, path), text);
    }
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [
        "bundle",
        "--quiet",
        "--platform=browser",
        "--minify",
        "--outdir=out",
        ...Object.keys(sources).filter((path) => ENTRY_POINT.test(path)),
      ],
      cwd: work,
      env: { NO_COLOR: "1" },
    }).output();
    if (!success) throw new Error(`deno bundle failed: ${new TextDecoder().decode(stderr).trim()}`);

    const files: Files = {};
    for (const [path, source] of Object.entries(COPIED_FILES)) files[path] = sources[source];
    for await (const { name } of Deno.readDir(join(work, "out"))) {
      files[`/assets/${name}`] = await Deno.readTextFile(join(work, "out", name));
    }
    return files;
  } finally {
    await Deno.remove(work, { recursive: true });
  }
}

async function readCache(path: string): Promise<Files | undefined> {
  try {
    return JSON.parse(await Deno.readTextFile(path));
  } catch {
    return undefined; // Missing, unreadable or damaged: build it again.
  }
}

async function writeCache(cache: string, name: string, files: Files): Promise<boolean> {
  try {
    await Deno.mkdir(cache, { recursive: true });
    // Another server may be starting from the same cache, so the file appears in one step.
    const partial = join(cache, `${name}.${Deno.pid}`);
    await Deno.writeTextFile(partial, JSON.stringify(files));
    await Deno.rename(partial, join(cache, name));
    for await (const old of Deno.readDir(cache)) {
      if (old.name !== name && CACHE_FILE.test(old.name)) await Deno.remove(join(cache, old.name));
    }
    return true;
  } catch {
    return false;
  }
}

function toAsset(path: string, text: string): WebAsset {
  const body = new TextEncoder().encode(text);
  return {
    body,
    gzip: new Uint8Array(gzipSync(body)),
    type: CONTENT_TYPES[extname(path)] ?? "text/html; charset=utf-8",
    etag: `"${digest(text)}"`,
  };
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 24);
}

const UNAVAILABLE_PAGE = `<!doctype html>
<meta charset="utf-8">
<title>moslab</title>
<body style="font: 16px/1.6 system-ui; max-width: 40em; margin: 4em auto">
<h1>The web lab could not be built</h1>
<p>The <a href="api/openapi.json">HTTP API</a> works. The server's log gives the cause. The first
start downloads the page's libraries, so start the server again where it can reach the npm registry.
<p lang="zh-CN">网页实验环境构建失败，HTTP API 仍可使用。原因见服务器日志。首次启动时需要下载网页用到的库，请在能访问 npm 的环境下重新启动服务器。
`;

// The public API. A request is {path, method, body or file, headers}, and its path is relative to the page.

const STORED_KEY = "lifequote-key";

/** The key lasts as long as the browser's tab, and never enters an address or a curl command. */
export let key = withStorage((storage) => storage.getItem(STORED_KEY)) ?? "";

export function useKey(secret) {
  key = secret;
  withStorage((storage) => (secret ? storage.setItem(STORED_KEY, secret) : storage.removeItem(STORED_KEY)));
}

/** A refusal by the service or by a form. Each fault has a `code`, and may have a `pointer` and a `detail`. */
export class Problem extends Error {
  constructor(faults) {
    super(faults[0].code);
    this.faults = faults;
  }
}

export async function send(request) {
  const headers = { ...headersOf(request), ...(key && { Authorization: `Bearer ${key}` }) };
  const body = request.file ?? JSON.stringify(request.body);
  const response = await fetch(request.path, { method: methodOf(request), headers, body }).catch(() => null);
  if (response?.ok) return response;
  if (response?.status === 401) dispatchEvent(new Event("keyneeded"));
  const problem = await response?.json().catch(() => null);
  throw new Problem(problem?.errors ?? [{ code: "no_answer" }]);
}

export const json = async (request) => (await send(request)).json();

export async function everyItem(path) {
  const items = [];
  let cursor;
  do {
    const page = await json({ path: withQuery(path, { limit: 500, cursor }) });
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

export function withQuery(path, parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined));
  return query.size ? `${path}${path.includes("?") ? "&" : "?"}${query}` : path;
}

/** For a POSIX shell. */
export function curl(request) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const method = methodOf(request);
  return [
    `curl ${method === "GET" ? "" : `-X ${method} `}${quoted(new URL(request.path, document.baseURI).href)}`,
    key && '-H "Authorization: Bearer $LIFEQUOTE_KEY"',
    ...Object.entries(headersOf(request)).map(([name, value]) => `-H ${quoted(`${name}: ${value}`)}`),
    request.body && `-d ${quoted(JSON.stringify(request.body, null, 2))}`,
    request.file && `--data-binary ${quoted(`@./${request.file.name}`)}`,
  ].filter(Boolean).join(" \\\n  ");
}

/** A link cannot carry the key, so the document is fetched here. Its tab opens first, while the click still allows one. */
export async function openDocument(path) {
  const tab = window.open();
  try {
    const address = URL.createObjectURL(await (await send({ path })).blob());
    if (tab) tab.location = address;
    else location.assign(address);
  } catch (problem) {
    tab?.close();
    throw problem;
  }
}

export async function download(request) {
  const response = await send(request);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = response.headers.get("Content-Disposition").match(/filename="(.+)"/)[1];
  link.click();
}

const methodOf = (request) => request.method ?? (request.body || request.file ? "POST" : "GET");
const headersOf = (request) => ({ ...(request.body && { "Content-Type": "application/json" }), ...request.headers });

function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // the browser forbids storage, so the key lasts until the page is left
  }
}

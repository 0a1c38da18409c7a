// Requests to the service.

/** The service's own limit. A query goes on there when it is abandoned here, so it keeps its turn to the end. */
const QUERIES_AT_ONCE = 2;
const waiting = [];
let running = 0;

/** What the service calls things, from /api/v1/names, and whether it is a fleet's collector, which has no flows. */
export const backend = {names: null, isCollector: false};

export const address = (route, parameters = []) =>
  new URL(`api/v1/${route}?${new URLSearchParams(parameters)}`, location.origin + location.pathname);

/** A refusal has the `status`, and for a filter the `position` and `length` of the mistake. */
export async function get(route, parameters) {
  const response = await fetch(address(route, parameters)).catch(() => Promise.reject(new Error('The service does not answer.')));
  const body = await response.json().catch(() => ({error: `The answer cannot be read (status ${response.status}).`}));
  if (body.error) throw Object.assign(new Error(body.error), body, {status: response.status});
  return body;
}

/** Waits for a turn, and is not sent if by then the signal says that nobody wants it. */
export async function query(route, parameters, signal) {
  if (running < QUERIES_AT_ONCE) running++;
  else await new Promise(resolve => waiting.push(resolve));
  try {
    signal?.throwIfAborted();
    return await get(route, parameters);
  } finally {
    if (waiting.length) waiting.shift()();
    else running--;
  }
}

export async function meetBackend() {
  const [names, status] = await Promise.all([get('names'), get('status')]);
  Object.assign(backend, {names, isCollector: 'probes' in status});
}

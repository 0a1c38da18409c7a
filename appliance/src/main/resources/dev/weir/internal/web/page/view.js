// The page's whole state is its address, so every view is a link and Back works. docs/page.md lists the parameters.
import {backend} from './api.js';
import {MEASURES} from './format.js';

const DEFAULT_LAST = '15m';

export const view = () => new URLSearchParams(location.search);

/** The address with some parameters changed. Null removes one, and a list repeats it. */
export function linkTo(changes) {
  const next = view();
  for (const [name, value] of Object.entries(changes)) {
    next.delete(name);
    [value ?? []].flat().forEach(one => next.append(name, one));
  }
  return '?' + String(next).replaceAll('%3A', ':');
}

export function open(link) {
  if (link !== (location.search || '?')) history.pushState(null, '', link);
  dispatchEvent(new Event('popstate'));
}

export const go = changes => open(linkTo(changes));

export const last = () => view().get('last') ?? (view().has('from') || view().has('to') ? null : DEFAULT_LAST);

export const sort = () => !backend.isCollector && Object.hasOwn(MEASURES, view().get('sort')) ? view().get('sort') : 'bytes';

/** Whether a node shows its fleet, or a member of it, in place of its own store. */
export const asksFleet = () => !backend.isCollector && probe().length > 0;

export const host = () => view().get('host');

const pick = names => [...view()].filter(([name, value]) => names.includes(name) && value.trim());

/** The choice of probe, as the API takes it. */
export const probe = () => pick(['probe']);

/** The range, as the API takes it. */
export const range = () => [...pick(['from', 'to']), ...(last() && last() !== 'all' ? [['last', last()]] : [])];

/** The conditions that are set: expressions under `where`, and filters by a field's name. */
export const conditions = () => pick(['where', ...(backend.names?.filters ?? []).map(filter => filter.name)]);

/** The filter, as the API takes it. `end` is the field that must have the viewed host. */
export function filter(end = 'ip') {
  // Each ends its line, as it may end in a comment.
  const terms = pick(['where']).map(([, term]) => term);
  return [
    ...probe(),
    ...conditions().filter(([name]) => name !== 'where'),
    ...(host() ? [[end, host()]] : []),
    ...(terms.length ? [['where', terms.length > 1 ? terms.map(term => `(${term}\n)`).join(' and ') : terms[0]]] : [])];
}

// Links between views need no new page.
addEventListener('click', event => {
  const link = event.target.closest('a[href^="?"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  open(link.getAttribute('href'));
});

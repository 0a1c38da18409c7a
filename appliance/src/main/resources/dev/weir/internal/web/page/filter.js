// The filter box. Each condition is a chip, and a flow must meet them all.
import {backend, query} from './api.js';
import {complete} from './completion.js';
import {byId, element} from './dom.js';
import {visible} from './format.js';
import {spelledOut} from './terms.js';
import {conditions, go, view} from './view.js';

// Filters that read better in other words than their names.
const FILTER_WORDS = {ip: 'host', src_ip: 'from', dst_ip: 'to', src_port: 'from port', dst_port: 'to port', as: 'AS'};
const NO_WINDOWS = {from: '1970-01-01T00:00:00Z', to: '1970-01-01T00:00:01Z'};

const input = byId('filter').text;
/** The expression whose chip is open in the box. It holds until another takes its place. */
let edited = null;

const without = (name, value) => view().getAll(name).filter(other => other !== value);

export const addTerm = term => go({where: [...without('where', term), term]});

function chip([name, value]) {
  const text = visible(name === 'where' ? value : `${FILTER_WORDS[name] ?? name} ${value}`);
  const remove = () => go({[name]: without(name, value)});
  return element('span', {className: text.startsWith('not ') ? 'chip not' : 'chip', hidden: name === 'where' && value === edited},
    element('button', {type: 'button', title: 'Remove', ariaLabel: 'Remove ' + text, onclick: remove}, '×'),
    name === 'where' ? element('button', {type: 'button', title: 'Edit', onclick: () => edit(value)}, text)
      : element('button', {type: 'button', title: 'Remove', tabIndex: -1, onclick: remove}, text));
}

function edit(term) {
  edited = term;
  input.value = term ?? '';
  byId('mistake').hidden = true;
  byId('chips').replaceChildren(...conditions().map(chip));
  if (term) input.focus();
}

export function drawFilter() {
  input.placeholder = conditions().length ? 'and…' : 'Filter, such as tcp and not host 10.0.0.9';
  if (edited) edit(null);
  byId('chips').replaceChildren(...conditions().map(chip));
}

function showMistake(term, {message, position, length}) {
  const end = position + length;
  const place = position === undefined ? '' : element('code', {},
    term.slice(0, position), element('mark', {}, term.slice(position, end) || '\u00A0\u00A0'), term.slice(end));
  byId('mistake').replaceChildren(place, visible(message));
  byId('mistake').hidden = false;
  input.value = term;
  if (place) input.setSelectionRange(position, end);
}

byId('filter').onsubmit = async event => {
  event.preventDefault();
  const given = input.value;
  const term = spelledOut(given.trim());
  try {
    // A mistake stays in the box, and the view as it was.
    if (term) await query('query', {...NO_WINDOWS, where: term});
  } catch (error) {
    if (input.value === given) showMistake(term, error);
    return;
  }
  if (input.value !== given) return;
  const others = without('where', edited).filter(other => other !== term);
  edit(null);
  go({where: term ? [...others, term] : others});
};
complete(input, byId('suggestions'));
input.addEventListener('input', () => byId('mistake').hidden = true);
input.addEventListener('keydown', event => {
  if (event.defaultPrevented) return;
  if (event.key === 'Escape') edit(null);
  if (event.key === 'Backspace' && !event.repeat && !input.value && !edited && view().has('where')) {
    event.preventDefault();
    edit(view().getAll('where').at(-1));
  }
});
addEventListener('keydown', event => {
  if (event.key !== '/' || event.target.matches('input, select') || backend.isCollector) return;
  event.preventDefault();
  input.focus();
});

// The banners at the top. Each source replaces its own.
import {byId, element, isNew} from './dom.js';
import {visible} from './format.js';

const problems = new Map();

export function showProblems(source, messages, title = 'Fault') {
  problems.set(source, messages.map(message => [message, title]));
  const all = [...new Map([...problems.values()].flat())];
  if (!isNew(byId('faults'), all)) return;
  byId('faults').replaceChildren(...all.map(([message, heading]) =>
    element('p', {className: 'state fault'}, element('b', {}, heading), ' ', visible(message))));
}

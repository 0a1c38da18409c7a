// What the pages of a collector and of a node say of a fleet: a choice of probe, what is missing and what counts twice.
import {byId, element, isNew} from './dom.js';
import {count, percent, visible} from './format.js';
import {clock, seconds} from './time.js';
import {go, view} from './view.js';

const NAMES_SHOWN = 8;
const STRETCHES_SHOWN = 6;

/** Each choice is a value of `probe` and its text. One that is asked for and unknown is added, so as not to show another. */
export function drawProbes(known = byId('probe').known) {
  const select = byId('probe');
  const chosen = view().get('probe') ?? '';
  if (!known) return;
  const choices = known.some(([value]) => value === chosen) ? known : [...known, [chosen, visible(chosen)]];
  const changed = isNew(select, choices);
  if (changed) select.replaceChildren(...choices.map(([value, text]) => element('option', {value}, text)));
  if (changed || select.chosen !== chosen) select.value = chosen;
  Object.assign(select, {known, chosen, hidden: false});
  select.onchange = () => go({probe: select.value || null, ...view().get('by') === 'probe' && {by: null}});
}

export const overlapNote = share => share > 0 ? [element('li', {className: 'gap'},
  `About ${percent(share)} of the flows were seen by more than one probe, and are counted for each.`)] : [];

/** Neighbouring windows that lack the same probes make one note. */
export function fleetNotes(windows) {
  const stretches = [];
  for (const {from, to, missing} of windows.filter(window => window.missing.length)) {
    const last = stretches.at(-1);
    if (last?.to === from && last.missing.join() === missing.join()) last.to = to;
    else stretches.push({from, to, missing});
  }
  const notes = stretches.slice(-STRETCHES_SHOWN).map(({from, to, missing}) => element('li', {className: 'gap'},
    `${clock(seconds(from))} to ${clock(seconds(to))} lacks ${missing.slice(0, NAMES_SHOWN).join(', ')}`
    + (missing.length > NAMES_SHOWN ? ` and ${count(missing.length - NAMES_SHOWN)} more` : '')));
  const overlap = windows.reduce((sum, window) => sum + window.overlap.estimate, 0) / windows.length;
  return [...notes, ...overlapNote(overlap)];
}

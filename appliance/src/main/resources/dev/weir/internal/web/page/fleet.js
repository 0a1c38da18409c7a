// What a collector's page has in place of a service's: a choice of probe, and the windows that lack some.
import {byId, element} from './dom.js';
import {count, percent} from './format.js';
import {clock, seconds} from './time.js';

const NAMES_SHOWN = 8;
const STRETCHES_SHOWN = 6;

export function drawProbes(probes, chosen, choose) {
  const select = byId('probe');
  const names = probes.map(probe => probe.name);
  if (select.content !== names.join()) {
    select.content = names.join();
    select.replaceChildren(element('option', {value: ''}, 'All probes'),
      ...names.map(name => element('option', {value: name}, name)));
  }
  if (document.activeElement !== select) select.value = chosen ?? '';
  select.onchange = () => choose(select.value || null);
}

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
  if (overlap > 0) {
    notes.push(element('li', {className: 'gap'},
      `About ${percent(overlap)} of the flows were seen by more than one probe, and are counted for each.`));
  }
  return notes;
}

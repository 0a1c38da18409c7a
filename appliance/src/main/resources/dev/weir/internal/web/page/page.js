// The page's state is its address, whose parameters are those of /api/v1/overview, so a view can be bookmarked.
import {bytes, clock, count, duration, element, interval, iso, percent, scaled, seconds, visible} from './format.js';
import {drawExporters} from './exporters.js';
import {drawProbes, fleetNotes} from './fleet.js';
import {drawLists} from './lists.js';
import {sizePlot, timePlot} from './plots.js';

// Filters that read better in other words than their names.
const FILTER_WORDS = {ip: 'host', src_ip: 'from', dst_ip: 'to', src_port: 'from port', dst_port: 'to port', as: 'AS'};
const GAP_CAUSES = {stop: 'the service was stopped', crash: 'the service did not stop cleanly', missing: 'no window is stored',
  link: 'a link was down'};
const LEFT_OUT = {long_range: 'the range has too many flows. Choose a shorter one, or set a filter',
  only_summaries: 'they need the flows themselves, and of some windows there are only summaries here'};
const LOSSES = {dropped_datagrams: 'dropped at the socket', missed_by_sequence: 'missing by sequence numbers',
  undecoded: 'without a template or malformed', flows_without_rate: 'unscaled for want of a sampling rate'};
const DEFAULT_LAST = '15m';
const REFRESH_MILLIS = 2000;
const NOTES_SHOWN = 4;

const byId = id => document.getElementById(id);
const parameters = () => new URLSearchParams(location.search);
const problems = new Map();
let names = null;
let isFleet = null;
let windows = [];
let shown = null;
let latestRequest = 0;
let timer = 0;

const zoom = (from, to) => go({last: null, from: iso(from) + 'Z', to: iso(Math.ceil(to)) + 'Z'});
const plots = {
  bits_per_second: timePlot('bits-plot', 'b/s', zoom),
  packets_per_second: timePlot('packets-plot', '', zoom),
  flows_per_second: timePlot('flows-plot', '', zoom),
};
const drawSizes = sizePlot('sizes-plot');

async function get(route) {
  const response = await fetch(new URL('api/v1/' + route, location.origin + location.pathname))
    .catch(() => Promise.reject(new Error('The service does not answer.')));
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

/** Changes some parameters; null removes one. */
function go(changes) {
  const next = parameters();
  Object.entries(changes).forEach(([name, value]) => value === null ? next.delete(name) : next.set(name, value));
  history.pushState(null, '', '?' + next);
  navigate();
}

function navigate() {
  const given = parameters();
  const last = given.get('last') ?? (given.has('from') || given.has('to') ? null : DEFAULT_LAST);
  for (const button of byId('ranges').children) button.setAttribute('aria-pressed', button.dataset.last === last);
  const filters = (names?.filters ?? []).map(filter => filter.name);
  byId('chips').replaceChildren(...filters.filter(name => given.has(name)).map(name => element('button',
    {type: 'button', title: 'Remove this filter', onclick: () => go({[name]: null})},
    `${FILTER_WORDS[name] ?? name} ${visible(given.getAll(name).join(' and '))}`)));
  const query = new URLSearchParams([...given].filter(([name]) => [...filters, 'from', 'to', 'probe'].includes(name)));
  if (last !== null && last !== 'all') query.set('last', last);
  document.body.classList.add('stale');
  refresh(query, ++latestRequest);
}

async function refresh(query, request) {
  clearTimeout(timer);
  const started = performance.now();
  try {
    if (!document.hidden || shown === null) {
      if (names === null) {
        names = await get('names');
        byId('filters').replaceChildren(...names.filters.map(({name, meaning}) => element('option', {value: name + '='}, meaning)));
        // Only now is it known which parameters are filters.
        return navigate();
      }
      isFleet ??= 'probes' in await get('status');
      const overview = await get('overview?' + query);
      const listed = isFleet && !query.has('probe') ? (await get('windows?' + query)).windows : [];
      if (request !== latestRequest) return;
      windows = listed;
      draw(overview);
      document.body.classList.remove('stale');
    }
    showProblems('overview', []);
  } catch (error) {
    if (request !== latestRequest) return;
    document.body.classList.add('stale');
    showProblems('overview', [error.message]);
  }
  // A slow answer is asked for less often.
  timer = setTimeout(refresh, Math.max(REFRESH_MILLIS, 4 * (performance.now() - started)), query, request);
}

function showProblems(source, messages) {
  problems.set(source, messages);
  const all = [...new Set([...problems.values()].flat())];
  if (byId('faults').content === JSON.stringify(all)) return;
  byId('faults').content = JSON.stringify(all);
  byId('faults').replaceChildren(...all.map(message =>
    element('p', {className: 'state fault'}, element('b', {}, 'Fault'), ' ', message)));
}

function fill(id, headline, remark, className = '') {
  const target = byId(id);
  target.className = className;
  for (const [tag, text] of [['b', headline], ['span', remark]]) {
    if (target.querySelector(tag).textContent !== text) target.querySelector(tag).textContent = text;
  }
}

function draw(overview) {
  shown = overview;
  const {coverage, flows} = overview;
  const sizeOne = overview.size_histogram[0]?.flows.estimate ?? 0;
  drawState(coverage);
  const quality = (total, format) => coverage.collected?.loss && total.low === total.high ? 'as received' : interval(total, format);
  fill('packets', count(overview.packets.estimate), quality(overview.packets, count));
  fill('bytes', bytes(overview.bytes.estimate), quality(overview.bytes, bytes));
  const onlySeen = coverage.collected?.flows_only_seen;
  fill('flows', count(flows.estimate), onlySeen ? 'only those seen in samples' : quality(flows, scaled));
  fill('size-one', percent(flows.estimate ? Math.min(1, sizeOne / flows.estimate) : 0), 
    count(sizeOne) + (onlySeen ? ' flows with one sample' : ' flows'));
  const drops = coverage.dropped_frames + (coverage.collected?.loss?.dropped_datagrams ?? 0);
  const dropped = !coverage.collected ? 'frames' : coverage.dropped_frames ? 'frames and datagrams' : 'datagrams';
  fill('drops', count(drops), `${dropped} in this range`, drops ? 'alarm' : '');
  Object.entries(plots).forEach(([name, plot]) => plot(overview[name], overview));
  drawSizes(overview.size_histogram);
  drawLists(overview, names, isFleet ? null : go);
  drawNotes(overview);
  const form = byId('range');
  if (coverage.from && !form.contains(document.activeElement)) {
    form.from.value = iso(seconds(coverage.from));
    form.to.value = iso(Math.ceil(seconds(coverage.to)));
  }
}

function drawState(coverage) {
  const lowest = coverage.lowest_sampling_probability;
  const probability = lowest < 0.99 ? Number(lowest.toPrecision(2)) : Math.floor(lowest * 1e4) / 1e4;
  showProblems('coverage', [...coverage.warnings,
    ...(coverage.lost_records ? [`${count(coverage.lost_records)} records of this range could not be stored.`] : [])]);
  if (coverage.warnings.length) {
    fill('state', 'Incomplete', 'Some windows could not be read, and are left out.', 'state estimating');
  } else if (coverage.windows === 0) {
    fill('state', 'Waiting', 'Nothing is stored for this range yet.', 'state');
  } else if (coverage.missing_probes) {
    fill('state', 'Incomplete', 'Some windows lack a probe, as listed below the plots. They are filled in when it sends.',
      'state estimating');
  } else if (coverage.collected) {
    drawCollectedState(coverage);
  } else if (coverage.exact) {
    fill('state', 'Exact', 'Every packet was counted in its flow.', 'state exact');
  } else if (lowest === 1) {
    fill('state', 'Incomplete', 'Frames were dropped or records lost. Bands and margins allow for them.', 'state estimating');
  } else {
    fill('state', 'Estimating', `New flows were admitted with a probability as low as ${probability}. `
      + 'Bands and margins are 95% intervals.', 'state estimating');
  }
}

function drawCollectedState({exact, lowest_sampling_probability: lowest, dropped_frames, lost_records, collected}) {
  const lost = Object.entries(LOSSES).filter(([name]) => collected.loss?.[name])
    .map(([name, fate]) => `${count(collected.loss[name])} ${fate}`).join(', ')
    || (collected.loss ? 'perhaps some, as data that came later was lost or could not yet be read' : '');
  const remarks = [
    exact && 'Nothing was sampled, and nothing is known to be lost.',
    lost && `Exports were lost, and are in no figure: ${lost}.`,
    (dropped_frames || lost_records) && 'Frames were dropped or records lost. Bands and margins allow for them.',
    lowest < 1 && `Some traffic was sampled, down to 1 in ${Number((1 / lowest).toPrecision(6)).toLocaleString('en-US')}. `
      + 'Bands and margins are 95% intervals.',
    collected.flows_only_seen && 'Flows count only those that were seen.'];
  fill('state', exact ? 'Exact' : lost || lowest === 1 ? 'Incomplete' : 'Estimating', remarks.filter(Boolean).join(' '),
    exact ? 'state exact' : 'state estimating');
}

function drawNotes({coverage, surges, top_merged, left_out}) {
  const stretches = [];
  for (const surge of surges) {
    const last = stretches.at(-1);
    if (last?.to === surge.from) Object.assign(last, {to: surge.to, size_one_share: Math.max(last.size_one_share, surge.size_one_share)});
    else stretches.push({...surge});
  }
  const length = ({from, to}) => duration(seconds(to) - seconds(from));
  const notes = [
    ...fleetNotes(windows),
    ...stretches.slice(-NOTES_SHOWN).map(surge => element('li', {className: 'surge'}, element('button',
      {title: 'Show this stretch', onclick: () => zoom(seconds(surge.from), seconds(surge.to))},
      `Scan or flood? One-packet flows jumped to ${percent(surge.size_one_share)} at ${clock(seconds(surge.from))}, for ${length(surge)}`))),
    ...coverage.gaps.slice(-NOTES_SHOWN).map(gap => element('li', {className: 'gap'},
      `Gap of ${length(gap)} at ${clock(seconds(gap.from))}: ${GAP_CAUSES[gap.cause]}`)),
  ];
  if (byId('chips').children.length) notes.push(element('li', {}, 'Under a filter, each flow is drawn evenly over its duration.'));
  if (top_merged) notes.push(element('li', {}, 'Top lists join those of each window, so a figure may be short by its margin.'));
  if (left_out) {
    const lists = new Intl.ListFormat('en-GB').format(left_out.lists.map(list => list.replace('top_', '').replace('_', ' ').replace('ases', 'ASes')));
    notes.push(element('li', {}, `Top ${lists} are left out: ${LEFT_OUT[left_out.cause]}.`));
  }
  notes.push(element('li', {}, 'Drag across a plot to zoom to its windows.'));
  byId('notes').replaceChildren(...notes);
}

function drawService(status) {
  const {source, state, reception} = status;
  if (!reception || state === 'capturing') drawMeter(status);
  if (!reception) return;
  const rate = `${scaled(reception.records_per_second)} records/s`;
  drawExporters(reception, exporter => go({exporter}));
  if (state === 'capturing') {
    byId('source').append(` · receiving ${rate}`);
  } else {
    byId('source').textContent = `${source} · ${state === 'finished' ? 'replay finished' : `${state} · ${rate}`}`;
    byId('table').querySelector('h2').textContent = 'Exporters';
    fill('table', count(reception.exporters.length), `${count(reception.records)} records received`);
  }
}

function drawMeter({source, state, meter}) {
  const rates = `${scaled(meter.packets_per_second)} packets/s · ${scaled(meter.bits_per_second, 'b/s')}`;
  const leftOut = [[meter.duplicate_frames, 'copies removed'], [meter.interface_dropped_frames, 'dropped by the interface']]
    .filter(([frames]) => frames).map(([frames, fate]) => ` · ${count(frames)} ${fate}`).join('');
  byId('source').textContent = `${source} · ${state === 'finished' ? 'replay finished' : `${state} · ${rates}`}${leftOut}`;
  const admitting = meter.admission_probability < 1
    ? `admitting ${percent(meter.admission_probability)} of new flows`
    : `${scaled(meter.open_flows)} of ${scaled(meter.max_flows)} flows`;
  fill('table', percent(meter.open_flows / meter.max_flows) + ' full', admitting);
}

function drawFleet({source, state, probes, unreadable_records}) {
  document.body.classList.add('fleet');
  byId('source').textContent = `${source} · ${state}`;
  byId('table').querySelector('h2').textContent = 'Probes';
  fill('table', count(probes.length), unreadable_records ? `${count(unreadable_records)} records were unreadable` : 'have sent windows');
  drawProbes(probes, parameters().get('probe'), probe => go({probe}));
}

async function watchStatus() {
  try {
    const status = await get('status');
    (status.probes ? drawFleet : drawService)(status);
    document.title = `${status.faults.length ? 'Fault · ' : ''}Weir · ${status.source}`;
    showProblems('status', status.faults.map(fault => fault.message));
  } catch (error) {
    showProblems('status', [error.message]);
  }
  setTimeout(watchStatus, 1000);
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  if (shown) draw(shown);
}

const darkSystem = matchMedia('(prefers-color-scheme: dark)');
darkSystem.onchange = () => setTheme(localStorage.getItem('theme') ?? (darkSystem.matches ? 'dark' : 'light'));
darkSystem.onchange();
byId('theme').onclick = () => {
  setTheme(document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark');
  localStorage.setItem('theme', document.documentElement.dataset.theme);
};
byId('ranges').onclick = ({target}) => {
  if (target.dataset.last) go({last: target.dataset.last, from: null, to: null});
};
byId('range').onsubmit = event => {
  event.preventDefault();
  go({last: null, from: event.target.from.value + 'Z', to: event.target.to.value + 'Z'});
};
byId('filter').onsubmit = event => {
  event.preventDefault();
  const kinds = [[/:|^[\d,/]*\.[\d.,/]*$/, 'ip'], [/\./, 'name'], [/^as\d/i, 'as'], [/^\d/, 'port'], [/^/, 'protocol']];
  const kind = word => kinds.find(([shape]) => shape.test(word))[1];
  const filter = word => {
    const [name, ...value] = word.split('=');
    return names?.filters.some(known => known.name === name) ? [name, value.join('=')] : [kind(word), word];
  };
  const words = event.target.text.value.match(/("[^"]*"|\S)+/g) ?? [];
  go(Object.fromEntries(words.map(word => filter(word.replaceAll('"', '')))));
  event.target.reset();
};
onpopstate = navigate;
navigate();
watchStatus();

// Keeps the page in step with its address and with the service.
import {drawAlerts} from './alerts.js';
import {backend, meetBackend} from './api.js';
import {comparisonNote} from './compare.js';
import {drawNotes, drawState} from './coverage.js';
import {byId} from './dom.js';
import {drawFilter} from './filter.js';
import {drawProbes} from './fleet.js';
import {drawFlows} from './flows.js';
import {drawGraphs} from './graphs.js';
import {drawLists} from './lists.js';
import {load} from './load.js';
import {isMenuOpen} from './menu.js';
import {drawZone, watchTheme} from './preferences.js';
import {drawFleet, unanswered, watchMembers} from './probes.js';
import {showProblems} from './problems.js';
import {drawRange} from './range.js';
import {drawGraphControls} from './stacking.js';
import {watchStatus} from './status.js';
import {drawHost, drawTiles} from './tiles.js';
import {seconds} from './time.js';
import {asksFleet, conditions, host, linkTo, view} from './view.js';

const REFRESH_MILLIS = 2000;
/** The past changes only when flows come late. */
const PAST_REFRESH_MILLIS = 30_000;

const {classList} = document.body;
let visit = new AbortController();
let shown = null;

function navigate() {
  visit.abort();
  visit = new AbortController();
  shown = null;
  showProblems('fleet', []);
  classList.add('stale');
  drawControls();
  refresh(visit.signal);
}

function drawControls() {
  classList.toggle('collector', backend.isCollector);
  classList.toggle('of-fleet', asksFleet());
  drawProbes();
  drawZone();
  drawRange();
  drawFilter();
  drawGraphControls();
  for (const tab of byId('tabs').children) {
    tab.setAttribute('href', linkTo({tab: tab.dataset.tab || null}));
    tab.ariaCurrent = tab.dataset.tab === (view().get('tab') ?? '');
  }
}

/** The signal ends with its view, so a slow answer never replaces a newer one. */
async function refresh(signal) {
  if (signal.aborted) return;
  const started = performance.now();
  let pause = REFRESH_MILLIS;
  try {
    if (!backend.names) {
      await meetBackend();
      if (!signal.aborted) drawControls();
    }
    if (!shown || !(document.hidden || isMenuOpen())) {
      const answers = await load(signal);
      if (signal.aborted) return;
      classList.remove('stale', 'failed');
      showProblems('view', []);
      draw(shown = answers);
      const {coverage} = answers.overview;
      const isPast = !coverage.open && seconds(view().get('to')) <= seconds(coverage.to);
      if (isPast && !unanswered(coverage).length) pause = PAST_REFRESH_MILLIS;
    }
  } catch (error) {
    if (signal.aborted) return;
    // Figures of another view would mislead, while older ones of this view are still of use.
    classList.add(shown ? 'stale' : 'failed');
    showProblems('view', [error.message], error.status === 400 ? 'Cannot show this' : 'Fault');
    if (error.status === 400) return;
  }
  // A slow answer is asked for less often.
  setTimeout(refresh, Math.max(pause, 4 * (performance.now() - started)), signal);
}

function draw(answers) {
  const {overview, earlier, flows, windows} = answers;
  byId('overview').hidden = Boolean(flows);
  drawRange(overview.coverage);
  drawState(overview.coverage);
  drawFleet(overview);
  drawHost(answers);
  drawTiles(answers);
  drawGraphs(answers);
  drawAlerts(answers.alerts);
  drawLists(answers);
  drawFlows(flows);
  drawNotes(overview, windows, [
    earlier && comparisonNote(overview.coverage, earlier.coverage),
    earlier && lacksOthers(overview.coverage, earlier.coverage),
    (conditions().length || host() || overview.stack) && 'Each flow is drawn evenly over its duration.',
    overview.coverage.windows && 'Drag across a plot to zoom.']);
}

function lacksOthers(now, before) {
  const [one, other] = [now, before].map(coverage => unanswered(coverage).map(({probe}) => probe).join());
  return one !== other && 'Other probes answered for the earlier range, so the changes may mislead.';
}

watchTheme(() => shown && drawGraphs(shown));
addEventListener('popstate', navigate);
navigate();
watchStatus();
watchMembers();

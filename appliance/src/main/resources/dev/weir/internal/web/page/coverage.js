// What an answer rests on: how exact it is, and what it leaves out.
import {byId, element, fill} from './dom.js';
import {fleetNotes, overlapNote} from './fleet.js';
import {count, duration} from './format.js';
import {unanswered} from './probes.js';
import {showProblems} from './problems.js';
import {moment, seconds} from './time.js';

const GAP_CAUSES = {stop: 'the service was stopped', crash: 'the service did not stop cleanly', missing: 'no window is stored',
  link: 'a link was down'};
const LEFT_OUT = {long_range: 'the range has too many flows. Choose a shorter one, or set a filter',
  only_summaries: 'they need the flows themselves, and of some windows there are only summaries here'};
const LOSSES = {dropped_datagrams: 'dropped at the socket', missed_by_sequence: 'missing by sequence numbers',
  undecoded: 'without a template or malformed', flows_without_rate: 'unscaled for want of a sampling rate'};
const GAPS_SHOWN = 4;

export function drawState(coverage) {
  const lowest = coverage.lowest_sampling_probability;
  const probability = lowest < 0.99 ? Number(lowest.toPrecision(2)) : Math.floor(lowest * 1e4) / 1e4;
  const missing = unanswered(coverage);
  // A probe that did not answer has a banner of its own.
  const warnings = coverage.warnings.filter(warning => !missing.some(({probe}) => warning.startsWith(probe + ' ')));
  showProblems('coverage', [...warnings,
    ...(coverage.lost_records ? [`${count(coverage.lost_records)} records of this range could not be stored.`] : [])]);
  if (missing.length) {
    fill('state', 'Incomplete', `${count(missing.length)} probe${missing.length > 1 ? 's' : ''} did not answer.`, 'state estimating');
  } else if (warnings.length) {
    fill('state', 'Incomplete', 'Some windows could not be read, and are left out.', 'state estimating');
  } else if (coverage.windows === 0) {
    fill('state', 'Empty', coverage.fleet?.ruled_out.length ? 'No probe has flows of this address in this range.'
      : 'Nothing is stored for this range.', 'state');
  } else if (coverage.missing_probes) {
    fill('state', 'Incomplete', 'Some windows lack a probe, as listed below. They are filled in when it sends.',
      'state estimating');
  } else if (coverage.rollups && !coverage.exact && !coverage.collected?.loss) {
    fill('state', 'Estimating', 'This rests on rollups, which keep a sample of the flows. Bands and margins are 95% intervals.',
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

const gapsOf = coverage => !coverage.fleet ? coverage.gaps : coverage.fleet.probes
  .flatMap(({probe, coverage: own}) => own?.gaps.map(gap => ({...gap, probe})) ?? []).sort((a, b) => seconds(a.from) - seconds(b.from));

export function drawNotes({coverage, top_merged, top_unsure, left_out}, windows, remarks) {
  const {rollups} = coverage;
  const named = lists => new Intl.ListFormat('en-GB')
    .format(lists.map(list => list.replace('top_', '').replace('_', ' ').replace('ases', 'ASes')));
  byId('notes').replaceChildren(
    ...fleetNotes(windows),
    ...overlapNote(coverage.fleet?.overlap?.estimate),
    ...gapsOf(coverage).slice(-GAPS_SHOWN).map(({from, to, cause, probe}) => element('li', {className: 'gap'},
      `Gap of ${duration(seconds(to) - seconds(from))} at ${moment(seconds(from))}${probe ? ' on ' + probe : ''}: ${GAP_CAUSES[cause]}.`)),
    ...[
      rollups && `From ${moment(seconds(rollups.from))} to ${moment(seconds(rollups.to))} only rollups are left, with `
        + `${count(rollups.kept_records)} of ${count(rollups.records)} flows, in whole ${rollups.step_seconds > 3600 ? 'days' : 'hours'}.`,
      top_merged && 'Top lists join those of each window, so a figure may be short by its margin.',
      top_unsure && `So many rows are about equal that a larger one may be missing from the top ${named(top_unsure)}.`,
      left_out && `Top ${named(left_out.lists)} are left out: ${LEFT_OUT[left_out.cause]}.`,
      ...remarks,
    ].filter(Boolean).map(text => element('li', {}, text)));
}

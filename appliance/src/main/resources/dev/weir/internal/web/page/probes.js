// The page of a node, which can show any member of its fleet or all of them: the choice, and who answered.
import {get} from './api.js';
import {byId, element, fill} from './dom.js';
import {drawProbes} from './fleet.js';
import {count, visible} from './format.js';
import {showProblems} from './problems.js';
import {drawTable, measureColumn} from './table.js';
import {linkTo, view} from './view.js';

const MEMBERS_MILLIS = 5000;
const STATES = {answered: 'answered', unanswered: 'no answer', ruled_out: 'lacks the address', no_store: 'stores no flows',
  duplicate: 'listed twice'};
const BANNERS_SHOWN = 3;

export const probeLink = probe => element('a', {href: linkTo({probe, by: view().get('by') === 'probe' ? null : view().get('by')}),
  title: 'Show only this probe'}, visible(probe));

export async function watchMembers() {
  const {self, members = []} = await get('probes').catch(() => ({}));
  if (members.length > 1) {
    drawProbes([['', `This probe (${self})`], ['all', `All ${count(members.length)} probes`],
      ...members.filter(member => member !== self).map(member => [member, member])]);
  }
  setTimeout(watchMembers, MEMBERS_MILLIS);
}

export const unanswered = ({fleet}) => fleet?.probes.filter(probe => probe.state === 'unanswered') ?? [];

function stateOf({state, remark, coverage}) {
  const lacks = coverage && [!coverage.windows && 'nothing stored for this range', coverage.gaps.length && 'has gaps',
    coverage.warnings.length && 'some windows are unreadable', coverage.lost_records && 'lost records',
    coverage.dropped_frames && 'dropped frames'].filter(Boolean);
  const text = [STATES[state], ...lacks ?? []].join(', ') + (remark ? ': ' + visible(remark) : '');
  return element('span', {className: state === 'unanswered' || lacks?.length ? 'trouble' : ''}, text);
}

/** Those that did not answer come first, and then the busiest. */
export function drawFleet({coverage, top_probes: sums = []}) {
  const missing = unanswered(coverage);
  showProblems('fleet', missing.length > BANNERS_SHOWN
    ? [`from ${count(missing.length)} probes, which are listed below. Their traffic is in no figure.`]
    : missing.map(({probe, remark}) => `from ${probe}: ${remark}. Its traffic is in no figure.`), 'No answer');
  byId('probe-holder').hidden = !coverage.fleet || view().get('probe') !== 'all';
  if (!coverage.fleet) return;
  const {probes} = coverage.fleet;
  const answered = probes.filter(probe => probe.state === 'answered').length;
  const others = probes.length - answered - missing.length;
  fill('answered', `${count(answered)} of ${count(answered + missing.length)}`,
    'answered' + (others ? `; ${count(others)} more had nothing to add` : ''), missing.length ? 'alarm' : '');
  const place = probe => missing.includes(probe) ? -1 : (sums.findIndex(row => row.probe === probe.probe) + 1 || probes.length + 1);
  const rows = [...probes].sort((a, b) => place(a) - place(b))
    .map(probe => ({...probe, ...sums.find(row => row.probe === probe.probe)}));
  drawTable(byId('probe-holder'), {
    id: 'probes', title: 'Probes', folding: true, rows, saved: rows.map(({coverage, ...row}) => row),
    columns: [{title: 'Probe', cell: row => probeLink(row.probe)}, {title: 'State', className: 'name remarks', cell: stateOf},
      ...['flows', 'packets', 'bytes'].map(measureColumn)],
  });
}

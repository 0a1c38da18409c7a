// The list of single flows.
import {withAnswers} from './answers.js';
import {address} from './api.js';
import {byId, element} from './dom.js';
import {MEASURES, count, duration} from './format.js';
import {drawTable} from './table.js';
import {moment, seconds} from './time.js';
import {endpoint, valueButton} from './values.js';
import {filter, go, sort, view} from './view.js';

const LENGTHS = ['50', '200', '1000'];
const MOST_DOWNLOADED = 10_000;
const ANSWERS = {
  yes: 'Packets went both ways', refused: 'Only a reset came back', no: 'Only one direction passed this point of the network',
  unknown: 'No answer is stored, but not every packet was counted'};

const length = () => LENGTHS.includes(view().get('rows')) ? view().get('rows') : LENGTHS[0];

export async function loadFlows(ask, range) {
  const parameters = [...range, ...filter(), ['list', 'true'], ['sort', sort() === 'packets' ? 'packets' : 'bytes']];
  const {records, coverage} = await ask('query', parameters, [['top', length()]]);
  return {records: await withAnswers(ask, records, coverage), parameters, exact: coverage.exact};
}

/** What was counted of a flow, which is all of it unless it was sampled. */
function counted(name) {
  const {title, format} = MEASURES[name];
  const isPart = record => record.sampling_probability < 1;
  return {title, className: '', sorts: name, before: name === 'bytes' ? null : name + ':', cell: record => [
    isPart(record) ? element('span', {title: 'Sampled, so it may have had more'}, '≥' + format(record[name])) : format(record[name]),
    record['reverse_' + name] > 0 && element('small', {}, `+${format(record['reverse_' + name])} back`)]};
}

function columns(records) {
  const optional = (title, field) => records.some(record => record[field] != null)
    ? [{title, cell: record => record[field] != null && valueButton({[field]: record[field]})}] : [];
  return [
    ...optional('Probe', 'probe'),
    {title: 'Start', cell: record => moment(seconds(record.first_seen))},
    {title: 'Lasted', before: 'for', cell: record => duration(seconds(record.last_seen) - seconds(record.first_seen))},
    {title: 'Protocol', cell: ({protocol}) => valueButton({protocol})},
    {title: 'Flags', cell: ({protocol, tcp_flags}) => protocol === 6 && tcp_flags > 0 && valueButton({tcp_flags})},
    {title: 'Source', cell: record => endpoint(record, 'src')},
    {title: 'Destination', before: '→', cell: record => endpoint(record, 'dst')},
    ...optional('Server name', 'server_name'), ...optional('DNS name', 'dns_name'),
    ...optional('Exporter', 'exporter'), ...optional('Verdict', 'verdict'),
    {title: 'Answered', before: 'answered:', className: 'name answered', cell: ({answered}) =>
      element('span', {title: ANSWERS[answered], className: answered === 'yes' ? '' : 'trouble'}, answered)},
    counted('packets'), counted('bytes')];
}

export function drawFlows(flows) {
  byId('flow-holder').hidden = !flows;
  if (!flows) return;
  const {records, parameters, exact} = flows;
  const choice = element('select', {ariaLabel: 'How many flows', onchange: () => go({rows: choice.value})},
    ...LENGTHS.map(value => element('option', {value, selected: value === length()}, `${count(value)} rows`)));
  const isCut = records.length === Number(length());
  const more = element('a', {className: 'quiet', hidden: !isCut, download: 'weir-flows.csv',
    href: address('query', [...parameters, ['top', MOST_DOWNLOADED], ['format', 'csv']])}, `${count(MOST_DOWNLOADED)} as CSV`);
  drawTable(byId('flow-holder'), {
    id: 'flow-list', title: isCut ? 'Largest flows' : exact ? 'All flows' : 'Stored flows', rows: records, columns: columns(records),
    none: 'No flows match.', folding: true, tools: [choice, more]});
}

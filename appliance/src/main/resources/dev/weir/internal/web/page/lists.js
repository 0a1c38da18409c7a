// The top lists.
import {byId, element} from './dom.js';
import {percent, shortened, visible} from './format.js';
import {drawTable, measureColumn} from './table.js';
import {protocolName} from './terms.js';
import {endpoint, serviceName, valueButton} from './values.js';
import {sort} from './view.js';

const REGIONS = new Intl.DisplayNames('en', {type: 'region', fallback: 'none'});

const remark = text => text && element('small', {title: visible(text)}, shortened(text));
const column = (title, field, more = () => '') =>
  ({title, className: 'name text', cell: row => [valueButton({[field]: row[field]}), more(row)]});
const routerPort = field => [column('Exporter', 'exporter'), {title: 'Interface', className: 'name text', cell: row => [
  valueButton({exporter: row.exporter, [field]: row[field]}, shortened(row[field + '_name'] ?? String(row[field]))),
  remark(field + '_name' in row ? String(row[field]) : '')]}];
const PORT = {title: 'Port', cell: ({protocol, port}) =>
  [valueButton({protocol, port}, `${port}/${protocolName(protocol)}`), remark(serviceName(protocol, port))]};

/** Those that only some flows have the fields for. */
const FURTHER = {
  names: ['Top names', column('Name', 'name')],
  networks: ['Top networks', column('Network', 'network')],
  countries: ['Top countries', column('Country', 'country', row => remark(/^[A-Z]{2}$/.test(row.country) && REGIONS.of(row.country)))],
  ases: ['Top ASes', column('AS', 'as', row => remark(row.as_name))],
  exporters: ['Top exporters', column('Exporter', 'exporter')],
  interfaces: ['Top input interfaces', ...routerPort('interface')],
  output_interfaces: ['Top output interfaces', ...routerPort('output_interface')],
};

function drawList(id, title, rows, names, more = {}) {
  const holder = byId(id)?.closest('section') ?? byId('lists').appendChild(element('section', {className: more.folding ? 'wide' : ''}));
  holder.hidden = Boolean(more.optional && !rows.length);
  const columns = [...names, ...['flows', 'packets', 'bytes'].map(measureColumn), ...more.last ?? []];
  drawTable(holder, {id, title, rows, columns, bars: true, ...more});
}

/** In a host's view, `received` and `sent` are the overviews of its two directions, which name its peers. */
export function drawLists({overview, received, sent}) {
  drawList('top-sources', received ? 'Receives from' : 'Top sources', (received ?? overview).top.sources,
    [column('Address', 'src_ip')]);
  drawList('top-destinations', sent ? 'Sends to' : 'Top destinations', (sent ?? overview).top.destinations,
    [column('Address', 'dst_ip')]);
  drawList('top-ports', 'Top ports', overview.top.ports, [PORT]);
  for (const [list, [title, ...names]] of Object.entries(FURTHER)) {
    drawList('top-' + list.replace('_', '-'), title, overview['top_' + list] ?? [], names, {optional: true});
  }
  const share = row => percent(Math.min(1, row[sort()].estimate / overview[sort()].estimate) || 0);
  drawList('top-flows', 'Top flows', overview.top.flows, [
    {title: 'Source', cell: row => endpoint(row, 'src')},
    {title: 'Destination', before: '→', cell: row => endpoint(row, 'dst')},
    {title: 'Protocol', cell: ({protocol}) => valueButton({protocol})},
  ], {folding: true, last: [{title: 'Share', className: '', cell: share}]});
}

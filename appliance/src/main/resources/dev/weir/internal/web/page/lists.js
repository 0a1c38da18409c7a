// The top lists. Every name in them is a button that filters by it, where there are flows to filter.
import {bytes, count, element, interval, margin, percent, visible} from './format.js';

const WITH_PORTS = [6, 17, 33, 132, 136];
const LONGEST_LABEL = 48;
const REGIONS = new Intl.DisplayNames('en', {type: 'region', fallback: 'none'});

/** A text as the value of a filter, in which commas, stars and outer spaces have a meaning. */
const exactly = text => text.replace(/[\\,*]|^ | $/g, '\\$&');

/** A name is told by its end, and anything else by its start. */
function shortened(text, keepEnd) {
  const letters = [...visible(text)];
  if (letters.length <= LONGEST_LABEL) return letters.join('');
  return keepEnd ? '…' + letters.slice(1 - LONGEST_LABEL).join('') : letters.slice(0, LONGEST_LABEL - 1).join('') + '…';
}

export function drawLists(overview, names, filterBy) {
  const link = (text, filter, title = 'Filter by this') =>
    filterBy ? element('button', {title, onclick: () => filterBy(filter)}, text) : text;
  const protocol = number => names.protocols[number] ?? String(number);
  const endpoint = (row, ip, port) => WITH_PORTS.includes(row.protocol)
    ? [link(ip.includes(':') ? `[${ip}]` : ip, {ip}), ':', link(String(port), {port})]
    : [link(ip, {ip})];
  const service = row => row.protocol === 17 && row.port === 443 ? 'quic' : names.ports[row.port] ?? '';
  const {flows, sources, destinations, ports} = overview.top;
  const total = overview.bytes.estimate;

  table('top-flows', flows, total, ['packets', 'bytes', 'share'], {
    Source: row => endpoint(row, row.src_ip, row.src_port),
    Destination: row => endpoint(row, row.dst_ip, row.dst_port),
    Protocol: row => [link(protocol(row.protocol), {protocol: protocol(row.protocol)})],
  });
  table('top-sources', sources, total, ['flows', 'bytes'], {Address: row => [link(row.src_ip, {src_ip: row.src_ip})]});
  table('top-destinations', destinations, total, ['flows', 'bytes'],
    {Address: row => [link(row.dst_ip, {dst_ip: row.dst_ip})]});
  table('top-ports', ports, total, ['flows', 'bytes'], {
    Port: row => [
      link(`${row.port}/${protocol(row.protocol)}`, {port: row.port, protocol: protocol(row.protocol)}),
      element('small', {}, service(row))],
  });

  const label = (key, row) => link(shortened(row[key], key === 'name'), {[key]: exactly(row[key])}, 'Filter by ' + visible(row[key]));
  const remark = text => element('small', {title: visible(text ?? '')}, shortened(text ?? ''));
  const exporter = row => [link(row.exporter, {exporter: row.exporter})];
  const port = key => row => [
    link(shortened(row[key + '_name'] ?? String(row[key])), {exporter: row.exporter, [key]: row[key]}),
    remark(key + '_name' in row ? String(row[key]) : '')];
  const columns = {
    exporters: {Exporter: exporter},
    interfaces: {Exporter: exporter, Interface: port('interface')},
    output_interfaces: {Exporter: exporter, Interface: port('output_interface')},
    names: {Name: row => [label('name', row)]},
    networks: {Network: row => [label('network', row)]},
    countries: {Country: row => [label('country', row), remark(/^[A-Z]{2}$/.test(row.country) ? REGIONS.of(row.country) : '')]},
    ases: {AS: row => [link('AS' + row.as, {as: row.as}), remark(row.as_name)]},
  };
  for (const [list, nameColumns] of Object.entries(columns)) {
    const rows = overview['top_' + list] ?? [];
    const id = 'top-' + list.replace('_', '-');
    document.getElementById(id).closest('section').hidden = rows.length === 0;
    table(id, rows, total, ['flows', 'bytes'], nameColumns);
  }
}

function table(id, rows, total, measures, nameColumns) {
  const target = document.getElementById(id);
  // Redrawing the same rows would drop the reader's selection and focus.
  const content = JSON.stringify([rows, total]);
  if (target.content === content) return;
  target.content = content;
  const header = element('tr', {},
    ...Object.keys(nameColumns).map(title => element('th', {className: 'name'}, title)),
    ...measures.map(name => element('th', {}, name[0].toUpperCase() + name.slice(1))),
    element('th', {}));
  const body = rows.map(row => {
    const bar = element('i', {});
    bar.style.width = 100 * row.bytes.estimate / rows[0].bytes.estimate + '%';
    return element('tr', {},
      ...Object.values(nameColumns).map(cell => element('td', {className: 'name'}, ...cell(row))),
      ...measures.map(name => name === 'share'
        ? element('td', {}, percent(Math.min(1, row.bytes.estimate / total)))
        : figure(row[name], name === 'bytes' ? bytes : count, name === 'bytes')),
      element('td', {className: 'bar'}, bar));
  });
  const none = element('tr', {}, element('td', {className: 'name', colSpan: header.cells.length}, 'None'));
  target.replaceChildren(header, ...(body.length ? body : [none]));
}

/** To spare the eye, only the ranked measure shows its margin. The others are marked, and explain on hover. */
function figure(value, format, ranked) {
  const exact = value.low === value.high;
  return element('td', {title: interval(value, format)},
    (exact || ranked ? '' : '~') + format(value.estimate),
    ranked && !exact ? element('small', {}, margin(value, format)) : '');
}

// Values of fields on the page. Each is a button that offers to keep or to exclude its flows.
import {backend} from './api.js';
import {element} from './dom.js';
import {addTerm} from './filter.js';
import {shortened, visible} from './format.js';
import {openMenu} from './menu.js';
import {probeLink} from './probes.js';
import {remember} from './suggestions.js';
import {excluding, protocolName, term} from './terms.js';
import {linkTo} from './view.js';

const WITH_PORTS = [6, 17, 33, 132, 136];
const FLAGS = ['FIN', 'SYN', 'RST', 'PSH', 'ACK', 'URG', 'ECE', 'CWR'];

export const hasPorts = protocol => WITH_PORTS.includes(protocol);

export function label(field, value) {
  if (field === 'protocol') return protocolName(value);
  if (field.endsWith('tcp_flags')) return FLAGS.filter((name, bit) => value >> bit & 1).join(' ') || 'no flags';
  if (/(^|_)as$/.test(field)) return 'AS' + value;
  return shortened(String(value), /^(server_|dns_)?name$/.test(field));
}

export const keyLabel = key => Object.entries(key).map(([field, value]) => label(field, value)).join(' · ');

export const serviceName = (protocol, port) => protocol === 17 && port === 443 ? 'quic' : backend.names.ports[port] ?? '';

function choices(key) {
  const choice = (text, condition) => element('button', {title: visible(condition), onclick: () => addTerm(condition)}, text);
  const address = key.ip ?? key.src_ip ?? key.dst_ip;
  if (!address || Object.keys(key).length > 1) return [choice('Include', term(key)), choice('Exclude', excluding(key))];
  // Whoever excludes a host means its answers too.
  return [
    choice('Include', term(key)),
    choice('Exclude', excluding({ip: address})),
    ...(key.ip ? [] : [choice(`Exclude as ${key.src_ip ? 'source' : 'destination'} only`, excluding(key))]),
    element('a', {href: linkTo({host: address, by: null}), onclick: () => scrollTo(0, 0)},
      address.includes('/') ? 'Open network' : 'Open host')];
}

/** `key` has the values of one or more fields. A collector has no flows to filter, so there it is plain text. */
export function valueButton(key, text = keyLabel(key)) {
  if (backend.isCollector) return text;
  if (key.probe) return probeLink(key.probe);
  remember(key);
  const title = text.includes('…') ? visible(Object.values(key).join(' ')) : '';
  return element('button', {title, ariaHasPopup: 'menu', onclick: event => openMenu(event.currentTarget, choices(key))}, text);
}

/** The `src` or `dst` end of a flow. */
export function endpoint(row, end) {
  const [ip, port] = [row[end + '_ip'], row[end + '_port']];
  return hasPorts(row.protocol)
    ? [valueButton({ip}, ip.includes(':') ? `[${ip}]` : ip), ':', valueButton({port})]
    : [valueButton({ip})];
}

/** What remains when each of some conditions holds. */
export function restButton(text, conditions) {
  const all = conditions.join(' and ');
  const choice = (title, condition) => element('button', {onclick: () => addTerm(condition)}, title);
  const open = event => openMenu(event.currentTarget, [choice('Include', all), choice('Exclude', `not (${all})`)]);
  return all ? element('button', {ariaHasPopup: 'menu', onclick: open}, text) : text;
}

// Expressions of the filter language, made from values.
import {backend} from './api.js';

const KEYWORDS = /^(and|or|not|in|eq|ne|lt|le|gt|ge)$/i;
const PHRASES = {ip: 'host', src_ip: 'src host', dst_ip: 'dst host', port: 'port', src_port: 'src port', dst_port: 'dst port'};
/** A word that needs no field: its shape, and what it stands for. */
const BARE_WORDS = [
  [/^\w+=[^=]/, word => word],
  [/^[\d.,/]*\.[\d.,/]*$|^[\da-f.,/]*:[\da-f:.,/]*$/i, word => `${word.includes('/') ? 'net' : 'host'} ${word}`],
  [/^\d[\d,-]*$/, word => 'port ' + word],
  [/^as\d+$/i, word => 'as ' + word.slice(2)],
  [/^[\w*-]+(\.[\w*-]+)+$/, word => `name ${word.includes('*') ? '~' : '='} "${word}"`],
];

export const protocolName = number => backend.names.protocols[number] ?? String(number);

export const literal = value => typeof value === 'number' || (/^[\w.:/]+$/.test(value) && !KEYWORDS.test(value))
  ? String(value) : `"${value.replace(/["\\]/g, '\\$&')}"`;

function test([field, value]) {
  if (field === 'protocol') return [1, 6, 17].includes(value) ? protocolName(value) : 'protocol = ' + value;
  if (!PHRASES[field]) return `${field} = ${literal(value)}`;
  return `${String(value).includes('/') ? PHRASES[field].replace('host', 'net') : PHRASES[field]} ${value}`;
}

/** True of the flows that have all these values of fields. */
export const term = key => Object.entries(key).map(test).join(' and ');

export const excluding = key => Object.keys(key).length > 1 ? `not (${term(key)})` : 'not ' + term(key);

/** Makes an expression of bare values such as "udp 53 10.0.0.1". Anything else stays as it is. */
export function spelledOut(text) {
  const isProtocol = word => Object.values(backend.names?.protocols ?? {}).includes(word.toLowerCase());
  const terms = (text.match(/("[^"]*"|\S)+/g) ?? [])
    .map(word => isProtocol(word) ? word : BARE_WORDS.find(([shape]) => shape.test(word))?.[1](word));
  return terms.every(Boolean) ? terms.join(' and ') : text;
}

// Whether a flow was answered. A conversation says so itself, and for a one-way flow the opposite one is looked up.
import {iso, seconds} from './time.js';
import {hasPorts} from './values.js';
import {probe} from './view.js';

const [RST, ACK] = [4, 16];
const MOST_ROWS = 10_000;
/** Keeps a request's address short. */
const FLOWS_AT_ONCE = 50;
/** An answer may lie in the next window. */
const MARGIN_SECONDS = 5;

const key = (protocol, from, to, fromPort, toPort) => [protocol, from, to, ...hasPorts(protocol) ? [fromPort, toPort] : []].join(' ');
const isConversation = record => record.reverse_packets != null;
const verdict = flags => flags & RST && !(flags & ~(RST | ACK)) ? 'refused' : 'yes';

/** The TCP flags of each flow that went the other way, by its key, and whether there may be more. */
async function opposites(ask, records) {
  const list = (some, field) => `[${[...new Set(some.map(record => record[field]))].join(', ')}]`;
  const withPorts = records.every(record => hasPorts(record.protocol));
  const where = `src_ip in ${list(records, 'dst_ip')} and dst_ip in ${list(records, 'src_ip')} and protocol in ${list(records, 'protocol')}`
    + (withPorts ? ` and src_port in ${list(records, 'dst_port')} and dst_port in ${list(records, 'src_port')}` : '');
  const {rows, coverage} = await ask('query', probe(), Object.entries({
    from: iso(Math.min(...records.map(record => seconds(record.first_seen))) - MARGIN_SECONDS),
    to: iso(Math.max(...records.map(record => seconds(record.last_seen))) + MARGIN_SECONDS),
    where, by: 'flow,tcp_flags', top: MOST_ROWS}));
  const flags = new Map();
  for (const row of rows) {
    const its = key(row.protocol, row.src_ip, row.dst_ip, row.src_port, row.dst_port);
    flags.set(its, flags.get(its) | row.tcp_flags);
  }
  return {flags, isCut: rows.length === MOST_ROWS || Boolean(coverage.missing_probes)};
}

/** Adds `answered`: yes, refused, no, or unknown where an answer may have gone uncounted. */
export async function withAnswers(ask, records, coverage) {
  const oneWay = records.filter(record => !isConversation(record));
  const words = new Map();
  for (let i = 0; i < oneWay.length; i += FLOWS_AT_ONCE) {
    const some = oneWay.slice(i, i + FLOWS_AT_ONCE);
    const {flags, isCut} = await opposites(ask, some);
    for (const record of some) {
      const back = flags.get(key(record.protocol, record.dst_ip, record.src_ip, record.dst_port, record.src_port));
      words.set(record, back !== undefined ? verdict(back) : coverage.exact && !isCut ? 'no' : 'unknown');
    }
  }
  // A conversation of which only the server was heard has no answer either.
  const ofConversation = record => record.packets > 0 && record.reverse_packets > 0 ? verdict(record.reverse_tcp_flags)
    : record.sampling_probability < 1 || coverage.dropped_frames ? 'unknown' : 'no';
  return records.map(record => ({...record, answered: words.get(record) ?? ofConversation(record)}));
}

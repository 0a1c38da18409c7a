// The totals of the range.
import {change} from './compare.js';
import {byId, fill} from './dom.js';
import {bytes, count, interval, percent, scaled, visible, withMargin} from './format.js';
import {host, linkTo} from './view.js';

export function drawTiles({overview, earlier}) {
  const {coverage, flows} = overview;
  const onlySeen = coverage.collected?.flows_only_seen;
  const quality = (total, format) => coverage.fleet && coverage.missing_probes && total.low === total.high ? 'of those that answered'
    : coverage.collected?.loss && total.low === total.high ? 'as received' : interval(total, format);
  const total = (name, format, remark) => fill(name, format(overview[name].estimate),
    remark + (earlier?.coverage.windows ? '\n' + change(overview[name], earlier[name], format) : ''));
  total('bytes', bytes, quality(overview.bytes, bytes));
  total('packets', count, quality(overview.packets, count));
  total('flows', count, onlySeen ? 'only those seen in samples' : quality(flows, scaled));
  const sizeOne = overview.size_histogram[0]?.flows.estimate ?? 0;
  fill('size-one', percent(flows.estimate ? Math.min(1, sizeOne / flows.estimate) : 0),
    count(sizeOne) + (onlySeen ? ' flows with one sample' : ' flows'));
  const drops = coverage.dropped_frames + (coverage.collected?.loss?.dropped_datagrams ?? 0);
  const dropped = !coverage.collected ? 'frames' : coverage.dropped_frames ? 'frames and datagrams' : 'datagrams';
  fill('drops', count(drops), `${dropped} in this range`, drops ? 'alarm' : '');
}

/** The heading of a host's view. */
export function drawHost({sent, received}) {
  const [title, summary, close] = byId('host').children;
  byId('host').hidden = !sent;
  if (!sent) return;
  const amount = side => side.packets.high === 0 ? 'nothing'
    : `${withMargin(side.bytes, bytes)} in ${withMargin(side.flows, count)} flow${side.flows.estimate === 1 ? '' : 's'}`;
  title.textContent = visible(host());
  summary.textContent = `Sent ${amount(sent)}. Received ${amount(received)}.`;
  close.setAttribute('href', linkTo({host: null}));
}

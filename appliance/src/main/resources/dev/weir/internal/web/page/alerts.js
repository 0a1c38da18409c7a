// The alerts of the range: a list, and marks for the plots. Each opens its own view.
import {byId, element} from './dom.js';
import {count, duration, scaled, visible} from './format.js';
import {drawTable} from './table.js';
import {protocolName} from './terms.js';
import {isLocal, moment, seconds} from './time.js';
import {valueButton} from './values.js';
import {host, probe} from './view.js';

const KINDS = {flood: 'Flood', scan: 'Scan', rate: 'High rate', silence: 'Silence'};
const ALERTS_SHOWN = 100;
const VALUES_SHOWN = 2;

const kind = alert => KINDS[alert.kind] ?? alert.kind;
const link = alert => (new URL(alert.link, location.origin).search || '?') + (isLocal() ? '&tz=local' : '')
  + (alert.probe ? '&probe=' + encodeURIComponent(alert.probe) : '');
const some = (values, button) => values.slice(0, VALUES_SHOWN).flatMap((value, i) => [i ? ', ' : '', button(value)]);

/** The newest first. A host's view has those that name it. */
export async function loadAlerts(ask, range) {
  const {alerts} = await ask('alerts', range, probe());
  return alerts.filter(alert => !host() || [alert, ...alert.peers].some(({address}) => address === host().toLowerCase()))
    .sort((a, b) => seconds(b.start) - seconds(a.start));
}

export const alertMarks = (alerts, linked) => alerts.slice(0, ALERTS_SHOWN).map(alert => ({
  color: 'fault', from: seconds(alert.start), to: seconds(alert.end ?? alert.last_seen), link: linked && link(alert), title: visible(alert.text)}));

export function drawAlerts(alerts) {
  const isOfTraffic = alert => alert.kind !== 'silence' && !alert.summarized;
  byId('alert-holder').hidden = !alerts.length;
  drawTable(byId('alert-holder'), {
    id: 'alerts', folding: true, rows: alerts.slice(0, ALERTS_SHOWN),
    title: alerts.length > ALERTS_SHOWN ? `The last ${ALERTS_SHOWN} of ${count(alerts.length)} alerts` : 'Alerts',
    saved: alerts.slice(0, ALERTS_SHOWN).map(alert => ({...alert,
      ports: alert.ports.map(({port, protocol}) => `${port}/${protocolName(protocol)}`).join(' '),
      peers: alert.peers.map(peer => peer.address).join(' ')})),
    columns: [
      {title: 'Kind', cell: alert => element('a', {href: link(alert), title: visible(alert.text)}, kind(alert))},
      ...alerts.some(alert => alert.probe) ? [{title: 'Probe', before: 'on', cell: ({probe}) => valueButton({probe})}] : [],
      {title: 'Address', cell: alert => isOfTraffic(alert) ? valueButton({ip: alert.address}) : visible(alert.summarized ? alert.text : alert.address)},
      {title: 'Start', cell: alert => moment(seconds(alert.start))},
      {title: 'Lasted', before: 'for', cell: alert =>
        duration(seconds(alert.end ?? alert.last_seen) - seconds(alert.start)) + (alert.end ? '' : ' so far')},
      {title: 'Peak', cell: alert => isOfTraffic(alert)
        && `${scaled(alert.peak_packets_per_second)} packets/s, ${scaled(alert.peak_bits_per_second, 'b/s')}`},
      {title: 'Ports', cell: alert => some(alert.ports, ({protocol, port}) => valueButton({protocol, port}, `${port}/${protocolName(protocol)}`))},
      {title: 'Peers', before: 'with', cell: alert => some(alert.peers, peer => valueButton({ip: peer.address}))},
    ],
  });
}

// The devices that send flows to this service, and what went wrong on the way.
import {byId, element} from './dom.js';
import {count, counted, duration, scaled} from './format.js';
import {valueButton} from './values.js';

const PROTOCOLS = {netflow5: 'NetFlow v5', netflow9: 'NetFlow v9', ipfix: 'IPFIX', sflow: 'sFlow'};
const REFUSALS = {not_allowed: 'from senders that are not allowed', unknown_version: 'in no known protocol',
  truncated: 'cut short', bad_template: 'with a bad template', too_many_exporters: 'past the limit on exporters',
  too_many_domains: 'past the limit on domains', too_many_templates: 'past the limit on templates'};
const CLOSINGS = {not_allowed: 'from senders that are not allowed', too_many: 'past the limit', not_ipfix: 'that were not IPFIX',
  cut_short: 'in the middle of a message', idle: 'that were idle, to make room', stalled: 'that stalled'};
const ROWS_SHOWN = 100;
const SILENT_SECONDS = 300;

const socketDrops = ({sockets}) => sockets.listeners.reduce((sum, listener) => sum + listener.dropped_datagrams, 0);

function troubles(exporter) {
  const offset = exporter.clock_offset_seconds;
  return [
    [exporter.silent_seconds > SILENT_SECONDS, 'silent'],
    [offset, `clock ${duration(Math.abs(offset))} ${offset > 0 ? 'ahead' : 'behind'}, so booked by arrival`],
    [exporter.sets_waiting_for_template, `${counted(exporter.sets_waiting_for_template, 'set')} waiting for a template`],
    [exporter.flows_without_rate, `${counted(exporter.flows_without_rate, 'flow')} unscaled for want of a sampling rate`],
    [exporter.bad_datagrams, counted(exporter.bad_datagrams, 'bad datagram')],
    [exporter.absurd_records, `${counted(exporter.absurd_records, 'record')} with impossible counters`],
  ].filter(([applies]) => applies).map(([, text]) => text);
}

function row(exporter) {
  const lost = [[exporter.lost_records, 'record'], [exporter.lost_datagrams, 'datagram']]
    .filter(([number]) => number).map(([number, thing]) => counted(number, thing));
  const cell = (text, className = '') => element('td', {className}, text);
  return element('tr', {},
    cell(valueButton({exporter: exporter.address}), 'name'),
    cell(exporter.protocols.map(name => PROTOCOLS[name] ?? name).join(', '), 'name'),
    element('td', {title: exporter.last_heard}, exporter.silent_seconds < 2 ? 'now' : `${duration(Math.round(exporter.silent_seconds))} ago`),
    cell(scaled(Math.round(100 * exporter.records_per_second) / 100)),
    cell(count(exporter.records)),
    cell(exporter.sampling_rate > 1 ? `1 in ${count(exporter.sampling_rate)}` : exporter.flows_without_rate ? 'unknown' : 'none'),
    cell(lost.join(', ') || '0', lost.length ? 'trouble' : ''),
    exporter.sets_without_template ? cell(counted(exporter.sets_without_template, 'set'), 'trouble') : cell('0'),
    cell(troubles(exporter).join('; '), 'name trouble remarks'));
}

function advice({listeners}) {
  if (!listeners.length) return 'No NetFlow, IPFIX or sFlow has been found in the capture.';
  const places = listeners.map(({address}) => address.replace(/^(\w+):\/\/(0\.0\.0\.0|\[::]):(\d+)$/,
    (all, scheme, any, port) => `${scheme.toUpperCase()} port ${port} of this host`));
  const isLocal = listeners.every(({address}) => /\/\/(127\.|\[::1])/.test(address));
  return `No exporter has been heard yet. Have your routers send NetFlow, IPFIX or sFlow to ${places.join(' or ')}.`
    + (isLocal ? ' Only this host can reach that; for others, use --receive udp://0.0.0.0:2055.' : '');
}

function notes(reception) {
  const {exporters, sockets, bad_datagrams} = reception;
  const list = (counts, words, thing) => Object.entries(counts).filter(([, number]) => number)
    .map(([name, number]) => `${counted(number, thing)} ${words[name] ?? name.replaceAll('_', ' ')}`).join(', ');
  const refused = list(bad_datagrams, REFUSALS, 'datagram');
  const closed = list(sockets.closed_connections, CLOSINGS, 'connection');
  return [
    !exporters.length && advice(sockets),
    exporters.length > ROWS_SHOWN && `${count(exporters.length - ROWS_SHOWN)} more are in /api/v1/status.`,
    socketDrops(reception) && `The kernel dropped ${counted(socketDrops(reception), 'datagram')}; raise --receive-buffer.`,
    refused && `Refused: ${refused}.`,
    closed && `Closed: ${closed}.`,
  ].filter(Boolean).join(' ');
}

export function drawExporters(reception) {
  const {exporters} = reception;
  const section = byId('exporters');
  section.hidden = false;
  // With nothing to plot, where to send flows is the first thing to read.
  section.classList.toggle('first', !exporters.length);
  section.querySelector('p').textContent = notes(reception);
  // A row that is replaced under a press loses the click, and one with the focus loses that.
  if (section.querySelector('table:active, :focus-visible')) return;
  const worry = exporter => Math.sign(troubles(exporter).length);
  const shown = exporters.length <= ROWS_SHOWN ? exporters
    : [...exporters].sort((a, b) => worry(b) - worry(a) || b.records - a.records).slice(0, ROWS_SHOWN);
  const headings = ['Exporter', 'Protocol', 'Last heard', 'Records/s', 'Records', 'Sampling', 'Lost by sequence', 'No template', ''];
  section.querySelector('table').replaceChildren(...exporters.length ? [
    element('tr', {}, ...headings.map((text, i) => element('th', {className: i < 2 ? 'name' : ''}, text))),
    ...shown.map(exporter => row(exporter))] : []);
}

// What the service is doing now, whatever range is shown.
import {get} from './api.js';
import {byId, fill} from './dom.js';
import {drawExporters} from './exporters.js';
import {drawProbes} from './fleet.js';
import {count, percent, scaled} from './format.js';
import {showProblems} from './problems.js';

function drawService(status) {
  const {source, state, reception} = status;
  if (!reception || state === 'capturing') drawMeter(status);
  if (!reception) return;
  const rate = `${scaled(reception.records_per_second)} records/s`;
  drawExporters(reception);
  if (state === 'capturing') {
    byId('source').append(` · receiving ${rate}`);
  } else {
    byId('source').textContent = `${source} · ${state === 'finished' ? 'replay finished' : `${state} · ${rate}`}`;
    byId('table').querySelector('h2').textContent = 'Exporters';
    fill('table', count(reception.exporters.length), `${count(reception.records)} records received`);
  }
}

function drawMeter({source, state, meter}) {
  const rates = `${scaled(meter.packets_per_second)} packets/s · ${scaled(meter.bits_per_second, 'b/s')}`;
  const leftOut = [[meter.duplicate_frames, 'copies removed'], [meter.interface_dropped_frames, 'dropped by the interface']]
    .filter(([frames]) => frames).map(([frames, fate]) => ` · ${count(frames)} ${fate}`).join('');
  byId('source').textContent = `${source} · ${state === 'finished' ? 'replay finished' : `${state} · ${rates}`}${leftOut}`;
  const admitting = meter.admission_probability < 1
    ? `admitting ${percent(meter.admission_probability)} of new flows`
    : `${scaled(meter.open_flows)} of ${scaled(meter.max_flows)} flows`;
  fill('table', percent(meter.open_flows / meter.max_flows) + ' full', admitting);
}

function drawCollector({source, state, probes, unreadable_records}) {
  byId('source').textContent = `${source} · ${state}`;
  byId('table').querySelector('h2').textContent = 'Probes';
  fill('table', count(probes.length), unreadable_records ? `${count(unreadable_records)} records were unreadable` : 'have sent windows');
  drawProbes([['', 'All probes'], ...probes.map(({name}) => [name, name])]);
}

export async function watchStatus() {
  try {
    const status = await get('status');
    (status.probes ? drawCollector : drawService)(status);
    document.title = `${status.faults.length ? 'Fault · ' : ''}Weir · ${status.source}`;
    showProblems('status', status.faults.map(fault => fault.message));
  } catch (error) {
    showProblems('status', [error.message]);
  }
  setTimeout(watchStatus, 1000);
}

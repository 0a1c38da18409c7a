// Times as seconds since 1970, read and written in the zone that the view has chosen.
import {view} from './view.js';

export const isLocal = () => view().get('tz') === 'local';

/** As in the API, a time without a zone is UTC. */
export const seconds = iso => Date.parse(/[T ][\d:.]+$/i.test(iso) ? iso.replace(' ', 'T') + 'Z' : iso) / 1000;

export const iso = time => new Date(1000 * time).toISOString().slice(0, 19) + 'Z';

const offset = time => isLocal() ? -60 * new Date(1000 * time).getTimezoneOffset() : 0;

/** Such as 2026-01-31 14:05:00. */
export const moment = time => iso(time + offset(time)).slice(0, 19).replace('T', ' ');

export const clock = time => moment(time).slice(11);

/** The same time on the clock some days before, which across a change to summer time is an hour off. */
export function daysBefore(time, days) {
  const plain = time - 86400 * days;
  return plain + offset(time) - offset(plain);
}

/** Reads a day, a time of day or both. Without a day it is that of `near`. NaN if it is none of these. */
export function typed(text, near) {
  const parts = text.trim().match(/^(\d{4}-\d\d-\d\d)?[T ]*(?:(\d\d?):(\d\d)(:\d\d)?(Z|[+-]\d\d:\d\d)?)?$/);
  if (!parts?.[0]) return NaN;
  const [, day = moment(near).slice(0, 10), hour = '0', minute = '00', second = ':00', zone = isLocal() ? '' : 'Z'] = parts;
  // Date.parse takes the 30th of February for a day in March.
  if (new Date(day).getUTCDate() !== Number(day.slice(8))) return NaN;
  return Date.parse(`${day}T${hour.padStart(2, '0')}:${minute}${second}${zone}`) / 1000;
}

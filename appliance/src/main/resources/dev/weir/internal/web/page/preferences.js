// Light or dark, and local time or UTC. The browser remembers both.
import {byId} from './dom.js';
import {isLocal} from './time.js';
import {go, linkTo, view} from './view.js';

export function watchTheme(redraw) {
  const {dataset} = document.documentElement;
  const darkSystem = matchMedia('(prefers-color-scheme: dark)');
  darkSystem.onchange = () => {
    dataset.theme = localStorage.getItem('theme') ?? (darkSystem.matches ? 'dark' : 'light');
    redraw();
  };
  byId('theme').onclick = () => {
    localStorage.setItem('theme', dataset.theme === 'dark' ? 'light' : 'dark');
    darkSystem.onchange();
  };
  darkSystem.onchange();
}

export function drawZone() {
  byId('zone').textContent = isLocal() ? 'Local time' : 'UTC';
  document.querySelector('h1 a').setAttribute('href', isLocal() ? '?tz=local' : '?');
}

byId('zone').onclick = () => {
  localStorage.setItem('tz', isLocal() ? 'utc' : 'local');
  go({tz: isLocal() ? null : 'local'});
};
if (!view().has('tz') && localStorage.getItem('tz') === 'local') history.replaceState(null, '', linkTo({tz: 'local'}));

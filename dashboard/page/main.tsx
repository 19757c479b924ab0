import 'leaflet/dist/leaflet.css';
import 'uplot/dist/uPlot.min.css';
import './styles/theme.css';
import './styles/frame.css';
import './styles/live.css';
import './styles/map.css';
import './styles/pages.css';
import { render } from 'preact';
import { App } from './app.js';
import { connect } from './state/connection.js';
import { followAddress } from './state/route.js';

followAddress(connect);
render(<App />, document.getElementById('app') as HTMLElement);

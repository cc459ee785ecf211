import { controls } from './controls.js';
import { layout } from './layout.js';
import { notices } from './notices.js';
import { theme } from './theme.js';

export const styles = [theme, controls, notices, layout];

import { choices } from './choices.js';
import { collections } from './collections.js';
import { controls } from './controls.js';
import { finding } from './finding.js';
import { layout } from './layout.js';
import { notices } from './notices.js';
import { shortcuts } from './shortcuts.js';
import { theme } from './theme.js';
import { versions } from './versions.js';

export const styles = [theme, controls, notices, layout, choices, collections, finding, shortcuts, versions];

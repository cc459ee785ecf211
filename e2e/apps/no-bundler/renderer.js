import { connectSettings } from './node_modules/prefdict/dist/esm/renderer.js';

const settings = connectSettings('my-app');
const button = document.querySelector('button');
settings.subscribe('editor.fontSize', (size) => (button.style.fontSize = `${size}px`), { immediate: true });
button.onclick = () => settings.set('editor.fontSize', settings.get('editor.fontSize') + 1);
